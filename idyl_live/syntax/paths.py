"""Paths as the system that wrote them reads them, so that a recording finds its files on any other."""

import ntpath
import os
import posixpath
import re
from typing import Any

_OF_WINDOWS = re.compile(r"[A-Za-z]:[\\/]|\\\\")


def system_of(*paths: str) -> Any:
    """`ntpath` or `posixpath`. Only an absolute path tells which."""
    if any(map(_OF_WINDOWS.match, paths)):
        return ntpath
    return posixpath if paths[0].startswith("/") else os.path


def within(folder: str, *names: str) -> str:
    system = system_of(folder, *names)
    path: str = system.normpath(system.join(folder, *names))
    return path


def folder_of(path: str, working: str = "") -> str:
    """`working` is the folder that a relative path starts from."""
    folder: str = system_of(working or path, path).dirname(path)
    return folder
