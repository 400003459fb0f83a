"""The one path from an input to the engine, for every front end.

Taking an input has two halves. `prepare` parses, checks and compiles; it may be slow, and may run
on another thread than the engine, one input at a time. What it returns is then applied, in the
same order, between two instants.
"""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from idyl_live.analysis.imports import File, Folders
from idyl_live.engine.engine import Engine
from idyl_live.engine.song import Song
from idyl_live.limits import PYTHON_RECURSION_LIMIT
from idyl_live.runtime.host import Host
from idyl_live.runtime.world import World
from idyl_live.session import commands, legacy
from idyl_live.session.commands import Trait
from idyl_live.session.deliveries import deliver, holds_controls
from idyl_live.session.editing import Editing
from idyl_live.session.inputs import Action, Input, Reply
from idyl_live.session.inspection import Inspection, Manual
from idyl_live.session.loaded_modules import LoadedModules
from idyl_live.session.program_builder import ProgramBuilder
from idyl_live.session.refusals import explained, was_an_edit
from idyl_live.session.settings import Settings
from idyl_live.session.sliders import SliderControls, is_from_a_knob
from idyl_live.session.transport import Transport
from idyl_live.session.versions import Listing
from idyl_live.syntax.diagnostics import Diagnostic, IdylError, capped, error
from idyl_live.syntax.source import Source

if TYPE_CHECKING:
    from idyl_live.session.recording import Recording


class Prepared(NamedTuple):
    input: Input  # with the files that it read
    apply: Action
    refusal: IdylError | None = None
    statements: int = 0  # that applying it must go through
    is_read_only: bool = False  # it changes nothing that is heard
    warnings: Sequence[Diagnostic] = ()  # those that checking it found

    @property
    def reads_the_file(self) -> bool:
        return self.input.kind == "save" or self.input.text.split() == [":reload"]


class Core:
    def __init__(
        self,
        host: Host,
        settings: Settings,
        manual: Manual | None = None,
        make_builder: Callable[[World, Folders], ProgramBuilder] = ProgramBuilder,
    ) -> None:
        sys.setrecursionlimit(max(sys.getrecursionlimit(), PYTHON_RECURSION_LIMIT))
        self.host = host
        folders = settings.folders or Folders.here()
        self.settings = settings._replace(folders=folders)
        self.world = World(host, settings.seed, folders.working)
        self.engine = Engine(self.world)
        self.builder = make_builder(self.world, folders)
        self.world.aligns = self.builder.refuses_unknown_sounds = settings.align
        self.song = Song(self.engine)
        self._modules = LoadedModules(self.world)
        self._transport = Transport(self.engine, self._modules.panic)
        self._editing = Editing(self.builder, self.engine, self._transport, settings.only)
        self._sliders = SliderControls(self.builder, self.engine, self._transport)
        inspection = Inspection(self.builder, self.engine, manual)
        self._parts = commands.Parts(self._editing, self._transport, inspection, self._sliders)
        self.probes = self._editing.probes
        if settings.quant:
            self.engine.quantum = self._transport.quantum(settings.quant, "--quant")

    @property
    def has_quit(self) -> bool:
        return self._transport.has_quit

    @property
    def playing(self) -> Listing:
        return self._editing.playing

    def take(self, given: Input) -> Reply:
        """The reply is empty if slow code that a recording sets aside is holding it up."""
        replies = [Reply(True)]
        self.apply(self.prepare(given), replies.append)
        return replies[-1]

    def apply(self, prepared: Prepared, on_reply: Callable[[Reply], None]) -> None:
        if not (prepared.input.is_data or prepared.is_read_only):
            self.world.is_legacy = prepared.input.is_legacy
        if prepared.input.is_data or prepared.input.kind in ("load", "resume"):
            on_reply(prepared.apply())
            if self.settings.waits and not prepared.input.is_data:
                self.song.wait()
        else:
            self.engine.run(lambda: on_reply(prepared.apply()))
        if not prepared.input.is_data:
            self._sliders.listen()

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
        """A command that needs nothing of the builder, and so may pass a compile. None for any other input."""
        with suppress(IdylError):
            call = commands.parse(given.text, is_cue=given.cue)
            if Trait.OVERTAKES in call.command.traits and all(
                each in self._editing.playing_names for each in call.processes
            ):
                return Prepared(given, call.command.prepare(self._parts, call), is_read_only=call.is_read_only)
        return None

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
        if given.kind == "transport":
            return Prepared(given, partial(self._follow_sequencer, *given.message))
        if given.kind == "slider":
            return Prepared(given, partial(self._sliders.move, *given.message))
        if is_from_a_knob(given):
            return Prepared(given, partial(self._sliders.turn_knob, *given.message[2:]))
        if given.is_data:
            return Prepared(given, partial(deliver, self.world, given))
        prepared = self.read(given, snapshot)
        if not prepared.refusal:
            self._modules.load(self.builder.modules)
            self._sliders.load_midi(given, self._modules)
        return prepared

    def _take_back(self, number: int, interrupts: bool) -> Reply:
        self.engine.take_back(number, interrupts=interrupts)
        return Reply(True)

    def _follow_sequencer(self, verb: str, beat: float) -> Reply:
        if verb == "start":
            self.song.start(beat)
        else:
            (self.song.stop if verb == "stop" else self.song.go_on)()
        return Reply(True)

    def close(self) -> None:
        self.engine.close()
        self._modules.close()

    def read(self, given: Input, snapshot: dict[str, File] | None = None) -> Prepared:
        """As `prepare`, for an input that changes the program, but no module is started."""
        builder, editing = self.builder, self._editing
        editing.begin()
        builder.given_files, builder.snapshot, builder.files_read = given.files, snapshot or {}, {}
        builder.is_legacy = given.is_legacy
        if given.refused:
            return self.refused(given, error(given.refused))
        try:
            action = self._prepare(given)
        except IdylError as failure:
            refusal = explained(failure, given, builder)
            if given.kind in ("load", "resume"):
                raise refusal from None
            return self.refused(given._replace(files=builder.files_read), *refusal.diagnostics)
        given = given._replace(files=builder.files_read)
        return Prepared(given, action, None, editing.statements, editing.is_read_only, editing.warnings)

    def _prepare(self, given: Input) -> Action:
        editing = self._editing
        if given.kind in ("load", "resume"):
            return editing.load(given)
        if given.kind == "save":
            return editing.saved()
        if given.kind == "eval" or not commands.is_command(given.text):
            return editing.enter(Source(given.name or ("<repl>" if given.kind == "entry" else "<osc>"), given.text))
        call = commands.parse(given.text, is_cue=given.cue)
        if given.is_legacy and Trait.NEWER in call.command.traits:
            raise legacy.refusal(f":{call.name}")
        if call.processes:
            call = call._replace(rest=" ".join(map(self.builder.check_process, call.processes)))
        editing.is_read_only = call.is_read_only
        return call.command.prepare(self._parts, call)

    def _refuse(self, refusal: IdylError, given: Input) -> Reply:
        for diagnostic in refusal.diagnostics:
            self.host.report(self.world.time, diagnostic)
        if any(each.span for each in refusal.diagnostics) and self.engine.processes and was_an_edit(given):
            self._transport.say("still playing the previous version")
        return Reply(False, str(refusal))

    def check(self, given: Input) -> list[Diagnostic]:
        """Compile a program without playing it, and give its warnings."""
        return capped(self._editing.first_edit(given).warnings)


def _first_error(refusal: IdylError) -> str:
    first = next(each for each in refusal.diagnostics if each.severity == "error")
    return f"{first.message}, at {first.span}" if first.span else first.message
