"""Joins the prompt to a live run."""

from idyl_live import __version__
from idyl_live.assist.assistant import Assistant
from idyl_live.live.driver import Driver
from idyl_live.live.host import LiveHost
from idyl_live.live.state_folder import state_folder
from idyl_live.repl.history import history_in
from idyl_live.repl.prompt import Prompt
from idyl_live.repl.tips import Tips
from idyl_live.session.commands import is_quit
from idyl_live.session.inputs import Input


class Console:
    def __init__(self, *, tracing: bool) -> None:
        self._prompt = Prompt()
        self.host = LiveHost(self._prompt.show, None, tracing=tracing)
        self.close = self._prompt.close

    def open(self, driver: Driver, *, vi: bool, greeting: str = "") -> None:
        prompt, core, builder = self._prompt, driver.core, driver.core.builder
        # Leaving must not wait its turn behind a long compile or computation.
        prompt.on_entry = lambda text: driver.quit() if is_quit(text) else driver.submit(Input("entry", text))
        prompt.on_interrupt, prompt.on_end = driver.guard.interrupt, driver.quit
        driver.onlookers.add_panel(prompt.show_snapshot, prompt.has_roll)
        self.host.on_offer = prompt.offer
        playing = (
            f"playing {builder.folders.shown(builder.path)}.\nEdit it and save, or type here." if builder.path else ""
        )
        self.host.say(f"Idƴl Live {__version__}, {greeting or playing or 'ready.'} :help explains, Ctrl-D quits.")
        assistant = Assistant(builder, lambda: core.probes.sources)
        prompt.open(history_in(state_folder()), assistant, Tips(builder.text), vi=vi)
