"""The functions that make and transform patterns. Each takes the pattern first, so `p.name(a)` works too."""

from collections.abc import Callable
from functools import partial, wraps
from inspect import Parameter, Signature
from math import ceil

from quicktions import Fraction

from idyl_live.extension.module import Module
from idyl_live.limits import MAX_PATTERN_EVENTS, MAX_SLOTS, MIN_CYCLE_MS
from idyl_live.runtime import operators
from idyl_live.runtime.flows import flow_of
from idyl_live.runtime.patterns import harmony, structure, time
from idyl_live.runtime.patterns.calling import call
from idyl_live.runtime.patterns.core import BEGIN, END, ONE, VALUE, Asking, Cycles, Event, Query, onsets
from idyl_live.runtime.patterns.making import Maker, as_pattern, remembered
from idyl_live.runtime.patterns.structure import DROP, SOMETIMES, Constant, by_chance, by_cycle, combined, silence
from idyl_live.runtime.sites import Site
from idyl_live.runtime.text import as_string
from idyl_live.runtime.values import REST, Flow, Milliseconds, Pattern, Time, Value, Word, type_name
from idyl_live.syntax.diagnostics import did_you_mean

module = Module("patterns", about="Rhythms and tunes between backticks. See also `:help notation`.")

Transform = Callable[..., Pattern]


def _transform(name: str = "") -> Callable[[Transform], Transform]:
    def register(make: Transform) -> Transform:
        module.native(name or make.__name__)(wraps(make)(lambda site, *given: remembered(site, make, *given)))
        return make

    return register


@_transform()
def pat(site: Site, text: Value) -> Pattern:
    """Reads a string as a pattern. A flow gives one with a step for each slot.

    Example: hit(pat("bd*" + 4))
    """
    return as_pattern(site, text)


@_transform()
def cycle(site: Site, p: Value, length: Value) -> Pattern:
    """Gives the cycles of p that length, in place of a bar of four beats.

    The length can be in beats of any clock, or in milliseconds.

    Example: hit(`bd hh hh`.cycle(3b))
    """
    maker, length = Maker(site, p), length if isinstance(length, Time) else Milliseconds(site.number(length))
    if length.ms < MIN_CYCLE_MS:
        site.warn(f"a cycle lasts at least {MIN_CYCLE_MS:g}ms, so this length is ignored", "give its unit, as in 3b")
        return maker.first
    return maker.made(maker.query, length)


