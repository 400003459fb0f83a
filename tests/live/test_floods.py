"""Too much, too large or ill-meant input, over real UDP."""

import time

import pytest
from pythonosc.osc_message_builder import OscMessageBuilder

from idyl_live.limits import MAX_COMMAND_LENGTH, MAX_CONTROL_RATE, MAX_WAITING_INPUTS, MAX_WAITING_SIZE
from idyl_live.live.input.backlog import Backlog
from idyl_live.live.input.rate_limits import RateLimits
from tests.live.test_control import bundle
from tests.performing import assert_unbroken, command, counter_program, free_port, packet, until
from tests.support import write


def deep(levels):
    data = packet("/idyl/tempo", 99)
    for _ in range(levels):
        data = bundle(data)
    return data


FLOODS = {
    "junk": (b"junk", "not OSC"),
    "commands": (packet("/idyl/tempo"), "a flood"),
    "unknown names": (packet("/idyl/process/stop", "nobody"), "no process named 'nobody'"),
    "unknown addresses": (packet("/what"), "no OSC address /what"),
    "deep bundles": (deep(3_000), "not OSC"),
    "wide bundles": (bundle(*[packet("/idyl/ok")] * 3_000), "a flood"),
    "far future": (bundle(packet("/idyl/tempo", 99), at=time.time() + 86_400), "too far ahead"),
    "long commands": (packet("/idyl/tempo", "(" * 60_000), f"limit of {MAX_COMMAND_LENGTH:,}"),
}


@pytest.mark.parametrize("kind", FLOODS)
def test_a_flood_draws_few_words_and_leaves_music_and_other_senders_alone(listening, port, new_synth, kind):
    synth, flooder, editor = new_synth(), new_synth(), new_synth()
    performance = listening(counter_program(synth.port), "-p", "beat")
    (data, words), began = FLOODS[kind], time.monotonic()
    for _ in range(30):
        for _ in range(200):
            flooder.send(port, data)
        synth.hear_more(1)
    performance.says(words)
    # The kernel may still be dropping what has no room, so ask until it is heard.
    until(lambda: editor.send(port, packet("/idyl/eval", "bpm()")) or synth.hear_more(5) or "120" in performance.lines)
    assert_unbroken(synth)
    assert performance.messages.count(words) <= 1 + (time.monotonic() - began) / 2
    assert performance.end() == 0


def test_a_flood_of_values_is_thinned_and_the_ticks_go_on(perform, new_synth):
    synth, flooder, inlet = new_synth(), new_synth(), free_port()
    listener = f'process ear: {{ m = osc_recv(osc_in({inlet}))  print("ready") }}'
    performance = perform(program=counter_program(synth.port, extra=listener))
    performance.prints("ready")
    data = packet("/x", bytes(60_000))
    until(lambda: flooder.send(inlet, data) or "a flood" in performance.messages)
    synth.hear_more()
    assert_unbroken(synth)


def test_each_sender_has_its_own_ration_which_comes_back():
    now = [100.0]
    rate_limits, loud, quiet = RateLimits(MAX_CONTROL_RATE, lambda: now[0]), ("10.0.0.1", 1), ("10.0.0.2", 1)

    def taken(sender):
        return sum(rate_limits.allows(sender) and not rate_limits.charge(sender, 1) for _ in range(5_000))

    assert taken(loud) == pytest.approx(4 * MAX_CONTROL_RATE, abs=1)
    assert not rate_limits.allows(("10.0.0.1", 2))
    assert rate_limits.allows(quiet)
    now[0] += 1
    assert taken(loud) == pytest.approx(MAX_CONTROL_RATE, abs=1)


def test_made_up_addresses_share_a_ration_and_leave_this_computer_its_own():
    rate_limits, taken = RateLimits(10, lambda: 100.0), 0
    for host in range(5_000):
        sender = f"10.0.{host // 250}.{host % 250}", 1
        taken += rate_limits.allows(sender) and not rate_limits.charge(sender, 1)
    assert taken < 60
    assert rate_limits.allows(("127.0.0.1", 1))


@pytest.mark.parametrize(("size", "room"), [(1, MAX_WAITING_INPUTS), (MAX_WAITING_SIZE // 4, 4)])
def test_a_backlog_is_bounded_in_number_and_in_size(size, room):
    backlog = Backlog()
    assert sum(backlog.admit(size) for _ in range(room + 5)) == room
    backlog.discharge(size)
    assert backlog.admit(size)


@pytest.mark.parametrize(("tag", "number"), [("i", 90), ("f", 90.0), ("d", 90.0), ("h", 90)])
def test_any_kind_of_number_will_do(listening, port, synth, tag, number):
    performance = listening("process a: { print(bpm()) }")
    for address in ("/idyl/tempo", "/idyl/process/start/a"):
        builder = OscMessageBuilder(address)
        builder.add_arg(number, tag)
        synth.send(port, builder.build().dgram)
    performance.prints("90")


def test_control_characters_from_the_network_never_reach_the_terminal(listening, port, synth, tmp_path):
    inlet, sly = free_port(), "\x1b]0;owned\x07\x9b2J\r"
    program = f'process a: {{ m = osc_recv(osc_in({inlet}))  print("own \x1b[1m")  on m::received: print(m) }}'
    performance = listening(program, "-p", "a", "--record", "take", "--trace")
    performance.prints("own \x1b[1m")
    synth.send(inlet, packet("/é" + sly, sly))
    for message in (f"/{sly}",), ("/idyl/process/stop", sly), ("/idyl/eval", sly), ("/idyl/eval", f'"{sly}end"'):
        synth.ask(port, *message)
    until(lambda: len(performance.lines) == 3 + 1)
    assert performance.end() == 0
    replayed = command("render", "take", cwd=tmp_path)
    for text in "\n".join(performance.lines[1:]), performance.messages, replayed.stdout[8:], replayed.stderr:
        assert "\\x1b" in text
        assert not set(text) & set("\x1b\x07\x9b\r")


@pytest.mark.parametrize(("text", "words"), [("short", "12 characters or more"), (None, "no such file")])
def test_a_token_that_will_not_do_is_refused_at_the_start(tmp_path, text, words):
    if text:
        (tmp_path / "token").write_text(text)
    done = command("-c", "", "--listen", str(free_port()), "--token-file", "token", cwd=tmp_path)
    assert (done.returncode, words in done.stderr, "short" in done.stderr) == (1, True, False)


def test_a_save_goes_before_the_code_that_waits_from_the_network(listening, port, synth, tmp_path):
    slow = "import os, time\nopen('began', 'w')\nwhile not os.path.exists('go'): time.sleep(0.01)"
    write({"~/.idyl/modules/slow.py": slow})
    performance = listening('process a: { print("old") }', "-p", "a", "--watch")
    synth.send(port, packet("/idyl/eval", 'module("slow")'))
    until((tmp_path / "began").exists)
    for count in range(1_000):
        synth.send(port, packet("/idyl/eval", f"v = {count}  v"))
        if count % 100 == 0:  # the port itself answers this, and then has room for more
            assert synth.ask(port, "/nowhere")[0] == "/idyl/error"
    (tmp_path / "go").touch()
    performance.prints("0")
    (tmp_path / "set.idyl").write_text('process a: { print("new") }')
    performance.prints("999")
    assert performance.lines.index("new") < performance.lines.index("999")
