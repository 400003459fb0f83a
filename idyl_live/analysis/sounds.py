"""Finds the functions that a program gives as voices and effects, and checks the calls that give them."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from idyl_live.analysis.processes import Process
from idyl_live.analysis.reuse import KnownSounds
from idyl_live.analysis.sound_library import library_function
from idyl_live.analysis.sources import Call, Sources, call_at, calls_in
from idyl_live.analysis.symbols import Definition
from idyl_live.instruments.synth.names import DRUMS, EFFECTS, SHORT_NAMES, VOICES
from idyl_live.runtime.sounds import EFFECT, FILTERED_VOICE, LIBRARY_KEYS, VOICE, Sound, Use, sound_key, sound_of
from idyl_live.syntax import nodes as n
from idyl_live.syntax.diagnostics import Diagnostic, did_you_mean, error, warning
from idyl_live.syntax.source import Span

# The parameters of a voice that the synth fills.
FILLED = "freq", "note", "gate", "drone"


class _Taker(NamedTuple):
    parameter: str
    role: str
    words: dict[str, str]
    usual: str = ""


_TAKERS = {
    "synth::play": _Taker("voice", VOICE, VOICES, "pluck"),
    "synth::drone": _Taker("voice", VOICE, VOICES, "saw"),
    "synth::hit": _Taker("name", VOICE, DRUMS),
    "synth::fx": _Taker("f", EFFECT, EFFECTS),
    "synth::master": _Taker("f", EFFECT, EFFECTS),
}
# The functions that hand their further arguments on to a sound, each with the parameter that gives that.
SOUND_GIVEN_BY = {key: each.parameter for key, each in _TAKERS.items()}
_PASSED_ON = "cutoff", "attack", "release"


class Sounds(NamedTuple):
    uses: dict[Use, Span]  # each with a call that gives it
    functions: dict[str, Definition]  # by the key of their Sound
    unmarked: set[str]  # those keys, where a name was resolved as a plain function
    problems: list[Diagnostic]
    listening: list[Call]  # those that may name a process to listen to


NO_SOUNDS = Sounds({}, {}, set(), [], [])


def inputs_of(effect: Definition) -> int:
    return 2 if [each.name for each in effect.parameters[:2]] == ["left", "right"] else 1


def settable(function: Definition, role: str) -> tuple[str, ...]:
    names = [each.name for each in function.parameters]
    is_voice = role in (VOICE, FILTERED_VOICE)
    given = [each for each in names if each not in FILLED] if is_voice else names[inputs_of(function) :]
    return tuple(each for each in given if each != "dt")


def find_sounds(sources: Sources, functions: list[Definition], processes: Sequence[Process]) -> Sounds:
    found = Sounds({}, {}, set(), [], [])
    # The program's own come last, and so win over the bundled ones that they hide.
    known = {sound_key(each.key): each for each in sorted(functions, key=lambda each: not each.is_bundled)}

    def note(use: Use, call: Call) -> None:
        found.uses.setdefault(use, call.code.placed.span(call.node))
        if not use.is_quoted:
            found.functions[use.key] = known[use.key]

    for key in [key for key in _TAKERS if key in sources.called]:
        for call in sources.calls_in_declarations(key):
            found.listening.extend([call] * _may_listen(call))
            for use in _follow(found, sources, call, _TAKERS[key], known):
                note(use, call)
        for process in processes:
            given = (process.known and process.known.sounds.get(key)) or _given_by(process, key, found, sources, known)
            for use, place in given.uses.items():
                if use not in found.uses:
                    note(use, call_at(process, key, *place))
            for place in given.listening:
                found.listening.append(call_at(process, key, *place))
    return found


def _given_by(process: Process, key: str, found: Sounds, sources: Sources, known: dict[str, Definition]) -> KnownSounds:
    """This stays the same for as long as nothing that the process mentions is touched."""
    given, problems = KnownSounds({}, []), len(found.problems)
    for position, call in calls_in(process, key):
        given.listening.extend([(position, call.node.id)] * _may_listen(call))
        for use in _follow(found, sources, call, _TAKERS[key], known):
            given.uses.setdefault(use, (position, call.node.id))
    if process.known and len(found.problems) == problems and not found.unmarked:
        process.known.sounds[key] = given
    return given


def _may_listen(call: Call) -> bool:
    return bool(_further(call)) or _TAKERS[call.callee.key].role == EFFECT


def _follow(found: Sounds, sources: Sources, call: Call, taker: _Taker, known: dict[str, Definition]) -> list[Use]:
    given = call.argument(taker.parameter)
    options: dict[str, None] = {} if given else {taker.usual: None}
    is_open = False
    for code, node in sources.of(call.code, given) if given else ():
        symbol = code.unit.uses.get(node.id)
        if isinstance(symbol, Definition | Sound):
            options[sound := sound_key(symbol.key)] = None
            found.functions[sound] = known[sound]
            found.unmarked.update([sound] * isinstance(symbol, Definition))
        else:
            words = [SHORT_NAMES.get(each, each) for each in _words(node)]
            options |= dict.fromkeys(each for each in words if each in taker.words)
            is_open |= not words and not n.is_literal(node)
    found.problems.extend(_check(found, call, taker.role, list(options), is_open))
    return list(_uses(found, call, taker, [*options, *taker.words] if is_open else list(options)))


def check_bodies(functions: list[Definition], sounds: Sounds) -> Iterator[Diagnostic]:
    """A body with no dt makes sense only in a sound function, or in what is plainly meant to become one."""
    suspects = [each for each in functions if each.node.body is not None and not each.temporal]
    sounding = {each.key for root in sounds.functions.values() for each in (root, *root.functions)} if suspects else ()
    for each in suspects:
        if each.key not in sounding and not any(reached.key.startswith(LIBRARY_KEYS) for reached in each.functions):
            message = f"'{each.name}' has a body but no dt or trigger parameter, so it runs its first pass only"
            yield warning(message, each.unit.placed.span(each.node.target))


def check_listening(sources: Sources, sounds: Sounds, processes: Collection[str]) -> Iterator[Diagnostic]:
    """Text that goes to a sound function can only be meant as the name of a process."""
    named = [(call.code, call.node.arguments[0].value) for call in sources.calls("synth::level")]
    for call in sounds.listening:
        further = _further(call)
        named += [(call.code, each.value) for each in further]
        effect = _TAKERS[call.callee.key].role == EFFECT and call.argument("f")
        is_duck = effect and call.code.unit.uses.get(effect.id) is sound_of("::duck")
        if is_duck and sounds.functions["::duck"].is_bundled and not further and "drums" not in processes:
            hint = 'name another, as in fx(duck, "kick")'
            yield warning(
                "'duck' listens to a process named 'drums', and there is none", call.code.placed.span(call.node), hint
            )
    for code, node in (each for pair in named for each in sources.of(*pair)):
        if isinstance(node, n.Text) and node.value not in processes:
            yield warning(
                f"no process named '{node.value}'", code.placed.span(node), did_you_mean(node.value, processes)
            )


def _further(call: Call) -> list[n.Argument]:
    bound = call.code.unit.arguments[call.node.id]
    return [call.node.arguments[at or 0] for at in bound[len(call.callee.signature.parameters) :]]


def _words(node: n.Node) -> list[str]:
    if not isinstance(node, n.Pattern):
        return [node.value.partition(":")[0]] if isinstance(node, n.Text) else []
    from idyl_live.syntax.patterns.tree import atoms

    return [str(word).partition(":")[0] for word, _, _ in atoms(node.tree)]  # type: ignore[arg-type]


def _uses(found: Sounds, call: Call, taker: _Taker, options: list[str]) -> Iterator[Use]:
    for key in options:
        function = found.functions.get(key)
        needs_filter = function and taker.role == VOICE and call.argument("cutoff")
        is_filtered = function and needs_filter and "cutoff" not in settable(function, VOICE)
        for role in (taker.role, FILTERED_VOICE) if is_filtered else (taker.role,):
            yield Use(role, key)


def _check(found: Sounds, call: Call, role: str, options: list[str], is_open: bool) -> Iterator[Diagnostic]:
    """Where a call chooses among sounds, one that has the parameter is enough."""
    name, signature, span = call.callee.name, call.callee.signature, call.code.placed.span
    further = _further(call)
    if role == EFFECT and isinstance(call.code.placed.piece.root, n.Handler):
        hint = "it holds for as long as its line does, so move it out"
        yield error(f"'{name}' cannot stand in a handler", span(call.node), hint)
    if is_open or not options or not (further or any(each in found.functions for each in options)):
        return
    functions = [found.functions.get(each) or library_function(each) for each in options]
    takes = [settable(each, role) for each in functions]
    unnamed = [each for each in further if each.label is None]
    for argument in further:
        if argument.label and not any(argument.label in each for each in takes):
            every = [*(each.name for each in signature.parameters), *(each for names in takes for each in names)]
            hint = did_you_mean(argument.label, every) or f"'{functions[0].name}' has: {', '.join(takes[0]) or 'none'}"
            who = (
                f"neither '{name}' nor '{functions[0].name}' has a"
                if options[0] in found.functions
                else f"'{name}' has no"
            )
            yield error(f"{who} parameter named '{argument.label}'", span(argument), hint)
    labels = {each.label for each in further} | {each for each in _PASSED_ON if call.argument(each)}
    for function, names in zip(functions, takes, strict=True):
        free = [each for each in names if each not in labels]
        if len(unnamed) > len(free):
            message = f"too many arguments: '{function.name}' takes {len(names)} besides its sound"
            yield error(message, span(unnamed[len(free)]), function.signature.usage(function.name))
        for each in function.signature.parameters:
            if each.name in free[len(unnamed) :] and not each.optional:
                hint = f"give it here, as in {each.name}=1, or give it a default"
                yield error(f"'{function.name}' needs an argument for '{each.name}'", span(call.node), hint)
