"""A real Neovim with the plug-in and no screen, which a test types into and asks about."""

import json
import os
import subprocess
from pathlib import Path
from threading import Timer

from tests.performing import PATIENCE, need, until
from tests.support import ROOT


class Neovim:
    def __init__(self, file, server):
        words = [need("nvim"), "--headless", "-n", "-i", "NONE", "-u", "NORC"]
        for line in (
            f"vim.opt.runtimepath:append([[{ROOT / 'editors' / 'nvim'}]])",
            f"vim.g.idyl_path = [[{server}]]",
            f"dofile([[{Path(__file__).with_name('remote.lua')}]])",
        ):
            words += ["--cmd", f"lua {line}"]
        environment = {name: value for name, value in os.environ.items() if name != "XDG_CONFIG_HOME"}
        self.process = subprocess.Popen(
            [*words, file.name],
            cwd=file.parent,
            env=environment | {"LC_ALL": "C.UTF-8"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            encoding="utf-8",
        )
        until(lambda: self.value("vim.v.vim_did_enter"))

    def run(self, lua):
        print(json.dumps(lua, ensure_ascii=False), file=self.process.stdin, flush=True)
        (watchdog := Timer(PATIENCE, self.process.kill)).start()
        answer = self.process.stdout.readline()
        watchdog.cancel()
        ok, value = json.loads(answer)
        assert ok, value
        return value

    def value(self, expression):
        return self.run(f"return {expression}")

    def type(self, keys):
        self.run(f"vim.api.nvim_feedkeys(vim.api.nvim_replace_termcodes([==[{keys}]==], true, true, true), 'tx', true)")

    @property
    def messages(self):
        return self.value("vim.fn.execute('messages')")

    def says(self, text):
        until(lambda: text in self.messages, lambda: f"{text!r} is not in:\n{self.messages}")

    def lights(self, *wanted):
        """Wait until each, given as "ROW TEXT HIGHLIGHT", has been lit."""

        def seen():
            return set(self.value("vim.tbl_keys(Lit)"))

        until(lambda: seen() >= set(wanted), lambda: f"only {seen()} were lit\n{self.messages}")

    def close(self):
        try:
            self.process.communicate(timeout=PATIENCE)
        finally:
            self.process.kill()
