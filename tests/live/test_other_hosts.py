"""What another computer can and cannot do, in network namespaces."""

import socket

import pytest

from tests.namespaces import private_network
from tests.performing import COMMAND, Synth, assert_unbroken, counter_program, packet, until

TOKEN = "a-long-enough-sécret"
PIECE = 'process a: { on metro(20ms): print("a") }'


@pytest.fixture(scope="module")
def hosts():
    with private_network() as network:
        yield network.host(), network.host()


@pytest.fixture
def laptop(hosts):
    return hosts[0]


@pytest.fixture
def tablet(hosts):
    return hosts[1]


@pytest.fixture
def play(laptop, tmp_path):
    started = []

    def start(program, *arguments):
        started.append(laptop.perform("-c", program, *arguments, cwd=tmp_path))
        return started[-1]

    yield start
    for each in started:
        assert each.end() == 0


def send(host, to, *arguments):
    done = host.run(*COMMAND, "send", "--host", to, *arguments)
    return done.returncode, (done.stdout + done.stderr).strip()


def from_tablet(tablet, laptop, port, *packets):
    with tablet.call(socket.socket, socket.AF_INET, socket.SOCK_DGRAM) as line:
        for data in packets:
            line.sendto(data, (laptop.address, port))


def test_by_default_the_control_port_is_shut_to_others(play, laptop, tablet):
    play(PIECE, "--listen").says("listening")
    assert send(tablet, laptop.address, "--start")[0] == 3
    assert send(laptop, "127.0.0.1", "-c", "6 * 7") == (0, "42")


@pytest.mark.parametrize("everywhere", [False, True])
def test_an_opened_port_takes_commands_but_no_code(play, laptop, tablet, tmp_path, everywhere):
    performance = play(PIECE, "--listen-host", "0.0.0.0" if everywhere else laptop.address)
    performance.says("and send no code")
    assert send(tablet, laptop.address, "--start", "a") == (0, "a: started")
    assert send(tablet, laptop.address, "--tempo", "90") == (0, "tempo 90 bpm")
    assert send(tablet, laptop.address, "--stop") == (0, "a: stopped")
    status, words = send(tablet, laptop.address, "-c", 'f = open("made")')
    assert (status, words) == (1, f"code from {tablet.address} was refused: this session has no token")
    for sly in ('1\nf = open("made")', 'open("made")'):
        assert send(tablet, laptop.address, "--tempo", sly)[0] == send(tablet, laptop.address, "--start", sly)[0] == 1
    assert send(laptop, "127.0.0.1", "-c", "6 * 7") == (0, "42")
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize("source", ["file", "environment"])
def test_code_needs_the_token_which_is_never_shown_or_kept(play, laptop, tablet, tmp_path, monkeypatch, source):
    (tmp_path / "token").write_text(TOKEN + "\r\n", encoding="utf-8-sig")
    (tmp_path / "wrong").write_text(TOKEN[:-1] + "x")
    with monkeypatch.context() as patch:
        if source == "environment":
            patch.setenv("IDYL_TOKEN", TOKEN)
        flags = ["--token-file", "token"] * (source == "file")
        performance = play(PIECE, "--listen-host", laptop.address, "--record", "take", "--trace", *flags)
    performance.says("and send code with the token")
    for flags in [], ["--token-file", tmp_path / "wrong"]:
        status, words = send(tablet, laptop.address, "-c", "111", *flags)
        assert (status, "it needs the token" in words) == (1, True)
    assert send(tablet, laptop.address, "-c", "222", "--token-file", tmp_path / "token") == (0, "222")
    misplaced = [("/idyl/eval", TOKEN), ("/idyl/tempo", 80, TOKEN), ("/idyl/process/stop", "a", TOKEN)]
    from_tablet(tablet, laptop, 9000, *(packet(*each) for each in [*misplaced, ("/idyl/eval", TOKEN, "333")]))
    performance.prints("333")
    assert performance.end() == 0
    assert performance.lines == ["222", "333"]
    assert "tempo 80 bpm" in performance.messages
    assert "a-long-enough" not in performance.messages + (tmp_path / "take").read_text()


def test_osc_in_hears_others_only_when_it_is_given_a_host(play, laptop, tablet):
    program = """process: {
        shut = osc_recv(osc_in(9001))
        opened = osc_recv(osc_in(9002, "0.0.0.0"))
        on shut::received: print("shut", shut)
        on opened::received: print("opened", opened)
        print("ready")
    }"""
    performance = play(program)
    performance.prints("ready")
    for port in (9001, 9002):
        from_tablet(tablet, laptop, port, packet("/x", port))
    performance.prints("opened [/x, 9002]")
    assert performance.lines == ["ready", "opened [/x, 9002]"]


def test_receivers_that_are_not_there_cost_the_one_that_is_nothing(play, laptop):
    synth = laptop.call(Synth)
    absent = "".join(
        f'  on m: each i in 4: osc_send(osc_out("10.77.0.{host}", 9), "/x", wide)\n' for host in range(200, 240)
    )
    closed = '  on m: osc_send(osc_out("127.0.0.1", 9), "/x")\n'
    try:
        play(
            counter_program(
                synth.port, extra=f"wide = [j in 250 : j]\nprocess lost: {{\n  m = metro(50ms)\n{absent}{closed}}}"
            )
        )
        until(lambda: len(synth.packets) > 200)
        assert_unbroken(synth)
    finally:
        synth.close()
