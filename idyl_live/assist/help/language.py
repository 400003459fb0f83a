"""Help on keywords and signs. Each text is a form, then what a docstring would hold."""

from inspect import cleandoc

from idyl_live.assist.help import comments
from idyl_live.assist.help.entries import Entry

_TEXTS = {
    "process": """process NAME, dur=TIME: { ... }
        Statements that play together. Each runs again whenever something that it depends on ticks.
        The name and `dur=` are optional. A process of one statement fits on a line, as in
        `kick: on metro(1b): hit("kick")`, and typing it again with a change replaces it.
        Example: process beat: {
                     on metro(1b): hit("kick")
                 }""",
    "on": """on TRIGGER: BODY
        Runs the body at each trigger. For a number or a comparison, write `on trigger(x)`.
        Several statements go in braces.
        Example: on euclid(3, 8, 0.25b): hit("clap")""",
    "each in": """each NAME in RANGE, dt=TIME: BODY
        Runs the body for each value of a range. The turns come at once, or `dt` apart if that is given.
        Example: each i in 0..3, dt=0.25b: play(60 + 4 * i)""",
    "..": """FIRST..LAST..STEP
        A range, for `each` or to fill a flow. Both ends are included, and the step is optional.
        Example: [i in 0..12..3 : 60 + i]""",
    "catch": """catch x::SIGNAL: BODY
        Runs the body once, when the signal is first `!` or not 0. `x::end` comes when a temporal function stops.
        Example: row = seq([60, 67], 1b)
                 catch row::tick: hit("crash")""",
    "flow [ []": """flow NAME = [SLOT, ...]
        A sequence of values that wraps around. `f[2]` reads a slot, `f[0.5]` the one halfway through,
        and `f[trigger]` the next at each trigger. `flow { a: [...]  b: [...] }` has members, read as `.a`.
        Example: flow riff = [60, 63, 67]
                 play(riff[metro(0.5b)])""",
    "import": """import("NAME")
        Brings in the names of a library: `music`, `chaos` or a file of your own.
        After `m = import("music")` they are `m::c4` and so on.
        Example: import("music")
                 play([c4, e4, g4])""",
    "module": """module("NAME")
        Brings in the names of a module: `midi`, `csound`, `pd`, `score`, `serial` or one of your own.
        `synth` and `osc` are always there.
        Example: module("midi")
                 midi_ports_out()""",
    "|>": """NAME(..., dt=TIME) = OUTPUT |> { BODY }
        Gives a temporal function a body, which runs at each step. Each call keeps its own variables,
        which start at 0, and `age` is its age in milliseconds.
        Example: climb(dt=0.5b) = n |> { n = (n + 5) % 12 }
                 play(60 + climb())""",
    "init": """init: { BODY }
        Sets a temporal function's variables, once, when its call is created.
        Example: fall(dt=0.5b) = n |> {
                     init: { n = 12 }
                     n = fmod(n - 1, 13)
                 }
                 play(60 + fall())""",
    "emit": """emit NAME = VALUE
        Assigns a variable of a temporal function, and publishes it as the signal `x::NAME`.
        Example: steps(dt=0.5b) = n |> {
                     n = n + 1
                     emit bar = trigger(n % 4 == 1)
                 }
                 step = steps()
                 on step::bar: hit("kick")""",
    "::": """x::NAME
        A signal that a temporal call emits, or a name in a namespace.
        Example: row = seq([60, 67], 1b)
                 on row::tick: play(row)""",
    "dt": """dt=TIME
        The time between the ticks of a temporal function. A function with a `dt` parameter is clocked.
        A time is written `250ms`, `2s` or `1b` (beats), or as a period: `4hz`, `90bpm`.
        Example: on metro(dt=0.5b): hit("hat")""",
    "@": """@(TIME): BODY
        Runs the body once, that much later.
        Example: @(2b): hit("crash")""",
    "? ;": """CONDITION ? IF_FALSE; IF_TRUE
        Chooses one option by its position, so the option for false comes first.
        There may be more than two, and `c ? a` is `c ? _; a`.
        Example: play(counter(0.5b) % 4 == 0 ? 60; 72)""",
    "'": """'(x, LENGTH)
        A delay. `'(x)` is the previous update of x, `'(x, 3)` the third last,
        and `'(x, 150ms)` repeats each update that much later.
        Example: on '(metro(1b), 0.75b): hit("rim")""",
    "!": """!
        A trigger: something happens now. It is live for one instant, and then reads as `_`.
        As a number it is 1. A parameter marked `name!` makes its function step at each trigger.
        Example: on [!, _, !, !][metro(0.25b)]: hit("hat")""",
    "_": """_
        A rest: no trigger, or no note. As a number it is 0.
        Example: play([60, _, 67, _][metro(0.25b)])""",
    "start": """start PROCESS
        Starts a process, or restarts it, just after this instant.
        Example: process fill, dur=1b: { hit("tom") }
                 on metro(4b): start fill""",
    "stop": """stop PROCESS
        Ends a process, and drops its state. Alone it ends all, or in a temporal function just that call.
        Example: process hum: { drone(48) }
                 @(4b): stop hum""",
    "pause": """pause PROCESS
        Holds a process where it is, until `resume`. Alone, it means this process.
        Example: process hum: { drone(48) }
                 @(2b): pause hum""",
    "resume": """resume PROCESS
        Lets a paused process go on.
        Example: process hum: { drone(48) }
                 @(1b): pause hum
                 @(2b): resume hum""",
}


def entry_of(word: str, text: str, origin: str) -> Entry:
    form, _, rest = cleandoc(text).partition("\n")
    return Entry(word, form, *comments.read(rest), origin=origin)


SYNTAX = {word: entry_of(word, text, "syntax") for words, text in _TEXTS.items() for word in words.split()}
