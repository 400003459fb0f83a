"""Tells the tests that use the real world from those in logical time, by what their code can reach.

Nobody has to remember a marker: a test that is not found out, and then starts a process or opens a socket, fails.
"""

import os
import socket
import subprocess
from contextlib import contextmanager
from functools import cache
from inspect import unwrap
from types import CodeType, FunctionType, ModuleType

import pytest

_REAL = {"asyncio", "concurrent", "pexpect", "pty", "socket", "subprocess", "threading", "time"}
_DOORS = ((subprocess.Popen, "__init__"), (socket.socket, "__init__"), (os, "fork"), (os, "forkpty"), (os, "openpty"))


def uses_the_real_world(item):
    return any(name.partition(".")[0] in _REAL for name in _modules_of(item))


def uses_jack(item):
    return "tests.jack" in _modules_of(item)


@contextmanager
def real_world_shut():
    def refuse(*arguments, **options):
        pytest.fail("this test uses a process, a socket or a terminal, so mark it with @pytest.mark.real")

    with pytest.MonkeyPatch.context() as patch:
        for owner, name in _DOORS:
            if hasattr(owner, name):
                patch.setattr(owner, name, refuse)
        yield


def _modules_of(item):
    fixtures = (each.func for stack in item._fixtureinfo.name2fixturedefs.values() for each in stack)
    given = item.callspec.params.values() if hasattr(item, "callspec") else ()
    return _modules_reached(item.function, *fixtures, *(each for each in given if isinstance(each, FunctionType)))


@cache
def _modules_reached(*starts):
    """The modules of all that these name, following the functions and classes that are defined under tests/."""
    modules, seen, waiting = set(), set(), list(starts)
    while waiting:
        each = waiting.pop()
        if isinstance(each, ModuleType):
            modules.add(each.__name__)
        elif callable(each) and id(each) not in seen:
            seen.add(id(each))
            home = getattr(each, "__module__", None) or ""
            modules.add(home)
            if home.startswith("tests."):
                waiting += _named_by(each)
    return modules


def _named_by(thing):
    if isinstance(thing, type):
        return [*thing.__bases__, *vars(thing).values()]
    function = unwrap(thing.hypothesis.inner_test if hasattr(thing, "hypothesis") else thing)
    if not isinstance(function, FunctionType):
        return []
    return [function.__globals__.get(name) for name in _names_in(function.__code__)]


@cache
def _names_in(code):
    inner = (_names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return frozenset(code.co_names).union(*inner)
