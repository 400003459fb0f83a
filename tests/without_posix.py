"""A pytest plugin that takes away what Windows lacks, to show that the tests still collect there."""

import os
import signal
import socket
import subprocess  # noqa: F401  it looks for these as it loads
import sys

import pexpect
import platformdirs  # noqa: F401  it goes by the system's name

del pexpect.spawn
sys.modules.update(dict.fromkeys(("fcntl", "pty", "resource", "termios", "tty")))
for owner, names in (
    (os, "fork forkpty geteuid getuid killpg mkfifo nice openpty sched_getaffinity"),
    (signal, "SIGALRM SIGCONT SIGHUP SIGKILL SIGQUIT SIGSTOP SIGUSR1"),
    (socket, "AF_UNIX"),
):
    for name in names.split():
        delattr(owner, name)
