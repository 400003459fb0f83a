"""Interrupts a program's code when it holds the engine for too long."""

import _thread
import signal
import threading
from collections.abc import Callable
from time import sleep
from types import FrameType

from idyl_live.compiler.emitter import GENERATED_FILE
from idyl_live.engine.engine import Engine
from idyl_live.engine.interruptions import Interrupted
from idyl_live.modules import files
from idyl_live.modules.faults import is_ours

# Counted in looks, not read from a clock, so that a suspended laptop makes no process a hog.
_LOOK_EVERY = 0.1
_LOOKS_ALLOWED = 10
_LOOKS_AFTER_CTRL_C = 3

# Only ever sent from within, to reach the main thread without being mistaken for Ctrl-C.
_SIGNAL = signal.SIGUSR1 if hasattr(signal, "SIGUSR1") else signal.SIGABRT


def _signal_main_thread() -> None:
    if hasattr(signal, "pthread_kill"):  # this also wakes a module that sleeps or waits
        signal.pthread_kill(threading.main_thread().ident or 0, _SIGNAL)
    else:
        _thread.interrupt_main(_SIGNAL)


def _may_interrupt(frame: FrameType) -> bool:
    """Only in generated code, a user's module or a write to a stuck pipe, where no timer or frame is half changed."""
    if frame.f_code.co_filename == GENERATED_FILE or frame.f_code is files.write.__code__:
        return True
    caller = frame
    while caller.f_back and caller.f_code.co_filename != GENERATED_FILE and not is_ours(caller.f_code.co_filename):
        caller = caller.f_back
    return caller is not frame and caller.f_globals.get("__name__") == "idyl_live.modules.adapters"


class HogWatch:
    """The engine must run in the main thread, where Python runs signal handlers."""

    def __init__(self, engine: Engine, has_input: Callable[[], bool]) -> None:
        self._engine = engine
        self._has_input = has_input
        self._target: object = None
        self._unwanted: object = None
        self.is_busy = False  # set by the driver while the engine has the floor
        self.is_ending = False
        signal.signal(_SIGNAL, self._handle)
        threading.Thread(target=self._run, name="hog watch", daemon=True).start()

    def _running(self) -> object:
        """Stays equal for as long as one process computes in one instant."""
        world = self._engine.world
        return (world.now, world.timeline) if self.is_busy else None

    def interrupt(self) -> None:
        """Ctrl-C: cut short what is being computed now, if it turns out to be no ordinary tick."""
        self._unwanted = self._running()

    def _is_hog(self, running: object, looks: int) -> bool:
        if self.is_ending or (running == self._unwanted and looks >= _LOOKS_AFTER_CTRL_C):
            return True
        # An edit that waits may be the very cure. An expression was asked for, so only the music outranks it.
        is_process = self._engine.world.timeline.process is not None
        return looks >= _LOOKS_ALLOWED and (self._engine.is_holding_others_up() or (is_process and self._has_input()))

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if frame and _may_interrupt(frame) and self._target == self._running():
            self._target = None
            raise Interrupted

    def _run(self) -> None:
        seen, looks = None, 0
        while True:
            sleep(_LOOK_EVERY)
            running = self._running()
            seen, looks = running, looks + 1 if running and running == seen else 0
            if running and self._is_hog(running, looks):
                self._target = running
            while self._target and self._target == self._running():
                _signal_main_thread()
                sleep(0.001)
