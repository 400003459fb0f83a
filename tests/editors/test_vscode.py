"""What can be checked of the VS Code extension without VS Code."""

import json
import re
import shutil
import subprocess
import tomllib

import pytest

from idyl_live.lsp.commands import NAMES
from idyl_live.syntax.tokens import KEYWORDS
from tests.editors.colours import SAMPLE, disagreements
from tests.performing import PATIENCE, need
from tests.support import ROOT

FOLDER = ROOT / "editors" / "vscode"
MANIFEST = json.loads((FOLDER / "package.json").read_text(encoding="utf-8"))
OFFERED = MANIFEST["contributes"]
GRAMMAR = json.loads((FOLDER / OFFERED["grammars"][0]["path"]).read_text(encoding="utf-8"))
SOURCE = "".join(file.read_text(encoding="utf-8") for file in sorted((FOLDER / "src").glob("*.js")))
SCOPES = {
    "keyword.control": "keyword",
    "comment": "comment",
    "string.quoted": "string",
    "string.unquoted": "word",
    "constant.numeric": "number",
    "constant.language.rest": "rest",
}


def scopes_of(text, rules, at=0, outer=None):
    """The scope of each character, as TextMate finds it: the first rule that matches at a place wins."""
    rules = [GRAMMAR["repository"][rule["include"][1:]] if "include" in rule else rule for rule in rules]
    starts = [(re.compile(rule.get("match") or rule["begin"], re.MULTILINE), rule) for rule in rules]
    scopes = []
    while (here := at + len(scopes)) < len(text) and not (outer and re.compile(outer["end"]).match(text, here)):
        found, rule = next(((found, rule) for start, rule in starts if (found := start.match(text, here))), (None, {}))
        if not found:
            scopes.append(outer["name"] if outer else "")
            continue
        scopes += [rule.get("name", "")] * len(found[0])
        if "end" in rule:
            scopes += scopes_of(text, rule.get("patterns", []), found.end(), rule)
            scopes += [rule["name"]] * len(re.compile(rule["end"]).match(text, at + len(scopes))[0])
        for group, capture in rule.get("captures", {}).items():
            first, last = found.span(int(group))
            scopes[first - at : last - at] = [capture["name"]] * (last - first)
    return scopes


def test_the_grammar_reads_text_as_the_language_does():
    scopes = scopes_of(SAMPLE, GRAMMAR["patterns"])
    kinds = [next((kind for start, kind in SCOPES.items() if scope.startswith(start)), None) for scope in scopes]
    assert disagreements(kinds) == []


def test_the_grammar_has_no_other_keywords():
    (rule,) = (rule for rule in GRAMMAR["patterns"] if rule.get("name") == "keyword.control.idyl")
    assert set(re.findall(r"[a-z]{2,}", rule["match"])) == KEYWORDS


def test_the_commands_and_colours_of_the_manifest_are_those_of_the_code():
    commands = {each["command"] for each in OFFERED["commands"]}
    assert set(re.findall(r'"(idylLive\.\w+)":', SOURCE)) == commands
    assert set(re.findall(r'"(idylLive\.\w+)"', SOURCE + json.dumps(OFFERED))) == commands
    assert set(re.findall(r'"(idyl\.\w+ground)"', SOURCE)) == {each["id"] for each in OFFERED["colors"]}


def test_it_sends_the_commands_of_the_server_and_does_not_take_their_names():
    """The client registers each command of the server with VS Code, which refuses a name that is taken."""
    known = {f"idyl.{name}" for name in NAMES}
    assert {"idyl.sendBlock", "idyl.panic"} <= set(re.findall(r'execute\("(.+?)"', SOURCE)) <= known
    assert known.isdisjoint(each["command"] for each in OFFERED["commands"])


def test_the_manifest_has_our_version_and_names_real_files():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert MANIFEST["version"] == project["version"]
    assert (FOLDER / MANIFEST["main"]).is_file()
    assert (
        json.loads((FOLDER / OFFERED["languages"][0]["configuration"]).read_bytes())["comments"]["lineComment"] == "//"
    )


def test_a_workspace_cannot_choose_the_program():
    assert OFFERED["configuration"]["properties"]["idyl.path"]["scope"] == "machine"


@pytest.mark.posix
def test_the_command_comes_from_the_setting_then_the_path_then_a_trusted_folder(tmp_path):
    programs = [tmp_path / folder / "idyl-live" for folder in ("set", "bin", ".venv/bin", ".")]
    for program in programs:
        program.parent.mkdir(parents=True, exist_ok=True)
        program.touch(0o755)
    chosen, on_path, in_venv, _ = map(str, programs)
    here, path = str(tmp_path), str(tmp_path / "bin")
    cases = [
        ((path, chosen, [here]), chosen),
        ((path, "~/set/idyl-live", []), chosen),
        ((path, "", [here]), on_path),
        (("", "", [here]), in_venv),
        ((":.:bin", "", []), None),
        ((path, "./idyl-live", [here]), None),
        ((path, chosen + "x", [here]), None),
        ((path, path, [here]), None),
    ]
    script = """
        const { findExecutable } = require(process.argv[1]);
        const find = ([path, ...rest]) => ((process.env.PATH = path), findExecutable(...rest));
        console.log(JSON.stringify(JSON.parse(process.argv[2]).map(find)));
    """
    given = json.dumps([each for each, _ in cases])
    words = [shutil.which(need("node")), "-e", script, FOLDER / "src/executable.js", given]
    printed = subprocess.check_output(words, cwd=tmp_path, env={"HOME": here}, timeout=PATIENCE)
    assert json.loads(printed) == [found for _, found in cases]
