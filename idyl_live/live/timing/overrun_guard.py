"""Notices slow code, has it set aside so that the rest play on, gives it the spare time, and ends it if it must."""

import _thread
import signal
import threading
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter, sleep
from types import FrameType
from weakref import WeakKeyDictionary

from idyl_live.builtins import files
from idyl_live.compiler.emitter import GENERATED_FILE
from idyl_live.engine.engine import Engine
from idyl_live.engine.interruptions import Interrupted
from idyl_live.engine.lateness import Late
from idyl_live.extension.faults import is_ours
from idyl_live.runtime.text import show_at_length
from idyl_live.session.inputs import Input, rejoin

# All in seconds.
_LOOK_EVERY, _WHILE_LATE, _UNTIL_HEARD = 0.008, 0.002, 0.001
_BEHIND = 0.015  # a turn is set aside once it has put the engine this far behind
_AT_A_STRETCH = 0.008  # and one that was taken back, once it has run this long
_STARVED = 0.02  # however busy the engine is, it then gets a moment
# A second, and a margin for what setting it aside costs it.
_ALLOWED, _AFTER_CTRL_C = 1.1, 0.3
# Time is added up in pieces no longer than this, so that a suspended laptop makes no code slow.
_LONGEST_PIECE = 0.1

# These only build values, so they can be left at any point.
_PATTERNS = "idyl_live.runtime.patterns."
_PURE = (
    *(f"idyl_live.runtime.{name}" for name in ("operators", "flows", "text", "values")),
    *(f"idyl_live.builtins.{name}" for name in ("maths", "patterns")),
    *(_PATTERNS + name for name in ("core", "structure", "time", "notation", "harmony")),
)

# Only ever sent from within, to reach the main thread without being mistaken for Ctrl-C.
_SIGNAL = signal.SIGUSR1 if hasattr(signal, "SIGUSR1") else signal.SIGABRT


def _signal_main_thread() -> None:
    if hasattr(signal, "pthread_kill"):  # this also wakes a module that sleeps or waits
        signal.pthread_kill(threading.main_thread().ident or 0, _SIGNAL)
    else:
        _thread.interrupt_main(_SIGNAL)


def _may_leave(frame: FrameType) -> bool:
    """Only generated code, a user's module or a write to a stuck pipe, where no timer or frame is half changed."""
    while frame.f_back and (name := frame.f_globals.get("__name__", "")) and name.startswith(_PURE):
        if frame.f_code is show_at_length.__code__ or (name == _PATTERNS + "core" and frame.f_code.co_name == "onsets"):
            return True
        frame = frame.f_back
    if frame.f_code.co_filename == GENERATED_FILE or frame.f_code is files.write.__code__:
        return True
    caller = frame
    while caller.f_back and caller.f_code.co_filename != GENERATED_FILE and not is_ours(caller.f_code.co_filename):
        caller = caller.f_back
    return caller is not frame and caller.f_globals.get("__name__") == "idyl_live.extension.adapters"


@dataclass
class _Account:
    turn: tuple[float, int]
    spent: float = 0.0
    last_run: float = 0.0
    is_unwanted: bool = False


