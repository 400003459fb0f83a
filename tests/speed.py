"""Settings of the interpreter that make the same work cheaper."""

import gc


def with_room(function):
    """CPython maps and unmaps 16 kB whenever calls cross the end of a block of frames, as the parser's do all the time.

    This frame is just over a megabyte, so it gets a block of two, and all that it calls fits in the rest.
    """
    return function()


with_room.__code__ = with_room.__code__.replace(co_stacksize=1 << 17)


def collect_less():
    """The modules and the thousands of tests last to the end, so no collection need look at them."""
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)
    gc.enable()