def _events(site: Site, p: Value, since: Value = 0.0, to: Value = 1.0) -> Value:
    """A `[begin, end, value]` for each onset in that span of cycles, in order of time.

    Example: events(`a [b c]`, 0, 2)
    """
    maker = Maker(site, p)
    begin, end = maker.cycles(since), maker.cycles(to)
    if end - begin > MAX_SLOTS // 10:
        raise site.overrun(f"this passes the limit of {MAX_SLOTS // 10:,} cycles")
    spans = ((max(begin, Fraction(at)), min(end, Fraction(at + 1))) for at in range(begin // 1, ceil(end)))
    found = (event for b, e in spans if b < e for event in onsets(site, maker.first, b, e))
    return flow_of(site, (flow_of(site, (float(each[BEGIN]), float(each[END]), each[VALUE])) for each in found))


# Python cannot spell a parameter that is called `from`.
_events.__dict__["__signature__"] = Signature(
    [
        Parameter(name, Parameter.POSITIONAL_ONLY, default=default)
        for name, default in (("site", Parameter.empty), ("p", Parameter.empty), ("from", 0.0), ("to", 1.0))
    ]
)
module.native("events")(_events)


# Time


def _by(site: Site, p: Value, amount: Value, change: Callable[[Query, Cycles], Query]) -> Pattern:
    maker = Maker(site, p)
    return maker.made(maker.by(amount, partial(change, maker.query)))


@_transform()
def fast(site: Site, p: Value, n: Value) -> Pattern:
    """Plays p n times as fast.

    Example: hit(`bd hh sd hh`.fast(`<1 2>`))
    """
    return _by(site, p, n, time.fast)


@_transform()
def slow(site: Site, p: Value, n: Value) -> Pattern:
    """Spreads each cycle of p over n cycles.

    Example: play(`c e g b`.slow(2))
    """
    return _by(site, p, n, time.slow)


@_transform()
def early(site: Site, p: Value, t: Value) -> Pattern:
    """Plays p earlier by t, which is in cycles, or a time such as `0.5b`.

    Example: hit(`bd ~ sd ~`.early(0.125))
    """
    return _by(site, p, t, lambda query, cycles: time.late(query, -cycles))


@_transform()
def late(site: Site, p: Value, t: Value) -> Pattern:
    """Plays p later by t, which is in cycles, or a time such as `0.5b`.

    Example: hit(`hh*4`.late(0.5b))
    """
    return _by(site, p, t, time.late)


@_transform()
def rev(site: Site, p: Value) -> Pattern:
    """Plays each cycle of p backwards.

    Example: play(`c e g b`.rev())
    """
    maker = Maker(site, p)
    return maker.made(time.reverse(maker.query))


@_transform()
def palindrome(site: Site, p: Value) -> Pattern:
    """Plays every second cycle of p backwards.

    Example: play(`c d e g`.palindrome())
    """
    maker = Maker(site, p)
    return maker.made(_in_one_of(2, 1, time.reverse(maker.query), maker.query))


@_transform("iter")
def iterate(site: Site, p: Value, n: Value) -> Pattern:
    """Begins each cycle of p one n-th further on.

    Example: play(`c d e g`.iter(4))
    """

    def turning(query: Query, parts: Cycles) -> Query:
        count = int(parts)
        return by_cycle(lambda at, _: time.late(query, at - at // count - at % count / parts)) if count > 0 else silence

    return _by(site, p, n, turning)


@_transform()
def ply(site: Site, p: Value, n: Value) -> Pattern:
    """Plays each event of p n times, in the time of one.

    Example: hit(`bd sd`.ply(`<1 2 3>`))
    """
    return _by(site, p, n, lambda query, n: structure.squeezed(query, lambda value: time.fast(Constant(value), n)))


@_transform()
def linger(site: Site, p: Value, t: Value) -> Pattern:
    """Repeats the first t of p, where 0.25 is a quarter of the cycle. A negative t takes the end.

    Example: hit(`bd hh sd oh`.linger(`<1 0.5 0.25>`))
    """
    return _by(site, p, t, time.linger)


@_transform()
def swing(site: Site, p: Value, n: Value) -> Pattern:
    """Cuts the cycle into n slices, and delays the second half of each: a shuffle.

    Example: hit(`hh*8`.swing(4))
    """

    def swung(query: Query, slices: Cycles) -> Query:
        inside = time.slow(query, slices)
        halves = structure.sequence([Constant(inside), Constant(time.late(inside, ONE / 6))], [ONE, ONE])
        return time.fast(structure.varying(halves, lambda each: each), slices)

    return _by(site, p, n, swung)


@_transform()
def segment(site: Site, p: Value, n: Value) -> Pattern:
    """Makes n equal events in each cycle, with the values that p holds as they begin.

    Example: play(`c e g`.segment(8))
    """
    return _by(site, p, n, lambda query, n: combined(time.fast(Constant(1.0), n), query, lambda _, value: value))


# Structure


def _is_on(value: Value) -> bool:
    return value != 0 and value is not REST


@_transform()
def struct(site: Site, p: Value, q: Value) -> Pattern:
    """The values of p in the rhythm of q, in which a 0 is a rest.

    Example: play(`<c eb>`.struct(`1 ~ 1 1`))
    """
    maker = Maker(site, p)
    return maker.made(combined(maker.along(q), maker.query, lambda switch, value: value if _is_on(switch) else None))


@_transform()
def mask(site: Site, p: Value, q: Value) -> Pattern:
    """Lets p through, except where q is 0 or has a rest.

    Example: hit(`hh*8`.mask(`<1 [1 0]>`))
    """
    maker = Maker(site, p)
    return maker.made(combined(maker.query, maker.along(q), lambda value, switch: value if _is_on(switch) else None))


@_transform()
def stack(site: Site, p: Value, *others: Value) -> Pattern:
    """Plays the patterns at the same time.

    Example: hit(stack(`bd*4`, `~ sd`))
    """
    maker = Maker(site, p)
    return maker.made(structure.stack([maker.query, *(time.slow(*maker.beside(each)) for each in others)]))


@_transform()
def cat(site: Site, p: Value, *others: Value) -> Pattern:
    """Plays the patterns in turn, for one cycle each.

    Example: play(cat(`c e g`, `f a`))
    """
    return arrange(site, *(part for each in (p, *others) for part in (1.0, each)))


@_transform()
def arrange(site: Site, cycles: Value, p: Value, *more: Value) -> Pattern:
    """Plays the patterns in turn, each for the number of cycles that stands before it.

    Example: hit(arrange(3, `bd sd`, 1, `bd sd*4`))
    """
    maker = Maker(site, p)
    if len(more) % 2:
        site.warn("each pattern needs its number of cycles before it", "as in arrange(2, verse, 1, fill)")
    sections = []
    for count, each in zip((cycles, *more[::2]), (maker.first, *more[1::2]), strict=False):
        query, ratio = (maker.query, ONE) if each is maker.first else maker.beside(each)
        if (length := maker.cycles(count) * (ONE if isinstance(count, Time) else ratio)) > 0:
            sections.append((query, length, 1 / ratio))
    return maker.made(structure.arrangement(*zip(*sections, strict=True)) if sections else silence)


# Variation


def _in_one_of(count: Cycles, turn: int, changed: Query, plain: Query) -> Query:
    def choose(at: int, asking: Asking) -> Query:
        # As in Strudel, which shows only where `late` moves such a cycle into the first bar.
        return silence if at < 0 and at % count else changed if at % count == turn % count else plain

    count = int(count)
    return by_cycle(choose) if count > 0 else plain


def _applied(maker: Maker, f: Value, arguments: tuple[Value, ...], query: Query | None = None) -> Query:
    """What the function makes of the first pattern, or of that query."""
    result = call(maker.site, f, (maker.made(query) if query else maker.first, *arguments))
    if type(result) is not Pattern:
        maker.site.warn(f"the function gave {type_name(result)} and no pattern, so it is left out")
    return maker.along(result) if type(result) is Pattern else query or maker.query


@_transform()
def every(site: Site, p: Value, n: Value, f: Value, *arguments: Value) -> Pattern:
    """Changes the first of every n cycles of p with the function f. Further arguments go on to f.

    Example: hit(`bd hh sd hh`.every(4, fast, 2))
    """
    changed = _applied(maker := Maker(site, p), f, arguments)
    return maker.made(maker.by(n, lambda count: _in_one_of(count, 0, changed, maker.query)))


@_transform()
def last_of(site: Site, p: Value, n: Value, f: Value, *arguments: Value) -> Pattern:
    """Changes the last of every n cycles of p with the function f, as for a fill.

    Example: hit(`bd sd`.last_of(4, ply, 4))
    """
    changed = _applied(maker := Maker(site, p), f, arguments)
    return maker.made(maker.by(n, lambda count: _in_one_of(count, -1, changed, maker.query)))


@_transform()
def off(site: Site, p: Value, t: Value, f: Value, *arguments: Value) -> Pattern:
    """Adds a copy of p that is later by t, and changed by the function f.

    Example: play(`c eb g`.off(0.125, add, 12))
    """
    maker, copies = Maker(site, p), dict[Cycles, Query]()

    def with_copy(delay: Cycles) -> Query:
        if delay not in copies:
            if len(copies) > MAX_PATTERN_EVENTS:
                copies.clear()
            own = Maker(site, maker.first)
            copies[delay] = maker.along(own.made(_applied(own, f, arguments, time.late(own.query, delay))))
        return structure.stack([maker.query, copies[delay]])

    return maker.made(maker.by(t, with_copy))


@_transform()
def superimpose(site: Site, p: Value, f: Value, *arguments: Value) -> Pattern:
    """Adds a copy of p that is changed by the function f.

    Example: play(`c eb g`.superimpose(add, 7))
    """
    changed = _applied(maker := Maker(site, p), f, arguments)
    return maker.made(structure.stack([maker.query, changed]))


@_transform()
def degrade(site: Site, p: Value, chance: Value = 0.5) -> Pattern:
    """Drops each event of p with that chance.

    Example: hit(`hh*16`.degrade(0.3))
    """
    return _by(site, p, chance, lambda query, chance: by_chance(query, float(chance).__le__, DROP))


@_transform()
def sometimes(site: Site, p: Value, f: Value, *arguments: Value) -> Pattern:
    """Changes about half the events of p with the function f.

    Example: hit(`hh*8`.sometimes(ply, 2))
    """
    maker = Maker(site, p)
    changed = _applied(maker, f, arguments, by_chance(maker.query, (0.5).__gt__, SOMETIMES))
    return maker.made(structure.stack([by_chance(maker.query, (0.5).__le__, SOMETIMES), changed]))


# Values


@_transform()
def add(site: Site, p: Value, x: Value) -> Pattern:
    """The same as `p + x`, as a function that you can give to `every` or `off`.

    Example: play(`c e g`.add(12).every(2, add, 7))
    """
    added: Pattern = operators.add(site, as_pattern(site, p), as_pattern(site, x) if type(x) is str else x)
    return added


@_transform("map")
def map_values(site: Site, p: Value, f: Value, *arguments: Value) -> Pattern:
    """Gives each event of p the value that the function f makes of it. A rest drops the event.

    Example: play(`60.2 63.7 67.1`.map(rint))
    """
    maker = Maker(site, p)

    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        events = maker.query(begin, end, asking)
        asking.spend(10 * len(events))
        values = [call(site, f, (each[VALUE], *arguments), each[BEGIN]) for each in events]
        pairs = zip(events, values, strict=True)
        return [(*each[:4], value, each[-1]) for each, value in pairs if value is not None and value is not REST]

    return maker.made(query)


# Harmony


@_transform()
def in_scale(site: Site, p: Value, root: Value, scale: Value) -> Pattern:
    """Makes notes of the degrees in p, where 0 is the root.

    `root` is a note. `scale` is a name, such as "minor" or "dorian", or a flow of semitones. Both can be patterns.

    Example: play(`0 2 4 <6 7>`.in_scale("c4", "minor"))
    """

    def note(given: tuple[Value, Value], name: Value) -> Value:
        steps = list(map(site.number, name.values())) if isinstance(name, Flow) else harmony.SCALES.get(as_string(name))
        if not steps:
            hint = did_you_mean(as_string(name), harmony.SCALES) or f"try: {', '.join(harmony.SCALES)}"
            site.warn(f"there is no scale named '{as_string(name)}'", hint)
            return None
        degree, root = given[0], site.number(given[1])
        if isinstance(degree, Flow):
            return operators.spread(lambda _, each: note((each, root), name), site, degree)
        return site.number(degree) if type(degree) is Word else harmony.in_scale(site.number(degree), root, steps)

    maker = Maker(site, p)
    degrees = combined(maker.query, maker.along(root), lambda *pair: pair)
    return maker.made(combined(degrees, Constant(scale) if isinstance(scale, Flow) else maker.along(scale), note))


@_transform()
def chord(site: Site, p: Value) -> Pattern:
    """Makes chords of names such as `C`, `Am`, `F#m7`, `Bbmaj7` or `Gsus4`.

    The notes all lie in the octave around middle C, so each chord is close to the one before.

    Example: play(chord(`<Cm7 Fm9>`), voice="fm")
    """

    def notes(name: Value) -> Query:
        if found := harmony.chord(as_string(name)):
            return structure.stack(list(map(Constant, found)))
        site.warn(f"there is no chord named '{as_string(name)}'", "as in C, Am, F#m7, Bbmaj7, Gsus4 or Edim")
        return silence

    maker = Maker(site, p)
    return maker.made(structure.squeezed(maker.query, notes))


@_transform()
def arp(site: Site, p: Value, order: Value) -> Pattern:
    """Plays the notes of each chord in p one after another.

    `order` is a pattern of their positions, from 0, which gives the rhythm too. Or it is "up", "down", "updown" or
    "downup", which share out the length of the chord.

    Example: play(chord(`<Am F>`).arp(`0 1 2 1`.fast(2)))
    """

    def notes_of(values: list[Value]) -> list[Value]:
        return [note for each in values for note in (each.values() if isinstance(each, Flow) else (each,))]

    def run(values: list[Value], name: str) -> Query:
        notes = notes_of(values)
        steps = [Constant(notes[at]) for at in harmony.in_order(name, len(notes))]
        return structure.sequence(steps, [ONE] * len(steps)) if steps else silence

    def query(begin: Cycles, end: Cycles, asking: Asking) -> list[Event]:
        found: list[Event] = []
        for since, until, b, e, position, steps in positions(begin, end, asking):
            if position in harmony.ORDERS:
                found += structure.squeezed(chords, partial(run, name=position))(b, e, asking)
                continue
            for _, _, low, high, values, more in chords(b, e, asking):
                if notes := notes_of(values):
                    found.append(
                        (since, until, low, high, notes[int(site.number(position)) % len(notes)], more + steps)
                    )
        return found

    maker = Maker(site, p)
    chords, positions = structure.chords(maker.query), maker.along(order)
    return maker.made(query)
