"""Programs that would fill the memory or hold time still. Each is the body of a process, on line 2."""

DECLARATIONS = (
    'module("midi")  module("serial")  twice(n, dt=1s) = n < 1 ? twice(n - 1) + twice(n - 1); 0  '
    "walk(n) = n < 1 ? walk(n - 1) + walk(n - 1); [1, 2][!]  wrap(f) = { g(x) = f(x)  g }"
)
LONG = 's = "a"  each i in 23: s = s + s  '
MEMORY = "256,000,000 bytes"

RUNAWAYS = {
    "a doubling recursion of instances": ("twice(40)", "100,000 instances"),
    "nested generators of sine": ("[i in 1000 : [j in 1000 : sine(1hz)]]", "100,000 instances"),
    "a doubling recursion of cursors": ("walk(40)", MEMORY),
    "timed bodies": ("on metro(1ms): each i in 1000: @(1000s): 0", "100,000 pending timers"),
    "timed loops": ("on metro(1ms): each i in 1000: each j in 2, dt=1000s: 0", "100,000 pending timers"),
    "bodies with no delay": ("each i in 999: @(0ms): each j in 999: @(0ms): 0", "100,000 pending timers"),
    "delays": ("n = counter(1ms)  x = [i in 1000 : '(n, 1000s)]", "100,000 pending timers"),
    "ends of notes": (
        "h = midi_out(0)  on metro(10ms): each i in 2: midi_note(h, 1, [k in 100 : k], 90, 1000s)",
        "100,000 pending timers",
    ),
    "outputs": ('each i in 60000: osc_out("127.0.0.1", i + 1)', "20,000 open handles"),
    "clocks": ("[i in 1000000 : clock(90)]", "20,000 open handles"),
    "files": ('on metro(1ms): open("f" + now())', "200 open files and ports"),
    "ports": ('each i in 9999: serial_open("absent" + i, 9600)', "200 open files and ports"),
    "OSC": ('h = osc_out("127.0.0.1", 9)  on metro(): each i in 999999: osc_send(h, "/a", i)', "500,000 messages"),
    "lines": ('on metro(): each i in 999999: print("")', "500,000 messages"),
    "long lines": (LONG + "on metro(): print(s)", "500,000 messages"),
    "a file that grows": (LONG + 'h = open("log")  on metro(): write(h, s)', "500,000 messages"),
    "notes": ("on metro(): each i in 9999: play([k in 100 : k])", "50,000 events"),
    "long writes": (LONG + 'h = serial_open("absent", 9600)  on metro(): serial_write(h, s)', "50,000 events"),
    "restarts": ("@(0.001ms): start a", "more than 100 times"),
    "flows in a delay": ("'([counter(1ms) |999999|], 1000)", MEMORY),
    "strings in a delay": (LONG + "'(s + counter(1ms), 1000)", MEMORY),
    "strings in a flow": (LONG + "x = [i in 1000 : s + i]", MEMORY),
    "short strings": ('n = counter(1ms)  \'([i in 1000 : sprintf("%999d", i + n)], 9999)', MEMORY),
    "long timed loops": ("on metro(1ms): each j in 999999, dt=1s: 0", MEMORY),
    "functions within functions": ("f = sin  on metro(1ms): each i in 99999: f = wrap(f)", MEMORY),
    "a format that doubles": ('s = "a"  each i in 40: s = sprintf("%s%s", s, s)', "10,000,000 characters"),
}


def beside_another(statements, ms=6000):
    return f'{DECLARATIONS}\nprocess a: {{ {statements} }}\nprocess b: {{ @({ms - 1}ms): print("on") }}\n'
