"""The host of a live session: it holds an instant's output until the driver gives it a deadline."""

import errno
import os
from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING, Any

from idyl_live.extension.device import Setup
from idyl_live.limits import MAX_INPUT_RATE
from idyl_live.live.output.osc_output import OscOutput
from idyl_live.live.output.printer import Line, Printer, Sink
from idyl_live.runtime.events import Event
from idyl_live.runtime.host import Address, Datagram, Deferral, Host
from idyl_live.session.inputs import Input
from idyl_live.session.streams import trace_line
from idyl_live.syntax.diagnostics import Diagnostic, printable, warning

if TYPE_CHECKING:
    from idyl_live.live.input.listener import Listener
    from idyl_live.live.input.packets import Message
    from idyl_live.live.monitor import Monitor
    from idyl_live.live.output.deadline_callbacks import DeadlineCallbacks
    from idyl_live.live.output.devices import DeviceProcess
    from idyl_live.live.output.recorder import Recorder

# Seconds between two warnings of one kind that others can cause at will.
_WARN_AT_MOST_EVERY = 2.0


class LiveHost(Host):
    is_live = True

    def __init__(self, output: Sink, messages: Sink | None, *, tracing: bool = False) -> None:
        """With no sink for `messages`, they share that of the output, and keep their order with it."""
        self.tracing = tracing
        self.makes_sound = os.environ.get("IDYL_AUDIO", "").lower() != "off"
        self.recorder: Recorder | None = None
        self.monitor: Monitor | None = None  # only while someone looks
        self.on_report: Callable[[Diagnostic], None] = lambda diagnostic: None
        self.on_offer: Callable[[str], None] | None = None
        self.on_page: Callable[[str], None] = lambda request: None
        self.on_waveform: Callable[[float, float, str], None] | None = None
        self.on_closed: Callable[[], None] = lambda: None
        self.on_message: Callable[[Input], None] | None = None  # with none, no port is opened
        self.setup = Setup(0.0)
        self.on_latency: Callable[[float], None] = lambda seconds: None
        self.on_published: Callable[[], None] = lambda: None
        self._output = Printer(output, self._unwritable, self._dropped)
        self._messages = Printer(messages, lambda problem: None, lambda count: None) if messages else self._output
        self.osc_output = OscOutput(self.warn)
        self._lines: list[tuple[str, str]] = []
        self._datagrams: list[Datagram] = []
        self._devices: dict[str, DeviceProcess] = {}
        self._events: dict[str, list[tuple[Any, ...]]] = {}  # as their devices get them
        self._callbacks: DeadlineCallbacks | None = None
        self._actions: list[Callable[[], None]] = []
        self._listeners: dict[Address, Listener | None] = {}
        self._warned_at: dict[str, float] = {}

    @property
    def lead(self) -> float:
        """How many seconds the engine runs ahead."""
        return self.setup.latency

    @property
    def has_devices(self) -> bool:
        return bool(self._devices)

    # From the engine

    def print(self, time: float, line: str) -> None:
        self._lines.append((printable(line) if self.escapes else line, "output"))
        if self.monitor:
            self.monitor.note(line)

    def trace(self, time: float, line: str) -> None:
        self._lines.append((trace_line(time, line), "trace"))

    def report(self, time: float, diagnostic: Diagnostic) -> None:
        self.once_recorded(partial(self.say, str(diagnostic), diagnostic.severity))
        self.on_report(diagnostic)

    def status(self, time: float, line: str) -> None:
        self.once_recorded(partial(self.say, printable(line)))

    def code(self, time: float, text: str) -> None:
        self.once_recorded(partial(self.say, printable(text), "code"))

    def offer(self, time: float, code: str) -> None:
        if self.on_offer:
            self.on_offer(code)
        else:
            self.code(time, code)

    def serve_page(self, time: float, request: str) -> None:
        self.on_page(request)

    def interrupted(self, time: float, process: str) -> None:
        if self.recorder:
            self.recorder.event(time, "interrupted", name=process)

    def deferred(self, time: float, deferral: Deferral) -> None:
        if self.recorder:
            self.recorder.event(time, "late", **deferral._asdict())

    def send(self, time: float, datagram: Datagram) -> None:
        self._datagrams.append(datagram)
        if self.monitor:
            self.monitor.note(datagram[1])

    def open_device(self, device: str, home: str, *, wait: bool = True) -> None:
        from idyl_live.live.output.devices import DeviceCallbacks, DeviceProcess

        if device not in self._devices:
            callbacks = DeviceCallbacks(
                self.warn, self.warn_rarely, lambda line: self.say(printable(line)), self._from_device, self._published
            )
            self._devices[device] = DeviceProcess(device, home, self.setup, callbacks)
        if wait:
            self._devices[device].wait_until_ready()

    def _published(self, name: str, value: Any) -> None:
        if name == "waveform":
            if on_waveform := self.on_waveform:
                on_waveform(*value)
            return
        if name == "latency":
            self.setup = self.setup._replace(latency=max(value, self.lead))
            self.on_latency(self.lead)
        self.on_published()

    def _from_device(self, message: tuple[Any, ...]) -> None:
        if self.on_message:
            self.on_message(Input("device", message=message))

    def post(self, time: float, process: str, event: Event) -> None:
        if event.instrument in self._devices:
            self._events.setdefault(event.instrument, []).append(event.message())
        if self.monitor:
            self.monitor.note_event(time, process, event)

    def published(self, device: str, name: str) -> Any:
        return self._devices[device].published.get(name)

    def at_deadline(self, time: float, action: Callable[[], None]) -> None:
        self._actions.append(action)

    def listen(self, address: Address) -> None:
        from idyl_live.live.input.listener import Listener

        listener = None
        if self.on_message:
            listener = Listener(address, partial(self._received, address), self.warn_rarely, self.lead, MAX_INPUT_RATE)
            listener.start()
        self._listeners[address] = listener

    def stop_listening(self, address: Address) -> None:
        if listener := self._listeners.pop(address, None):
            listener.close()

    def take_input(self, on_message: Callable[[Input], None]) -> None:
        """From now on. A replay has had its input from the recording, and so has opened no port."""
        self.on_message = on_message
        for address in list(self._listeners):
            try:
                self.listen(address)
            except OSError as problem:
                self.warn(f"cannot listen on port {address[1]}: {problem.strerror or problem}")

    def _received(self, address: Address, message: "Message", sender: Any) -> None:
        if self.on_message:
            self.on_message(Input("osc", message=(*address, message.address, *message.arguments)))

    # From the driver

    @property
    def has_datagrams(self) -> bool:
        return bool(self._datagrams)

    def ask_for_waveforms(self) -> None:
        """A device sends them only for a moment, so that none is left doing so for no one."""
        for device in list(self._devices.values()):
            device.post(0.0, [("send_waveform",)])

    def release(self, deadline: float) -> None:
        if self._datagrams:
            self.osc_output.post(deadline, self._datagrams)
            self._datagrams.clear()
        while self._events:
            device, events = self._events.popitem()
            self._devices[device].post(deadline, events)
        if self._actions:
            self._release_actions(deadline)
        if self._lines:
            for text, kind in self._lines:
                (self._output if kind == "output" else self._messages).add(Line(deadline, text, kind))
            self._lines.clear()
        if self.monitor and self.monitor.publisher:
            self.monitor.publisher.release(deadline)

    def _release_actions(self, deadline: float) -> None:
        from idyl_live.live.output.deadline_callbacks import DeadlineCallbacks

        self._callbacks = self._callbacks or DeadlineCallbacks(self.warn_rarely)
        self._callbacks.post(deadline, self._actions)
        self._actions = []

    def finish_callbacks(self, patience: float) -> bool:
        return not self._callbacks or self._callbacks.finish(patience)

    def once_recorded(self, job: Callable[[], object]) -> None:
        """No edit is acknowledged before it is in the recording."""
        if self.recorder:
            self.recorder.after(job)
        else:
            job()

    def has_finished(self, patience: float) -> bool:
        devices = list(self._devices.values())
        return (
            self._output.finish(patience)
            and self.finish_callbacks(patience)
            and all(device.has_finished(patience) for device in devices)
        )

    def close(self) -> None:
        devices = list(self._devices.values())
        for device in devices:
            device.begin_closing()
        self.osc_output.close()
        for device in devices:
            device.wait_until_closed()
        self._output.finish(0.15)
        self._messages.finish(0.1)

    # From any thread

    def say(self, text: str, kind: str = "status") -> None:
        self._messages.add(Line(0.0, text, kind))

    def warn(self, message: str, place: str = "") -> None:
        self.say(printable(place and f"{place}: ") + str(warning(message)), "warning")

    def warn_rarely(self, message: str) -> None:
        kind = message[:20]
        if monotonic() - self._warned_at.get(kind, -_WARN_AT_MOST_EVERY) >= _WARN_AT_MOST_EVERY:
            self._warned_at[kind] = monotonic()
            self.warn(message)

    def _unwritable(self, problem: OSError) -> None:
        if problem.errno in (errno.ENOSPC, errno.EFBIG):
            self.warn(f"cannot write the output: {problem.strerror}; playing on without it")
        else:
            self.on_closed()

    def _dropped(self, count: int) -> None:
        self.warn(f"the output was not read fast enough, so {count:,} lines were left out")
