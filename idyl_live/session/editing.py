"""Turns a file, an entry or a command that changes the program into a swap."""

from collections.abc import Callable, Collection
from functools import partial
from time import perf_counter

from idyl_live.analysis.imports import File
from idyl_live.analysis.processes import key_of
from idyl_live.compiler.program import CompiledProgram
from idyl_live.engine.changes import EDIT
from idyl_live.engine.engine import Engine
from idyl_live.session.entries import REPL
from idyl_live.session.inputs import Action, Input, Reply
from idyl_live.session.probes import Probes
from idyl_live.session.program_builder import Edit, ProgramBuilder
from idyl_live.session.report import NO_CHANGE, describe_swap, how_to_hear
from idyl_live.session.scenes import Scenes
from idyl_live.session.state import RunState
from idyl_live.session.transport import Transport
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, capped, error
from idyl_live.syntax.paths import folder_of
from idyl_live.syntax.pieces import Placed
from idyl_live.syntax.source import Source

# A statement that an edit leaves alone takes about this share of the time of one that it touches.
_UNTOUCHED_SHARE = 0.3


def _work_of_swap(before: CompiledProgram | None, after: CompiledProgram) -> int:
    """In statements that must be brought up to date."""
    total = sum([len(process.statements) for process in after.processes])
    if not before or [each.fingerprint for each in before.constants] != [each.fingerprint for each in after.constants]:
        return total
    earlier, touched = {process.key: process for process in before.processes}, 0
    for process in after.processes:
        was = earlier.get(process.key)
        if not (was and process.origin and process.origin is was.origin):
            known = {each.placed.piece: each.code for each in was.statements} if was else {}
            touched += sum([known.get(each.placed.piece) is not each.code for each in process.statements])
    return round(touched + (total - touched) * _UNTOUCHED_SHARE)


