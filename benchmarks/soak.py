"""A long performance with everything going on at once: python -m benchmarks.soak [MINUTES]

The real command plays in a pseudo-terminal, with the synth on the null device and the stage page open in Chromium,
while its file is saved, OSC arrives and the prompt is typed at. It fails if a numbered message is lost or doubled, if
the page stops lighting up, or if memory grows.
"""

import os
import socket
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path
from select import select
from statistics import linear_regression

import pexpect
from pythonosc.osc_message_builder import build_msg

from benchmarks.common import COMMAND, WOBBLE, probe
from benchmarks.footprint import family, megabytes
from benchmarks.stage import in_chromium
from benchmarks.wire import SO_TIMESTAMPNS, Run, free_port

_DEMO = Path(__file__).parent.parent / "sessions" / "demo.idyl"
_ENTRIES = (
    "root = {pitch}",
    ":watch light + {count}",
    "extra{count} = {count}",
    ":undo",  # with no save in between, so the program itself does not grow
    'process guest: {{ on metro(1b): play({pitch}, voice="bell")  print("guest", {count}) }}',
    ":mute bass",
    "slip{count} + (",
    "mtof({pitch})",
    ":unwatch",
    ":vars drums",
    ":unmute",
    ":help euclid",
)
_ACID = """
cutoff = slider(900, 100, 4000)
squelch(freq) = ladder(saw_osc(freq), cutoff * (0.5 + 3 * perc({decay}ms)), 0.8) * perc(400ms)
process acid: {{
    play(`a1 a1 a2 [~ a1] c2 a1 <g2 e2> {last}`.every(4, rev), voice=squelch)
    fx(echo, 0.75b, feedback=0.4)
    fx(duck)
}}
"""
_COUNT_LIGHTS = """
window.lights = 0;
new MutationObserver((changes) => lights += changes.filter(({ target }) => target.matches(".lit")).length)
  .observe(document, { subtree: true, attributeFilter: ["class"] });
"""
# Caches fill during the first part. After it, more than this is a leak.
_SETTLING, _FLAT_MB_A_MINUTE = 0.4, 0.1
# The synth cannot free the machine code of an instrument, of which there are six versions a minute.
_CODE_MB_A_MINUTE = 6 * 0.05


def _discard_waiting(line: socket.socket) -> None:
    while select([line], [], [], 0)[0]:
        line.recv(256)


def _program(port: int, inlet: int, count: int) -> str:
    ear = f"process ear: {{ m = osc_recv(osc_in({inlet}))  level = slew(m[1] + {count}) }}\n"
    broken = "oops(" * (count % 10 == 9)
    acid = _ACID.format(decay=100 + count // 5, last=33 + count % 12)  # the instrument is new at every fifth save
    return f"{_DEMO.read_text(encoding='utf-8')}{acid}{WOBBLE}{probe(50, port, count)}{ear}{broken}"


def soak(minutes: float, folder: Path, synth: socket.socket, sender: socket.socket, cleanup: ExitStack) -> bool:
    port, inlet, control, path = synth.getsockname()[1], free_port(), free_port(), folder / "set.idyl"
    path.write_text(_program(port, inlet, 0), encoding="utf-8")
    started = [word for name in ("drums", "bass", "pads", "lead", "acid", "probe", "ear") for word in ("-p", name)]
    environment = os.environ | {"IDYL_AUDIO": "null", "XDG_STATE_HOME": str(folder), "TERM": "xterm"}
    arguments = [*COMMAND[1:], str(path), "--listen", str(control), "--web", "0", *started]
    child = pexpect.spawn(COMMAND[0], arguments, env=environment, dimensions=(40, 120))
    child.delaybeforesend = None
    child.expect(rb"(http://[\w.:/?=-]+)[\s\x1b]")
    page = cleanup.enter_context(in_chromium(child.match[1].decode(), 960, 540))
    page.evaluate(_COUNT_LIGHTS)
    _discard_waiting(synth)
    run, done, memory, screen = Run(child, synth, ("127.0.0.1", control)), Counter[str](), [], b""
    last, widest = run.receive(), 0.0
    while last.step < minutes * 6_000:
        arrival = run.receive()
        done["lost or doubled"] += arrival.step != last.step + 1
        done["changes heard"] += arrival.edit != last.edit
        widest, last = max(widest, arrival.ms - last.ms), arrival
        step, count = arrival.step, arrival.step // 100
        sender.sendto(build_msg("/knob", [step % 128, "é"]).dgram, ("127.0.0.1", inlet))
        if step % 10 == 5:
            sender.sendto(build_msg("/idyl/set/cutoff", 300 + step % 3_000).dgram, run.control)
            done["moves of a slider"] += 1
        elif step % 200 == 0:
            path.write_text(_program(port, inlet, step // 200), encoding="utf-8")
            done["saves"] += 1
        elif step % 100 == 30:
            entry = _ENTRIES[count % len(_ENTRIES)].format(count=count, pitch=48 + count % 13)
            child.send(entry + (")\r" if entry.endswith("(") else "\r"))
            done["entries"] += 1
        elif step % 100 == 60:
            commands = (
                ("/idyl/tempo", 90 + count % 40),
                ("/idyl/process/start", "guest"),
                ("/idyl/eval", f"{count} + 1"),
            )
            sender.sendto(build_msg(*commands[count % 3]).dgram, run.control)
            sender.sendto(b"junk", run.control)
            done["OSC commands"] += 1
        with suppress(pexpect.TIMEOUT):
            screen = screen[-20:] + child.read_nonblocking(1 << 16, timeout=0)
            done["faults"] += b"Traceback" in screen or b"a fault in" in screen or b"has died" in screen
            done["shifts of the timeline"] += b"ms behind" in screen
        if step % 1_000 == 0:
            memory.append((step / 6_000, sum(map(megabytes, family(child.pid)))))
    done["steps lit on the page"] = page.evaluate("lights")
    page.wait_for_selector(".lit", timeout=5_000)
    child.send("\x03\x04")
    child.expect(pexpect.EOF)
    settled = memory[int(len(memory) * _SETTLING) :]
    slope = linear_regression(*zip(*settled, strict=True)).slope
    print(f"{last.step:,} ticks;", ", ".join(f"{what}: {count:,}" for what, count in done.items()))
    print(f"the widest gap between two ticks of 10 ms: {widest:.0f} ms")
    print("MB of all processes, by the minute:", *(f"{each:.1f}" for _, each in memory[5::6]))
    print(f"growth from minute {settled[0][0]:.0f} on: {slope:+.3f} MB a minute; exit status {child.wait()}")
    is_flat = slope < _FLAT_MB_A_MINUTE + _CODE_MB_A_MINUTE
    return is_flat and not (done["lost or doubled"] or done["faults"] or child.exitstatus)


if __name__ == "__main__":
    began = time.monotonic()
    with (
        tempfile.TemporaryDirectory() as temporary,
        ExitStack() as stack,
        socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiving,
        socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sending,
    ):
        receiving.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        receiving.bind(("127.0.0.1", 0))
        receiving.settimeout(60)
        has_passed = soak(float(sys.argv[1]) if sys.argv[1:] else 20, Path(temporary), receiving, sending, stack)
    print("passed" if has_passed else "FAILED", f"after {time.monotonic() - began:.0f} s")
    sys.exit(not has_passed)
