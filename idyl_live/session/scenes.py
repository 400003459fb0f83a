"""`:mark` and `:back`: versions of the playing code, by name."""

from idyl_live.limits import MAX_SCENES
from idyl_live.session.program_builder import Edit, ProgramBuilder
from idyl_live.session.versions import Scene, Version
from idyl_live.syntax.diagnostics import IdylError, did_you_mean, error
from idyl_live.syntax.source import Source


class Scenes:
    def __init__(self, builder: ProgramBuilder) -> None:
        self._builder = builder
        self._versions: dict[str, Version] = {}

    def mark(self, name: str) -> str:
        if not name:
            return self._listed()
        if len(name.split()) > 1:
            raise IdylError(error(f"a scene's name is one word, not '{name}'", None, f":mark {'_'.join(name.split())}"))
        is_new, builder = name not in self._builder.scenes, self._builder
        if is_new and len(self._builder.scenes) >= MAX_SCENES:
            raise IdylError(error(f"there can be at most {MAX_SCENES} scenes", None, "mark over one of them"))
        self._versions[name] = builder.version
        self._builder.scenes = self._builder.scenes | {name: Scene(builder.text, builder.version.libraries)}
        return f"{'marked' if is_new else 'marked anew:'} {name}; :back {name} returns to this code"

    def back(self, name: str) -> Edit:
        if name not in (scenes := self._builder.scenes):
            known = f"there are: {', '.join(scenes)}" if scenes else "there are none; :mark NAME makes one"
            message = f"no scene named '{name}'" if name else ":back needs the name of a scene"
            raise IdylError(error(message, None, did_you_mean(name, scenes) or known))
        return self._builder.restore(self._version(name))

    def _version(self, name: str) -> Version:
        if name not in self._versions:
            text, libraries = self._builder.scenes[name]
            # Imports are looked for beside the file that a source is named after.
            folder = self._builder.folders.shown(self._builder.path) if self._builder.path else "<resumed>"
            source = Source(f"{folder} (scene {name})", text)
            self._versions[name] = Version(self._builder.declarations_in(source), libraries)
        return self._versions[name]

    def _listed(self) -> str:
        lines = (name + "  (playing)" * self._builder.is_playing(self._version(name)) for name in self._builder.scenes)
        return "\n".join(lines) or "there are no scenes; :mark NAME makes one of the playing code"
