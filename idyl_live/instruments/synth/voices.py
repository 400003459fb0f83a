"""Notes, drums and drones: when each voice starts, moves and ends."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from math import inf
from zlib import crc32

from idyl_live.instruments.synth.channels import Channel
from idyl_live.instruments.synth.groups import Group, Voice
from idyl_live.instruments.synth.machine import Machine
from idyl_live.instruments.synth.meters import RELEASE_FADE, STEAL_FADE, Gains
from idyl_live.instruments.synth.programs import Arguments, Program
from idyl_live.limits import MAX_VOICES

# All in seconds.
_DRUM_FADE = 0.25  # for which a drum may ring once its code has gone
_DRUM_GATE = 0.1
_SILENCE_TO_END = 0.05
_LONGEST_RELEASE, _LONGEST_DRUM = 61.0, 20.0  # of one that never dies away
_MOST_FAULTS = 3


class Voices:
    def __init__(self, machine: Machine, on_fault: Callable[[Program], None]) -> None:
        self._machine, self._on_fault = machine, on_fault
        self.most = MAX_VOICES
        self.groups: dict[int, Group] = {}  # by the address of the meter
        # Those that are not fading, in the order in which they would make room.
        self._ringing: dict[Voice, None] = {}
        self._held: dict[Voice, None] = {}
        self._drones: dict[int, list[Voice]] = {}  # by owner, as are the next three
        self._owned: defaultdict[int, dict[Voice, None]] = defaultdict(dict)
        self._gliding: dict[int, Voice] = {}
        self._played: Counter[int] = Counter()
        self._droning = 0
        self._due: defaultdict[int, list[tuple[Callable[[Voice, int], None], Voice, int]]] = defaultdict(list)

    def __len__(self) -> int:
        return len(self._ringing) + len(self._held) + self._droning

    # Starting

    def note(
        self, channel: Channel, sound: tuple[str, Program], voice: Voice, frames: int, glide: float | None
    ) -> None:
        gliding = None if glide is None else self._gliding.get(voice.owner)
        if gliding and (gliding.is_fading or gliding.is_over):
            gliding = None
        if gliding and gliding.group.siblings is not channel.groups.get(sound[0]):
            self._fade(gliding, STEAL_FADE)
            gliding = None
        if gliding:
            self._slide(gliding, voice, glide or 0.0)
        elif not self._start(channel, sound, voice):
            return
        start, voice = voice.start, gliding or voice
        self._ringing.pop(voice, None)
        self._held[voice], voice.gate_until = None, start + max(frames, 1)
        self._at(int(voice.gate_until), self._let_go, voice)
        if glide is not None:
            self._gliding[voice.owner] = voice

    def _slide(self, voice: Voice, to: Voice, seconds: float) -> None:
        group, frame = voice.group, to.start - self._machine.now
        voice.arguments, voice.gains = to.arguments, to.gains
        group.meter.end_after(voice.lane, inf)
        if voice.start == to.start:
            group.fill(voice)
            return
        # A note that begins as the last one ends is tied to it.
        if voice.gate_until < to.start - 1 and voice in self._held:
            group.unit.set_gate(voice.lane, int(voice.gate_until) - self._machine.now, 0.0)
        group.meter.move(voice.lane, to.gains)
        group.unit.move(voice.lane, frame, to.arguments, seconds)
        group.unit.strike(voice.lane, frame)

    def hit(self, channel: Channel, sound: tuple[str, Program], voice: Voice) -> None:
        voice.is_drum, rate = True, self._machine.rate
        if not self._start(channel, sound, voice):
            return
        self._ringing[voice] = None
        if sound[1].kernel.has_gate:
            voice.gate_until = voice.start + round(_DRUM_GATE * rate)
            self._at(int(voice.gate_until), self._let_go, voice)
        else:
            self._await_silence(voice, voice.start)

    def drone(
        self, channel: Channel, sound: tuple[str, Program], owner: int, frame: int, notes: list[Arguments], gains: Gains
    ) -> None:
        voices = self._drones.setdefault(owner, [])
        kept = len(notes) if voices and voices[0].group.sound == sound[0] else 0
        while len(voices) > kept:
            self._fade(voices[-1], RELEASE_FADE)
        for voice, arguments in zip(voices, notes, strict=False):
            if arguments != voice.arguments:
                voice.arguments = arguments
                voice.group.unit.move(voice.lane, 0, arguments, arguments.get("glide seconds"))  # type: ignore[arg-type]
            if gains != voice.gains:
                voice.gains = gains
                voice.group.meter.move(voice.lane, gains)
        for arguments in notes[len(voices) :]:
            if self._start(channel, sound, voice := Voice(owner, frame, arguments, gains, 0)):
                voices.append(voice)
                self._droning += 1

    def _start(self, channel: Channel, sound: tuple[str, Program], voice: Voice) -> bool:
        """Notes in their release make room first, then the oldest. A drone would only come back, so it stays."""
        if len(self) >= self.most:
            oldest = next(iter(self._ringing or self._held), None)
            if not oldest or oldest.start >= self._machine.now:
                return False
            self._fade(oldest, STEAL_FADE)
        siblings = channel.groups.setdefault(sound[0], [])
        group = next((each for each in siblings if None in each.voices), None)
        if not group:
            siblings.append(group := Group(self._machine, sound[1], sound[0], siblings))
            self.groups[group.meter.address] = group
        # By its line alone, so that a stem has the same noise as the mix.
        self._played[voice.owner] += 1
        voice.seed = crc32(b"%d %d" % (voice.owner, self._played[voice.owner]))
        group.add(voice)
        self._owned[voice.owner][voice] = None
        return True

    # Ending

    def _at(self, frame: int, action: Callable[[Voice, int], None], voice: Voice) -> None:
        self._due[frame // self._machine.block].append((action, voice, frame))

    def _let_go(self, voice: Voice, frame: int) -> None:
        if voice.gate_until == frame:
            voice.group.unit.set_gate(voice.lane, frame - self._machine.now, 0.0)
            if voice in self._held:
                self._ringing[voice] = self._held.pop(voice)
            self._await_silence(voice, frame)

    def _await_silence(self, voice: Voice, frame: int) -> None:
        self._set_patience(voice)
        self._at(frame + self._machine.rate, self._give_up, voice)

    def _set_patience(self, voice: Voice) -> None:
        patience = _SILENCE_TO_END * self._machine.rate * (2 if voice.is_drum else 1)
        voice.group.meter.end_after(voice.lane, patience + voice.group.unit.longest_line)

    def _give_up(self, voice: Voice, frame: int) -> None:
        """Asked each second, so that the voices that have ended are not kept for a minute."""
        since, longest = (voice.start, _LONGEST_DRUM) if voice.is_drum else (voice.gate_until, _LONGEST_RELEASE)
        if frame - since >= longest * self._machine.rate:
            self._fade(voice, _DRUM_FADE)
        elif frame - since > 0 and voice in self._ringing:
            self._at(frame + self._machine.rate, self._give_up, voice)

    def _fade(self, voice: Voice, seconds: float) -> None:
        voice.group.meter.fade(voice.lane, seconds)
        if voice.is_fading:
            return
        voice.is_fading = True
        if voice in self._ringing or voice in self._held:
            (self._ringing if voice in self._ringing else self._held).pop(voice)
        else:
            self._drones[voice.owner].remove(voice)
            self._droning -= 1

    def release(self, owner: int) -> None:
        for voice in self._owned.get(owner, ()):
            self._fade(voice, _DRUM_FADE if voice.is_drum else RELEASE_FADE)
        for table in self._drones, self._gliding:
            table.pop(owner, None)

    def release_drones(self) -> None:
        for owner in list(self._drones):
            self.release(owner)

    def choke(self, cut: float, seconds: float) -> None:
        for voice in [each for each in self._ringing if each.cut == cut]:
            self._fade(voice, seconds)

    def fade_groups(self, groups: Iterable[Group], seconds: float) -> None:
        for group in groups:
            for voice in filter(None, group.voices):
                self._fade(voice, seconds)

    def shed(self, share: float) -> None:
        """Keep only that share of them, the loudest."""
        voices = [*self._ringing, *self._held, *(each for drone in self._drones.values() for each in drone)]
        voices.sort(key=lambda each: each.group.meter.loudness(each.lane), reverse=True)
        self.most = max(round(len(voices) * share), 1)
        for voice in voices[self.most :]:
            self._fade(voice, STEAL_FADE / 2)

    def pack(self, siblings: list[Group]) -> None:
        """Between blocks. A group costs the same however few of its lanes are in use."""
        for emptier in siblings[:0:-1]:
            for voice in list(filter(None, emptier.voices)):
                if (group := next(each for each in siblings if each is emptier or None in each.voices)) is not emptier:
                    group.adopt(voice)
            self._close_if_empty(emptier)

    def close_groups(self, groups: Iterable[Group]) -> None:
        for group in groups:
            for voice in filter(None, group.voices):
                self._end(voice)
            self._close_if_empty(group)

    def _end(self, voice: Voice) -> None:
        self._fade(voice, STEAL_FADE)
        voice.is_over = True
        voice.group.remove(voice)
        del self._owned[voice.owner][voice]
        if not self._owned[voice.owner]:
            del self._owned[voice.owner]

    def _close_if_empty(self, group: Group) -> None:
        if not any(group.voices):
            group.siblings.remove(group)
            del self.groups[group.meter.address]
            group.close()

    # Blocks

    def begin_block(self) -> None:
        for action, voice, frame in self._due.pop(self._machine.now // self._machine.block, ()):
            if not voice.is_over:
                action(voice, frame)

    def lines_grew(self, group: Group) -> None:
        for voice in filter(None, group.voices):
            if voice in self._ringing:
                self._set_patience(voice)

    def hear(self, group: Group, ended: int, runaway: int) -> None:
        for lane, voice in enumerate(group.voices):
            if voice and runaway >> lane & 1:
                self._on_fault(group.unit.program)
                voice.faults += 1
            if voice and (ended >> lane & 1 or voice.faults >= _MOST_FAULTS):
                self._end(voice)
            elif voice and runaway >> lane & 1:
                group.restart(voice, 0)
        self._close_if_empty(group)
