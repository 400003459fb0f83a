"""The one path from an input to the engine, for every front end.

Taking an input has two halves. `prepare` parses, checks and compiles; it may be slow, and may run
on another thread than the engine, one input at a time. What it returns is then applied, in the
same order, between two instants.
"""

import os
import sys
from collections.abc import Callable, Collection
from functools import partial
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

from idyl_live.analysis.imports import File, Folders
from idyl_live.engine.changes import EDIT
from idyl_live.engine.engine import Engine
from idyl_live.limits import PYTHON_RECURSION_LIMIT
from idyl_live.runtime.host import Host
from idyl_live.runtime.text import show
from idyl_live.runtime.world import World
from idyl_live.session import commands, legacy
from idyl_live.session.deliveries import deliver, holds_controls
from idyl_live.session.entries import REPL
from idyl_live.session.inputs import Action, Input, Reply
from idyl_live.session.loaded_modules import LoadedModules
from idyl_live.session.probes import Probes
from idyl_live.session.program_builder import Edit, ProgramBuilder
from idyl_live.session.refusals import explained, was_an_edit
from idyl_live.session.report import NO_CHANGE, describe_swap, how_to_hear
from idyl_live.session.scenes import Scenes
from idyl_live.session.state import RunState
from idyl_live.session.transport import Transport
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, capped, error
from idyl_live.syntax.pieces import Placed
from idyl_live.syntax.source import Source

if TYPE_CHECKING:
    from idyl_live.session.recording import Recording

_CONTROLS = ("start", "restart", "stop", "pause", "resume", "mute", "unmute", "solo")
_READ_ONLY = ("list", "show", "vars", "watch", "unwatch", "help", "edit", "diff", "mark")
_ASKING = ("tempo", "quant", "align")  # these only look, if they are given nothing


class Prepared(NamedTuple):
    input: Input  # with the files that it read
    apply: Action
    refusal: IdylError | None = None
    statements: int = 0  # that applying it must go through
    is_read_only: bool = False  # it changes nothing that is heard

    @property
    def reads_the_file(self) -> bool:
        return self.input.kind == "save" or self.input.text.split() == [":reload"]


class Settings(NamedTuple):
    """All that a run depends on, besides its inputs."""

    seed: int = 0
    only: tuple[str, ...] | None = None  # the processes that start by themselves, if not all
    quant: str | None = None
    folders: Folders | None = None
    align: bool = False


