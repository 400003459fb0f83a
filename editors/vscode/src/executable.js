// Finds the idyl-live command.

const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

const [NAME, SCRIPTS] = process.platform === "win32" ? ["idyl-live.exe", "Scripts"] : ["idyl-live", "bin"];

function canRun(file) {
  // A relative path would be read from the open folder, which may be a stranger's.
  if (!path.isAbsolute(file)) return false;
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

/** The full path, or undefined. A wrong setting is not passed over, so that the user learns of it. */
function findExecutable(setting, trustedFolders) {
  if (setting) return [setting.replace(/^~(?=[/\\])/, os.homedir)].find(canRun);
  const onPath = (process.env.PATH ?? "").split(path.delimiter);
  const environments = trustedFolders.map((folder) => path.join(folder, ".venv", SCRIPTS));
  return [...onPath, ...environments].map((folder) => path.join(folder, NAME)).find(canRun);
}

module.exports = { findExecutable };
