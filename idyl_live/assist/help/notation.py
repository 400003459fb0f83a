"""Help on the signs between backticks."""

from idyl_live.assist.help.language import entry_of

_TEXTS = {
    "notation pattern `": """`STEP STEP ...`
        A pattern. Its steps share a bar, and `play`, `hit`, `sample`, `midi_note`, `dirt` and `seq` play it.
          ~ a rest, [a b] a subdivided step, <a b> one each bar, a comma layers,
          a*2 faster, a/2 slower, a!3 repeated, a@3 longer, a(3,8) Euclidean,
          {a b c}%4 a polymeter, 0 .. 3 a range, a? by chance, a | b one of them.
        `:help` explains each sign, and `:help patterns` lists the transforms.
        Example: hit(`bd*4, [~ hh]*4, ~ <sd [sd cp]>`)""",
    "~ -": """~
        In a pattern, a rest. `-` means the same.
        Example: hit(`bd ~ ~ sd`)""",
    "[ ] []": """[STEP STEP ...]
        In a pattern, steps that share the time of one.
        Example: hit(`bd [hh hh] sd [hh [hh hh]]`)""",
    ".": """STEPS . STEPS
        In a pattern, it makes groups that share the time equally, as square brackets do.
        Example: hit(`bd sd . hh hh hh`)""",
    "< > <>": """<STEP STEP ...>
        In a pattern, one of these steps in each cycle, in turn.
        Example: play(`c <e f> g <b a>`)""",
    ",": """STEPS, STEPS
        In a pattern, layers that play at the same time. In brackets they make a chord.
        Example: play(`[c,e,g] [c,f,a]`)""",
    "*": """STEP*N
        In a pattern, the step plays N times as fast. N can be a pattern too.
        Example: hit(`bd*2 hh*<2 3>`)""",
    "/": """STEP/N
        In a pattern, the step is spread over N cycles.
        Example: play(`[c e g b]/2`)""",
    "!": """STEP!N
        In a pattern, the step is there N times. Alone, `!` repeats it once.
        Example: hit(`bd!3 sd`)""",
    "@ _": """STEP@N
        In a pattern, the step is N times as long as the others. Each `_` after a step adds one to its length.
        Example: play(`c@3 e g _`)""",
    "( ) ()": """STEP(HITS,STEPS,ROTATION)
        In a pattern, so many hits spread evenly over so many steps. The rotation moves them later, and is optional.
        Example: hit(`bd(3,8), hh(5,8,2)`)""",
    "{ } {} %": """{STEPS, STEPS}%N
        In a pattern, a polymeter. Each layer plays N of its steps in a cycle, and goes round by itself.
        With no `%N`, the first layer sets the number.
        Example: play(`{c eb g}%8`)""",
    "..": """FIRST .. LAST
        In a pattern, each whole step from the first number to the last, in the time of one step.
        Example: play(`60 .. 67`)""",
    "?": """STEP?CHANCE
        In a pattern, each event of the step is dropped with that chance, which is 0.5 if you leave it out.
        Example: hit(`hh*16?0.3`)""",
    "|": """STEPS | STEPS
        In a pattern, one of these is chosen by chance in each cycle.
        Example: hit(`bd [sd | cp | rim]`)""",
    ":": """WORD:N
        In a pattern, sample N of that name, from 0, in a bank or in SuperDirt. The built-in kit has one of each.
        Example: hit(`bd:1 sd:3`)""",
}

SIGNS = {word: entry_of(word, text, "notation") for words, text in _TEXTS.items() for word in words.split()}
