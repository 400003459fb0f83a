"""Clocks, tempo and beats."""

from tests.language.notation import played, table


@table(
    ("text", "lines"),
    {
        "the main clock": (
            "print(tempo(), bpm(), tempo(clock()), bpm(clock()), clock()(2b))",
            "0 120 120 120 120 1000ms",
        ),
        "both ways to write a tempo": ("tempo(140bpm)  print(bpm())  tempo(60)  print(bpm())", "0 140 / 0 60"),
        "the tree": (
            "a = clock(60)  b = clock(30, parent=a)  c = clock(50, parent=0) tempo(240)  print(bpm(a), bpm(b), bpm(c))",
            "0 120 60 50",
        ),
        "down and not up": (
            "a = clock(60)  b = clock(30, parent=a)  tempo(a, 90)  print(bpm(), bpm(a), bpm(b))",
            "0 120 90 45",
        ),
        "a new ratio": ("a = clock(60)  tempo(a, 240)  tempo(60)  print(bpm(a))", "0 120"),
        "beats of a clock": (
            "c = clock(60)  print(c(2b), c(), beat(2), beat(c, 2), beat(2, c))",
            "0 2000ms 1000ms 1000ms 2000ms 2000ms",
        ),
        "milliseconds pass through": ("c = clock(60)  print(c(30ms), beat(30ms), beat(c, 30ms))", "0 30ms 30ms 30ms"),
        "ticks of a clock": ("c = clock(300)  print(counter(dt=c(1b)))", "0 0 / 200 1"),
        "a clock called clock": ("clock = clock(300)  print(clock(2b))", "0 400ms"),
        "sync": ("on sync(0.25b): print(1)", "125 1 / 250 1"),
        "sync on a clock's own grid": (
            "c = 0  @(50ms): { c = clock(600)  }  k = clock(400)  on sync(k, 1b): print(1)",
            "150 1 / 300 1",
        ),
        "phasor": ("print(phasor(0.5b, dt=100ms))", "0 0 / 100 0.4 / 200 0.8 / 300 0.2"),
        "phasor of a clock": ("c = clock(60)  x = phasor(c, 1b)  @(255ms): print(x)", "255 0.25"),
        "a tick keeps its beat": ("on metro(1b): print(1)  @(100ms): tempo(240)", "0 1 / 300 1"),
        "a wait keeps its beat": ("@(1b): print(1)  @(100ms): tempo(240)", "300 1"),
        "so does each": ("each i in 2, 1b: print(i)  @(100ms): tempo(240)", "0 0 / 300 1"),
        "and dur": ("process p, dur=1b: { print(counter(160ms))  @(100ms): tempo(240) }", "0 0 / 160 1"),
        "milliseconds stay": ("on metro(200ms): print(now())  tempo(60)", "0 0ms / 200 200ms"),
        "a variable called tempo": ("tempo = 90bpm  tempo(tempo)  print(bpm())", "0 90"),
    },
)
def test_clocks(text, lines):
    assert played(text) == lines


def test_a_clock_in_a_constant():
    assert (
        played("print(counter(c(1b)))  @(100ms): tempo(c, 600)", declarations="c = clock(300)") == "0 0 / 150 1 / 250 2"
    )
