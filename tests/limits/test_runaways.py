"""The command refuses each runaway, with little memory to do it in, and plays on."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests import forking
from tests.limits.runaways import RUNAWAYS, beside_another

ADDRESS_SPACE = 2 << 30


@pytest.mark.long
def test_each_runaway_is_refused_under_a_memory_cap(tmp_path):
    def check(name):
        statements, limit = RUNAWAYS[name]
        (folder := tmp_path / name).mkdir()
        (folder / "set.idyl").write_text(beside_another(statements))
        ended = forking.run(["render", "set.idyl", "--for", "6s"], 180, cwd=folder, address_space=ADDRESS_SPACE)
        assert re.match(rf"set.idyl:\d+:\d+: error: .*{limit}", ended.stderr), (name, ended.stderr)
        assert ended.stderr.count("error:") == 1, (name, ended.stderr)
        assert ended.stdout[-100:].splitlines()[-1:] == ["on"], name

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(check, RUNAWAYS))
