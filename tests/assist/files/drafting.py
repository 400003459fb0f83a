"""Files in a workspace. In a text, ‸ is the cursor."""

from idyl_live.assist.files.workspace import Workspace
from tests.support import write


class Editor:
    def __init__(self, folder, text, on_disk=None):
        write({folder / name: each for name, each in (on_disk or {}).items()})
        self.folder, self.workspace = folder, Workspace()
        self.cursor = text.find("‸")
        self.open("set.idyl", text.replace("‸", ""))

    def open(self, name, text):
        return self.workspace.put(str(self.folder / name), text)

    @property
    def draft(self):
        return self.workspace.drafts[str(self.folder / "set.idyl")]

    def text_at(self, start, end, *_):
        return self.draft.source.text[start:end]