class OverrunGuard:
    """The engine must run in the main thread, where Python runs signal handlers."""

    def __init__(self, engine: Engine, has_input: Callable[[], bool], horizon: Callable[[], float]) -> None:
        self.is_ending = False
        self._engine, self._lateness = engine, engine.allow_lateness()
        self._has_input, self._horizon = has_input, horizon
        self._accounts: WeakKeyDictionary[Late, _Account] = WeakKeyDictionary()
        self._until = 0.0  # when late code that is running must give way
        self._seen: object = None  # the turn that was running at the last look
        self._seen_for = 0.0
        self._unwanted: object = None
        self._is_awake = threading.Event()
        self._is_awake.set()
        signal.signal(_SIGNAL, self._handle)
        threading.Thread(target=self._watch, name="overrun guard", daemon=True).start()

    def interrupt(self) -> None:
        """Ctrl-C: cut short what is being computed now, if it turns out to be no ordinary tick."""
        self._unwanted = self._lateness.turn
        for late in list(self._lateness.waiting.values()):
            self._account(late).is_unwanted = True

    # For the driver

    def rest(self, wait: Callable[[float], None], seconds: float) -> None:
        """While the engine sleeps for long, so does the thread that watches it."""
        if seconds > _STARVED:
            self._is_awake.clear()
        wait(seconds)
        if seconds > _STARVED:
            self._is_awake.set()

    def compute(self, spare: float) -> bool:
        """Spend up to so many seconds on code that was set aside. Says whether there was any."""
        unfinished = [each for each in self._lateness.waiting.values() if not each.is_ready]
        if not unfinished:
            return False
        late = min(unfinished, key=lambda each: self._account(each).last_run)
        account, began = self._account(late), perf_counter()
        if (spare <= 0 or self._has_input()) and began < account.last_run + _STARVED:
            return False
        self._until = began + min(spare, _STARVED)
        self._lateness.compute(late)
        account.last_run = perf_counter()
        account.spent += min(account.last_run - began, _LONGEST_PIECE)
        return True

    def verdict(self) -> Input | None:
        """The input that takes back some code that is ready, or has had its time."""
        for number, late in self._lateness.waiting.items():
            if late.is_doomed or self._is_overdue(late):
                return rejoin(number, interrupts=True)
            if late.is_ready:
                return rejoin(number, interrupts=False)
        return None

    def taking_back(self, number: int, apply: Callable[[], object]) -> None:
        late, began = self._lateness.waiting.get(number), perf_counter()
        self._until = began + _AT_A_STRETCH
        apply()
        if late:
            self._account(late).spent += min(perf_counter() - began, _LONGEST_PIECE)

    def _account(self, late: Late) -> _Account:
        turn, account = (late.deferral.began, late.deferral.turn), self._accounts.get(late)
        if account is None or account.turn != turn:
            account = self._accounts[late] = _Account(turn, last_run=perf_counter())
        return account

    def _is_overdue(self, late: Late) -> bool:
        account = self._account(late)
        if account.is_unwanted and account.spent >= _AFTER_CTRL_C:
            return True
        # An expression was asked for, so only the music outranks it.
        return account.spent >= _ALLOWED and (bool(late.process.label) or self._engine.is_holding_others_up())

    # While code runs

    def _must_give_way(self) -> bool:
        lateness, now = self._lateness, perf_counter()
        if late := lateness.late:
            return now > self._until or (late.is_computing and self._has_input())
        is_behind = self._horizon() - self._engine.world.time > _BEHIND * 1000
        is_in_the_way = is_behind and self._seen_for > 0 and lateness.turn == self._seen and lateness.can_set_aside()
        return is_in_the_way and (bool(lateness.waiting) or self._has_input() or self._engine.is_holding_others_up())

    def _must_end(self) -> bool:
        """Code that cannot be set aside, or that has no one to give way to."""
        lateness = self._lateness
        has_verdict_coming = lateness.late and lateness.can_set_aside()
        if has_verdict_coming or lateness.turn != self._seen or self._seen_for < _LONGEST_PIECE:
            return False
        if self.is_ending or (self._seen == self._unwanted and self._seen_for >= _AFTER_CTRL_C):
            return True
        return self._seen_for >= _ALLOWED and not lateness.is_replaying and self._engine.is_holding_others_up()

    def _handle(self, number: int, frame: FrameType | None) -> None:
        lateness = self._lateness
        if not (frame and lateness.process and _may_leave(frame)):
            return
        if self._must_give_way() and lateness.can_set_aside():
            lateness.set_aside()
        elif self._must_end():
            self._seen_for = 0.0
            raise Interrupted

    def _watch(self) -> None:
        lateness, pause = self._lateness, _LOOK_EVERY
        while True:
            self._is_awake.wait()
            began = perf_counter()
            sleep(pause)
            turn, passed = lateness.turn, min(perf_counter() - began, _LONGEST_PIECE)
            self._seen, self._seen_for = turn, self._seen_for + passed if turn and turn == self._seen else 0.0
            pause = _WHILE_LATE if lateness.waiting or lateness.late else _LOOK_EVERY
            if turn and ((self._must_give_way() and lateness.can_set_aside()) or self._must_end()):
                _signal_main_thread()
                pause = _UNTIL_HEARD