class Core:
    def __init__(self, host: Host, settings: Settings) -> None:
        sys.setrecursionlimit(max(sys.getrecursionlimit(), PYTHON_RECURSION_LIMIT))
        self.host = host
        folders = settings.folders or Folders.here()
        self.settings = settings._replace(folders=folders)
        self.world = World(host, settings.seed, folders.working)
        self.engine = Engine(self.world)
        self.builder = ProgramBuilder(self.world, folders)
        self.world.aligns = self.builder.refuses_unknown_sounds = settings.align
        self.scenes = Scenes(self.builder)
        self.has_quit = False
        self._modules = LoadedModules(self.world)
        self._transport = Transport(self.engine)
        self.probes = Probes(self.builder, self.engine, self._transport)
        self._written: dict[str, str] = {}
        self._expects_own_save = False  # the watcher sees what `:save` wrote as it sees any save
        self._began = 0.0
        self._statements = 0
        self._is_read_only = False
        self._playing_names: Collection[str] = ()  # the processes of the last version that was applied
        if settings.quant:
            self.engine.quantum = self._transport.quantum(settings.quant, "--quant")

    def take(self, given: Input) -> Reply:
        """The reply is empty if slow code that a recording sets aside is holding it up."""
        replies = [Reply(True)]
        self.apply(self.prepare(given), replies.append)
        return replies[-1]

    def apply(self, prepared: Prepared, on_reply: Callable[[Reply], None]) -> None:
        if prepared.input.is_data or prepared.input.kind in ("load", "resume"):
            on_reply(prepared.apply())
        else:
            self.engine.run(lambda: on_reply(prepared.apply()))

    def follow(self, recording: "Recording") -> None:
        """Have slow code set aside and cut short where it was then."""
        self.world.supervisor.cuts = recording.cuts
        if recording.deferrals or self.engine.lateness:
            rejoins = (given.message for _, given in recording.inputs if given.kind == "rejoin")
            finished = {number for number, interrupts in rejoins if not interrupts}
            self.engine.allow_lateness().follow(recording.deferrals, finished)

    def stop_following(self) -> None:
        self.world.supervisor.cuts = set()
        self.engine.allow_lateness().stop_following()

    def prepare_at_once(self, given: Input) -> Prepared | None:
        """A command that needs nothing of the editor, and so may pass a compile. None for any other input."""
        try:
            name, rest = commands.split_command(given.text)
            names = commands.names_in(rest)
            if name in _CONTROLS and all(each in self._playing_names for each in names):
                action = self._steer(name, names, is_cue=given.cue)
            elif name == "tempo":
                action = self._transport.tempo(rest)
            elif name in ("panic", "list"):
                action = self.panic if name == "panic" else self._transport.list_processes
            else:
                return None
        except IdylError:
            return None
        return Prepared(given, action, is_read_only=_is_read_only(name, rest))

    def refused(self, given: Input, *problems: Diagnostic) -> Prepared:
        refusal = IdylError(*problems)
        given = given._replace(refused=given.refused or _first_error(refusal))
        return Prepared(given, partial(self._refuse, refusal, given), refusal, is_read_only=True)

    def prepare(self, given: Input, snapshot: dict[str, File] | None = None) -> Prepared:
        """A refused load raises IdylError. Any other refusal is reported when the result is applied."""
        if given.kind not in ("load", "resume", "entry") and holds_controls((given.text, given.message)):
            self.host.escapes = True
        if given.kind == "rejoin":
            return Prepared(given, partial(self._take_back, *given.message))
        if given.is_data:
            return Prepared(given, partial(deliver, self.world, given))
        prepared = self.read(given, snapshot)
        if not prepared.refusal:
            self._modules.load(self.builder.modules)
        return prepared

    def _take_back(self, number: int, interrupts: bool) -> Reply:
        self.engine.take_back(number, interrupts=interrupts)
        return Reply(True)

    def close(self) -> None:
        self.engine.close()
        self._modules.close()

    def read(self, given: Input, snapshot: dict[str, File] | None = None) -> Prepared:
        """As `prepare`, for an input that changes the program, but no module is started."""
        builder, self._began, self._statements = self.builder, perf_counter(), 0
        builder.given_files, builder.snapshot, builder.files_read = given.files, snapshot or {}, {}
        builder.is_legacy, self._is_read_only = given.is_legacy, False
        if given.refused:
            return self.refused(given, error(given.refused))
        try:
            action = self._prepare(given)
        except IdylError as failure:
            refusal = explained(failure, given, builder)
            if given.kind in ("load", "resume"):
                raise refusal from None
            return self.refused(given._replace(files=builder.files_read), *refusal.diagnostics)
        return Prepared(given._replace(files=builder.files_read), action, None, self._statements, self._is_read_only)

    def _prepare(self, given: Input) -> Action:
        if given.kind in ("load", "resume"):
            return self._load(given)
        if given.kind == "save":
            is_own, self._expects_own_save = self._expects_own_save, False
            path = self.builder.path
            return self._swap(self.builder.reload(path) if path else self.builder.refresh(), only_news=is_own)
        if given.kind == "eval" or not commands.is_command(given.text):
            return self._enter(Source("<repl>" if given.kind == "entry" else "<osc>", given.text))
        name, rest = commands.split_command(given.text)
        if given.is_legacy:
            legacy.check_command(name)
        self._is_read_only = _is_read_only(name, rest)
        match name:
            case _ if name in _CONTROLS:
                return self._control(name, commands.names_in(rest), is_cue=given.cue)
            case "remove":
                if not rest:
                    raise IdylError(error(":remove needs the name of a process", None, ":list shows them"))
                return self._swap(self.builder.remove(commands.names_in(rest)))
            case "mark":
                return partial(self._transport.say, self.scenes.mark(rest))
            case "back":
                return self._swap(self.scenes.back(rest), f"back to {rest}: ")
            case "align":
                return self._align(rest)
            case "load":
                return self._swap(self.builder.load(*self.builder.source(self._path(name, rest))))
            case "reload":
                return self._reload(rest and self._path(name, rest))
            case "undo" | "redo":
                return self._swap(self.builder.undo() if name == "undo" else self.builder.redo(), f"{name}: ")
            case "tempo":
                return self._transport.tempo(rest)
            case "quant":
                return self._transport.quant(rest)
            case "save" | "save!":
                return self._save(rest, overwrite=name == "save!")
            case "diff":
                from idyl_live.session import saving

                return partial(self._transport.say, saving.diff(self.builder))
            case "panic":
                return self.panic
            case "list":
                return self._transport.list_processes
            case "watch":
                return self.probes.add(rest)
            case "unwatch":
                return self.probes.remove(rest)
            case "quit":
                return self._quit
        from idyl_live.session.inspection import look

        assert name in ("help", "show", "edit", "vars"), name
        return look(name, rest, self.builder, self.engine)

    @staticmethod
    def _path(command: str, rest: str) -> str:
        if not rest:
            raise IdylError(error(f":{command} needs a file name"))
        return os.path.expanduser(commands.unquoted(rest))

    def _refuse(self, refusal: IdylError, given: Input) -> Reply:
        for diagnostic in refusal.diagnostics:
            self.host.report(self.world.time, diagnostic)
        if any(each.span for each in refusal.diagnostics) and self.engine.processes and was_an_edit(given):
            self._transport.say("still playing the previous version")
        return Reply(False, str(refusal))

    def panic(self) -> Reply:
        self.engine.panic()
        self._modules.panic()
        return self._transport.say("all is silent, and every process is muted; :unmute brings them back in time")

    def _align(self, word: str) -> Action:
        if word not in ("", "on", "off"):
            raise IdylError(error(f":align takes on or off, not '{word}'"))
        if word:
            self.builder.refuses_unknown_sounds = word == "on"
        return partial(self._transport.align, word == "on" if word else None)

    def _quit(self) -> Reply:
        self.has_quit = True
        return Reply(True)

    # Code

    def check(self, given: Input) -> list[Diagnostic]:
        """Compile a program without playing it, and give its warnings."""
        return capped(self._first_edit(given).warnings)

    def _load(self, given: Input) -> Action:
        edit, state = self._first_edit(given), given.state
        self.builder.scenes = dict(given.scenes or {})
        quantum = self._transport.quantum(state.quant, "the recording") if state and state.quant else None

        def apply() -> Reply:
            self._warn(edit)
            self._playing_names = {each.key for each in edit.program.processes}
            if state:
                self._load_with(edit, state)
                self.engine.quantum = self.engine.quantum or quantum
            else:
                self.engine.swap(edit.program, self._starts_at_load, is_first=True)
            return Reply(True)

        return apply

    def _load_with(self, edit: Edit, state: RunState) -> None:
        world, muting, chosen = self.world, self.engine.muting, self.settings.only
        muting.muted, muting.soloed = set(state.muted), None if state.soloed is None else set(state.soloed)
        world.set_tempo(world.clock, state.tempo)
        self.engine.swap(edit.program, lambda key: key in chosen if chosen else key not in state.stopped, is_first=True)
        self.engine.advance(world.time)
        world.set_tempo(world.clock, state.tempo)  # over what the code has just set

    def _first_edit(self, given: Input) -> Edit:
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
        for name in self.settings.only or ():
            builder.check_process(name)
        return edit

    def _starts_at_load(self, key: str) -> bool:
        return self.settings.only is None or key in self.settings.only

    def _reload(self, path: str) -> Action:
        if not (path or self.builder.path):
            raise IdylError(error("this session has no file to reload", None, "name one: :reload FILE"))
        return self._swap(self.builder.reload(path or self.builder.path or ""))

    def _warn(self, edit: Edit) -> None:
        for warning in capped(edit.warnings):
            self.host.report(self.world.time, warning)

    def _swap(self, edit: Edit, prefix: str = "", then: Collection[Action] = (), *, only_news: bool = False) -> Action:
        took = perf_counter() - self._began
        self._statements = sum(len(process.statements) for process in edit.program.processes)

        probes = self.probes.renewed()
        failures: list[str] = []

        def swap() -> str:
            began = perf_counter()
            report = self.engine.swap(edit.program, lambda key: key == REPL or self._starts_at_load(key))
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
            self._playing_names = {each.key for each in edit.program.processes}
            reply = self._transport.on_grid(swap, EDIT)
            return Reply(False, "\n".join([reply.text, *failures])) if failures else reply

        return apply

    def _enter(self, source: Source) -> Action:
        edit, once = self.builder.enter(self.builder.parser.parse(source))
        self._is_read_only = edit is None  # until an expression shows otherwise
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
            return self._control(root.verb, [root.process], is_cue=True)
        if isinstance(root, n.Name) and root.name == "stop" and not (is_on_grid or self.builder.declares("stop")):
            return self._control("stop", [], is_cue=True)
        program, traps = self.builder.expression(placed)
        self._is_read_only &= not program.processes[0].statements[-1].code.may_act

        def apply() -> Reply:
            for trap in traps:
                self.host.report(self.world.time, trap)
            value = self.engine.evaluate(program, program.processes[0].statements[-1], REPL)
            if isinstance(value, Diagnostic):
                return Reply(False, f"{value}\nthe evaluation did not finish")
            if value is None:
                return Reply(True)
            self.host.print(self.world.time, text := show(value))
            return Reply(True, text)

        return apply

    def _save(self, rest: str, *, overwrite: bool) -> Action:
        from idyl_live.session import saving

        builder = self.builder
        path = builder.absolute(self._path("save", rest) if rest or not builder.path else builder.path)
        if builder.given_files is None:
            text = saving.save(builder, path, self._written, overwrite=overwrite)
            # A replay writes nothing, but must know that this save went through.
            builder.files_read[path] = File(path, text)
        elif path not in builder.given_files:
            raise IdylError(error(f"'{builder.folders.shown(path)}' was not written"))
        if builder.path in (None, path):
            self._expects_own_save |= builder.text != builder.file_text
            builder.adopt_file(path, builder.text)
        text = f"saved {builder.folders.shown(path)}"
        if builder.path and os.path.dirname(path) != os.path.dirname(builder.path) and builder.version.libraries:
            text += "; it is in another folder, so copy the files that it imports or reads along with it"
        return lambda: self._transport.say(text + self._tempo_remark())

    def _tempo_remark(self) -> str:
        playing, written = self.world.clock.bpm, self.world.clock.written_bpm
        if playing == written:
            return ""
        return f"; the tempo is {playing:g} bpm, but the code gives {written:g}: add tempo({playing:g}) to keep it"

    # Processes

    def _control(self, verb: str, names: list[str], *, is_cue: bool) -> Action:
        for name in names:
            self.builder.check_process(name)
        self._is_read_only = False
        return self._steer(verb, names, is_cue=is_cue)

    def _steer(self, verb: str, names: list[str], *, is_cue: bool) -> Action:
        if verb in ("mute", "unmute", "solo"):
            return self._transport.mix(verb, names)
        return self._transport.control(verb, names, is_cue=is_cue)


def _is_read_only(command: str, rest: str) -> bool:
    return command in _READ_ONLY or (command in _ASKING and not rest)


def _first_error(refusal: IdylError) -> str:
    first = next(each for each in refusal.diagnostics if each.severity == "error")
    return f"{first.message}, at {first.span}" if first.span else first.message
