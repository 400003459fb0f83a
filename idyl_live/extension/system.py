"""What differs between Windows and the other systems, for processes that must keep time."""

import shlex
import sys
import time
from contextlib import suppress
from typing import Any

_SECONDS_FROM_1601_TO_1970 = 11_644_473_600
_CREATE_NO_WINDOW = 0x0800_0000

if sys.platform == "win32":
    import ctypes

    def wall_time() -> float:
        """Before Python 3.13, `time.time` moves in steps of 15.6 ms here."""
        ticks = ctypes.c_uint64()
        ctypes.windll.kernel32.GetSystemTimePreciseAsFileTime(ctypes.byref(ticks))
        return (ticks.value - _SECONDS_FROM_1601_TO_1970 * 10**7) / 10**7

else:
    wall_time = time.time


def ask_for_fine_timers() -> None:
    """On Windows, a timed wait on a queue or a lock otherwise ends at a tick of 15.6 ms."""
    if sys.platform == "win32":
        ctypes.WinDLL("winmm").timeBeginPeriod(1)
        # Windows 11 ignores that while the window is hidden, unless this throttling is turned off as well.
        power_throttling, version, execution_speed_and_timers = 4, 1, 0x1 | 0x4
        state = (ctypes.c_ulong * 3)(version, execution_speed_and_timers, 0)
        with suppress(AttributeError):
            ctypes.WinDLL("kernel32").SetProcessInformation(
                ctypes.c_void_p(-1), power_throttling, state, ctypes.sizeof(state)
            )


def apart_from_the_terminal() -> dict[str, Any]:
    """Options of `Popen`, for a child that must outlive a closed terminal for long enough to end its notes."""
    if sys.platform == "win32":
        return {"creationflags": _CREATE_NO_WINDOW}  # it gets a hidden console of its own
    return {"start_new_session": True}


def python_command() -> str:
    """This Python, as it is typed into the user's shell."""
    if sys.platform == "win32":
        # PowerShell takes a quoted path for a string, unless `&` comes first.
        is_plain = all(each.isalnum() or each in "\\/:._-" for each in sys.executable)
        return sys.executable if is_plain else "& '" + sys.executable.replace("'", "''") + "'"
    return shlex.quote(sys.executable)
