"""The real command refuses each runaway, with little memory to do it in, and plays on."""

import re
import resource
from concurrent.futures import ThreadPoolExecutor
from subprocess import DEVNULL, run

import pytest

from tests.limits.runaways import RUNAWAYS, beside_another
from tests.performing import COMMAND

ADDRESS_SPACE = 2 << 30
CAPPED = f"import os, resource, sys; resource.setrlimit({resource.RLIMIT_AS}, ({ADDRESS_SPACE},) * 2); "
CAPPED += "os.execv(sys.argv[1], sys.argv[1:])"


@pytest.mark.long
def test_each_runaway_is_refused_under_a_memory_cap(tmp_path):
    def check(name):
        statements, limit = RUNAWAYS[name]
        (folder := tmp_path / name).mkdir()
        (folder / "set.idyl").write_text(beside_another(statements))
        command = [COMMAND[0], "-c", CAPPED, *COMMAND, "render", "set.idyl", "--for", "6s"]
        ended = run(command, cwd=folder, stdin=DEVNULL, capture_output=True, text=True, timeout=180)
        assert re.match(rf"set.idyl:\d+:\d+: error: .*{limit}", ended.stderr), (name, ended.stderr)
        assert ended.stderr.count("error:") == 1, (name, ended.stderr)
        assert ended.stdout[-100:].splitlines()[-1:] == ["on"], name

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(check, RUNAWAYS))
