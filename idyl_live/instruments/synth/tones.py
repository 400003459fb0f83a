"""Notes and drones: which oscillators each one starts, moves and ends."""

from itertools import count
from math import log2

import numpy as np

from idyl_live.extension.audio import Signal
from idyl_live.instruments.synth.columns import WANTED, Columns
from idyl_live.instruments.synth.oscillators import Oscillators
from idyl_live.instruments.synth.patches import PATCHES, Patch
from idyl_live.instruments.synth.signals import RELEASE_FADE, STEAL_FADE, block_size
from idyl_live.instruments.synth.tables import FIRST_TABLE
from idyl_live.limits import MAX_VOICES

Controls = tuple[float, ...]  # pitch, amp, pan, cutoff and reverb

# Any quicker is a click.
_SHORTEST_ATTACK, _SHORTEST_RELEASE = 0.001, 0.008
_DRONE_ATTACK = 0.03
_DECAYS_TO_SILENCE = 11
_NEVER = 1e15
# With more oscillators than this, those that are fading make haste.
_CROWD = 4 * MAX_VOICES


def _controls(
    patch: Patch, note: float, amp: float, pan: float, cutoff: float | None, reverb: float | None
) -> Controls:
    octaves = log2(patch.cutoff) + patch.tracking * (note - 60) / 12 if cutoff is None else log2(cutoff)
    return log2(440) + (note - 69) / 12, amp, pan, octaves, patch.reverb if reverb is None else reverb


class Tones:
    def __init__(self, rate: int) -> None:
        self._rate, self._block = rate, block_size(rate)
        self._bank = Oscillators(rate)
        self._serials = count()
        self._starting: list[tuple[float, ...]] = []
        self._drones: dict[int, tuple[str, list[int]]] = {}  # by owner: its patch, and a voice for each note
        self._held: dict[int, Controls] = {}  # by voice, in rising order
        self._has_moved = False
        # What is to fade from the coming block on. An owner's later voices are spared, so it has a limit.
        self._dropped: list[int] = []
        self._released: dict[int, int] = {}
        self.now = 0

    def __len__(self) -> int:
        """Oscillators, not voices."""
        return len(self._bank.columns.voice) + len(self._starting)

    def note(
        self,
        frame: int,
        owner: int,
        name: str,
        note: float,
        dur: float,
        amp: float,
        pan: float,
        attack: float | None,
        release: float | None,
        cutoff: float | None,
        reverb: float | None,
    ) -> None:
        patch, rate, voice = PATCHES[name], self._rate, next(self._serials)
        controls = _controls(patch, note, amp, pan, cutoff, reverb)
        rise = max(patch.attack if attack is None else attack / 1000, _SHORTEST_ATTACK) * rate
        fall = max(patch.release if release is None else release / 1000, _SHORTEST_RELEASE) * rate
        pace = rate * 2 ** ((60 - note) / 36)  # high strings and small bells die sooner
        for layer in patch.layers:
            decay = layer.decay * pace
            length = min(dur / 1000 * rate + fall, _NEVER if layer.sustain else _DECAYS_TO_SILENCE * decay + fall)
            envelope = frame, rise, frame + length, fall, patch.bite, patch.bite_decay * rate, decay, layer.sustain
            sound = FIRST_TABLE[layer.wave], layer.level, log2(layer.ratio), layer.pan, layer.phase
            self._starting.append((*controls, voice, owner, *envelope, *sound))

    def drone(
        self,
        frame: int,
        owner: int,
        name: str,
        notes: tuple[float, ...],
        amp: float,
        pan: float,
        cutoff: float | None,
        reverb: float | None,
    ) -> None:
        patch = PATCHES[name]
        was, voices = self._drones.get(owner) or (name, [])
        kept = len(notes) if was == name else 0
        while len(voices) > kept:
            self._dropped.append(voices.pop())
            del self._held[self._dropped[-1]]
        for place, note in enumerate(notes):
            controls = _controls(patch, note, amp, pan, cutoff, reverb)
            if place == len(voices):
                if len(self._held) >= MAX_VOICES:
                    break
                voices.append(self._hold(frame, owner, patch, controls))
            self._held[voices[place]] = controls
        self._drones[owner] = name, voices
        self._has_moved = True

    def _hold(self, frame: int, owner: int, patch: Patch, controls: Controls) -> int:
        voice = next(self._serials)
        envelope = frame, max(patch.attack, _DRONE_ATTACK) * self._rate, _NEVER, 1, 0, 1, 1, 1
        for layer in patch.layers:
            sound = FIRST_TABLE[layer.wave], layer.level * patch.drone_level, log2(layer.ratio), layer.pan, layer.phase
            self._starting.append((*controls, voice, owner, *envelope, *sound))
        return voice

    def release(self, owner: int) -> None:
        for voice in self._drones.pop(owner, ("", []))[1]:
            del self._held[voice]
        self._released[owner] = next(self._serials)

    def release_drones(self) -> None:
        for owner in list(self._drones):
            self.release(owner)

    def silence(self, seconds: float) -> None:
        self.release_drones()
        self._fade(self._started().voice >= 0, seconds)

    def render(self, bus: Signal) -> None:
        each = self._started()
        if self._has_moved and self._held:
            voices = np.fromiter(self._held, float)
            places = np.minimum(voices.searchsorted(each.voice), len(voices) - 1)
            wanted = np.array(list(self._held.values()))[places].T
            np.copyto(self._bank.state[WANTED], wanted, where=voices[places] == each.voice)
        self._has_moved = False
        if len(each.voice):
            self._bank.render(self.now, bus)
        self.now += self._block

    def _started(self) -> Columns:
        """The oscillators, once all that was asked for since the last block is done."""
        starting, self._starting = self._starting, []
        if starting:
            self._bank.add(starting, self.now)
        each = self._bank.columns
        if self._dropped:
            self._fade(np.isin(each.voice, self._dropped), RELEASE_FADE)
            self._dropped.clear()
        while self._released:
            owner, limit = self._released.popitem()
            self._fade((each.owner == owner) & (each.voice < limit), RELEASE_FADE)
        if starting and len(self) > MAX_VOICES:
            self._steal()
        return self._bank.columns

    def _steal(self) -> None:
        """Notes in their release go first, then the oldest. A drone would only come back, so it stays."""
        each = self._bank.columns
        firsts = np.flatnonzero((np.diff(each.voice, prepend=-1) != 0) & (each.fade_step == 0))
        if len(firsts) > MAX_VOICES:
            is_down = each.end[firsts] - each.release[firsts] > self.now
            order = np.lexsort((firsts, is_down, each.end[firsts] == _NEVER))
            is_stolen = np.isin(each.voice, each.voice[firsts[order[:-MAX_VOICES]]])
            self._fade(is_stolen, STEAL_FADE)
        if len(self) > _CROWD:
            self._fade(each.fade_step > 0, STEAL_FADE)
        # Those that have yet to be heard need no fade, so a flood of notes costs little more than a full chord.
        is_unheard = (each.fade_step > 0) & (each.start >= self.now)
        if is_unheard.any():
            self._bank.keep(self._bank.state.compress(~is_unheard, axis=1))

    def _fade(self, which: Signal, seconds: float) -> None:
        steps = self._bank.columns.fade_step
        np.maximum(steps, which * (self._block / self._rate / seconds), out=steps)