class Editing:
    """Each method checks and compiles, on any one thread, and gives the action for the engine's."""

    def __init__(
        self, builder: ProgramBuilder, engine: Engine, transport: Transport, only: tuple[str, ...] | None
    ) -> None:
        self.builder, self.engine, self.world, self.host = builder, engine, engine.world, engine.world.host
        self.probes = Probes(builder, engine, transport)
        self.scenes = Scenes(builder)
        self.playing_names: Collection[str] = ()  # the processes of the last version that was applied
        self.playing = builder.listing  # the version that the engine has
        self._latest: CompiledProgram | None = None  # that was prepared
        self._transport, self._only = transport, only
        self._written: dict[str, str] = {}
        self._expects_own_save = False  # the watcher sees what `:save` wrote as it sees any save
        self.begin()

    def begin(self) -> None:
        """A new input."""
        self._began = perf_counter()
        self.statements = 0  # that applying it must go through
        self.is_read_only = False
        self.warnings: list[Diagnostic] = []  # that applying it will report

    def saved(self) -> Action:
        is_own, self._expects_own_save = self._expects_own_save, False
        path = self.builder.path
        return self._swap(self.builder.reload(path) if path else self.builder.refresh(), only_news=is_own)

    def add_file(self, path: str) -> Action:
        if not path:
            raise IdylError(error(":load needs a file name"))
        return self._swap(self.builder.load(*self.builder.source(path)))

    def remove(self, names: list[str]) -> Action:
        if not names:
            raise IdylError(error(":remove needs the name of a process", None, ":list shows them"))
        return self._swap(self.builder.remove(names))

    def undo(self) -> Action:
        return self._swap(self.builder.undo(), "undo: ", is_return=lambda: self.world.aligns)

    def redo(self) -> Action:
        return self._swap(self.builder.redo(), "redo: ", is_return=lambda: self.world.aligns)

    def mark(self, name: str) -> Action:
        return partial(self._transport.say, self.scenes.mark(name))

    def back(self, name: str) -> Action:
        return self._swap(self.scenes.back(name), f"back to {name}: ", is_return=lambda: True)

    def diff(self) -> Action:
        from idyl_live.session import saving

        return partial(self._transport.say, saving.diff(self.builder))

    def align(self, word: str) -> Action:
        if word not in ("", "on", "off"):
            raise IdylError(error(f":align takes on or off, not '{word}'"))
        if word:
            self.builder.refuses_unknown_sounds = word == "on"
        return partial(self._transport.align, word == "on" if word else None)

    def load(self, given: Input) -> Action:
        edit, state = self.first_edit(given), given.state
        self.builder.scenes = dict(given.scenes or {})
        quantum = self._transport.quantum(state.quant, "the recording") if state and state.quant else None
        listing, self.warnings, self._latest = self.builder.listing, edit.warnings, edit.program

        def apply() -> Reply:
            self.playing = listing
            self._warn(edit)
            self.playing_names = {each.key for each in edit.program.processes}
            if state:
                self._load_with(edit, state)
                self.engine.quantum = self.engine.quantum or quantum
            else:
                self.engine.swapper.swap(edit.program, self._starts_at_load, is_first=True)
            return Reply(True)

        return apply

    def _load_with(self, edit: Edit, state: RunState) -> None:
        world, muting = self.world, self.engine.muting
        muting.muted, muting.soloed = set(state.muted), None if state.soloed is None else set(state.soloed)
        world.set_tempo(world.clock, state.tempo)
        world.sliders.resume(state.sliders)
        starts = self._starts_at_load if self._only else lambda key: key not in state.stopped
        self.engine.swapper.swap(edit.program, starts, is_first=True)
        self.engine.advance(world.time)
        world.set_tempo(world.clock, state.tempo)  # over what the code has just set

    def first_edit(self, given: Input) -> Edit:
        builder = self.builder
        if not given.names_a_file:
            edit = builder.save(Source(given.name, given.text), [])
        elif given.kind == "resume":
            saved = builder.source(given.name)[0]
            name = saved.name if given.text == saved.text else f"{saved.name} (resumed)"
            edit = builder.save(Source(name, given.text), [])
            builder.adopt_file(builder.absolute(given.name), saved.text)
        else:
            builder.path = builder.absolute(given.name)
            edit = builder.reload(given.name)
        for name in self._only or ():
            builder.check_process(name)
        return edit

    def _starts_at_load(self, key: str) -> bool:
        return self._only is None or any(key_of(name, self.playing_names) == key for name in self._only)

    def reload(self, path: str) -> Action:
        if not (path or self.builder.path):
            raise IdylError(error("this session has no file to reload", None, "name one: :reload FILE"))
        return self._swap(self.builder.reload(path or self.builder.path or ""))

    def _warn(self, edit: Edit) -> None:
        for warning in capped(edit.warnings):
            self.host.report(self.world.time, warning)

    def _swap(
        self,
        edit: Edit,
        prefix: str = "",
        then: Collection[Action] = (),
        *,
        only_news: bool = False,
        is_return: Callable[[], bool] | None = None,
    ) -> Action:
        took = perf_counter() - self._began
        self.statements, self._latest = _work_of_swap(self._latest, edit.program), edit.program

        probes, listing, self.warnings = self.probes.renewed(), self.builder.listing, edit.warnings
        failures: list[str] = []

        def swap() -> str:
            began, self.playing = perf_counter(), listing
            report = self.engine.swapper.swap(
                edit.program,
                lambda key: key == REPL or self._starts_at_load(key),
                is_return=bool(is_return and is_return()),
                cause="earlier" if is_return else "edit",
            )
            summary = describe_swap(report, edit.functions, edit.removed, (took + perf_counter() - began) * 1000)
            text = prefix + summary + how_to_hear(report, edit.joined, self.engine)
            if not (only_news and summary.startswith(NO_CHANGE)):
                self._transport.say(text)
            for action in probes:
                action()
            failures.extend(reply.text for reply in [action() for action in then] if not reply.ok)
            return text

        def apply() -> Reply:
            self._warn(edit)
            self.playing_names = {each.key for each in edit.program.processes}
            reply = self._transport.on_grid(swap, EDIT)
            return Reply(False, "\n".join([reply.text, *failures])) if failures else reply

        return apply

    def enter(self, source: Source) -> Action:
        edit, once = self.builder.enter(self.builder.parser.parse(source))
        self.is_read_only = edit is None  # until an expression shows otherwise
        actions = [self._once(placed, is_on_grid=edit is not None) for placed in once]
        if edit:
            return self._swap(edit, then=actions)

        def apply() -> Reply:
            replies = [action() for action in actions]
            return Reply(all(each.ok for each in replies), "\n".join(each.text for each in replies if each.text))

        return apply

    def _once(self, placed: Placed, *, is_on_grid: bool) -> Action:
        root = placed.piece.root
        if isinstance(root, n.Control) and not is_on_grid:
            return self.control(root.verb, [root.process], is_cue=True)
        if isinstance(root, n.Name) and root.name == "stop" and not (is_on_grid or self.builder.declares("stop")):
            return self.control("stop", [], is_cue=True)
        program, traps = self.builder.expression(placed)
        self.is_read_only &= not program.processes[0].statements[-1].code.may_act

        def apply() -> Reply:
            for trap in traps:
                self.host.report(self.world.time, trap)
            text = self.engine.evaluate(program, program.processes[0].statements[-1], REPL)
            if isinstance(text, Diagnostic):
                return Reply(False, f"{text}\nthe evaluation did not finish")
            if text is None:
                return Reply(True)
            self.host.print(self.world.time, text)
            return Reply(True, text)

        return apply

    def save(self, given: str, *, overwrite: bool) -> Action:
        from idyl_live.session import saving
        from idyl_live.session.slider_text import with_sliders

        builder, elsewhere = self.builder, list[str]()
        if not (given := given or builder.path or ""):
            raise IdylError(error(":save needs a file name"))
        path = builder.absolute(given)
        if builder.given_files is None:
            written, elsewhere = with_sliders(builder.text, list(self.world.sliders.by_name.values()), builder.parser)
            saving.save(builder, path, written, self._written, overwrite=overwrite)
            # A replay writes nothing, but must know that this save went through.
            builder.files_read[path] = File(path, written)
        elif path in builder.given_files:
            builder.files_read[path] = builder.given_files[path]  # for the recording of a takeover
            written = builder.text if builder.is_legacy else builder.given_files[path].text
        else:
            raise IdylError(error(f"'{builder.folders.shown(path)}' was not written"))
        adopt = self._adopt(path, written) if builder.path in (None, path) else lambda: None
        text = f"saved {builder.folders.shown(path)}"
        if builder.path and folder_of(path) != folder_of(builder.path) and builder.version.libraries:
            text += "; it is in another folder, so copy the files that it imports or reads along with it"
        if elsewhere:
            text += f"; the sliders in imported files were not written: {', '.join(elsewhere)}"

        def apply() -> Reply:
            adopt()
            return self._transport.say(text + self._tempo_remark())

        return apply

    def _adopt(self, path: str, text: str) -> Callable[[], None]:
        """Where sliders were written in, the code that plays follows the file, and nothing is heard of that."""
        builder, is_as_playing = self.builder, text == self.builder.text
        self._expects_own_save |= text != builder.file_text
        builder.adopt_file(path, text)
        program = None if is_as_playing else builder.play_as_saved().program
        listing, probes = builder.listing, self.probes.renewed() if program else []

        def swap() -> None:
            self.playing = listing
            if program:
                self.engine.swapper.swap(program, self._starts_at_load, cause="writing")
            for action in probes:
                action()

        # It must not pass an edit that is waiting for its beat.
        return lambda: self.engine.on_grid(swap, EDIT) if self.engine.changes.quantised else swap()

    def _tempo_remark(self) -> str:
        playing, written = self.world.clock.bpm, self.world.clock.written_bpm
        if playing == written:
            return ""
        return f"; the tempo is {playing:g} bpm, but the code gives {written:g}: add tempo({playing:g}) to keep it"

    def control(self, verb: str, names: list[str], *, is_cue: bool) -> Action:
        names = list(map(self.builder.check_process, names))
        self.is_read_only = False
        return self._transport.control(verb, names, is_cue=is_cue)
