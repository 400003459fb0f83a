"""Writes the two passes of a sound function as WebAssembly text. runtime/kernels.py describes the result."""

from collections.abc import Iterator
from struct import pack

from idyl_live.compiler.sound.graph import PER_CHANNEL, PER_VOICE, VARIES, Node, Term
from idyl_live.compiler.sound.passes import Pass, Passes
from idyl_live.runtime import kernels as k

_INSTRUCTIONS = {
    **{op: f"f32x4.{op}" for op in "add sub mul div neg abs floor ceil trunc nearest sqrt lt le eq ne".split()},  # noqa: SIM905
    "min": "f32x4.pmin",
    "max": "f32x4.pmax",
    "not": "v128.not",
    "and": "v128.and",
    "or": "v128.or",
    "keep": "v128.and",
    "int and": "v128.and",
    "int or": "v128.or",
    "int xor": "v128.xor",
    "int add": "i32x4.add",
    "int sub": "i32x4.sub",
    "int mul": "i32x4.mul",
    "to int": "i32x4.trunc_sat_f32x4_s",
    "to float": "f32x4.convert_i32x4_s",
}
_SHIFTS = {"shift left": "i32x4.shl", "shift right": "i32x4.shr_s", "shift unsigned": "i32x4.shr_u"}
_SIZES = {"state": 1, "flag": 1, "input": k.INPUT, "line": k.LINE, "table": 2, "level": 1}
_PARAMETERS = (
    "(param $state i32) (param $frame i32) (param $end i32) (param $source i32) (param $out i32) (param $step i32)"
)
_LARGEST = 3.4e38


def _splat(term: float | bool) -> str:
    if isinstance(term, bool):
        return _bits(-term)
    number = term * float("inf") if abs(term) > _LARGEST else term
    return _bits(int.from_bytes(pack("<f", number), "little"))


def _bits(integer: int) -> str:
    return f"v128.const i32x4 {integer} {integer} {integer} {integer}"


def _lane(lane: int) -> str:
    return " ".join(str(4 * lane + byte) for byte in range(4))


# Adding a small number and taking it away again leaves 0 of a denormal, which would be slow to compute with.
_FLUSH = f"{_splat(1e-18)} f32x4.add {_splat(1e-18)} f32x4.sub"


def _load(slot: int) -> str:
    return f"local.get $state v128.load offset={slot * k.SLOT}"


def _store(slot: int, code: str) -> str:
    return f"local.get $state {code} v128.store offset={slot * k.SLOT}"


def _integer(slot: int, lane: int = 0) -> str:
    return f"local.get $state i32.load offset={slot * k.SLOT + 4 * lane}"


def lay_out(passes: Passes) -> tuple[dict[Node, int], int]:
    """The first slot of each leaf that has any, and the number of all."""
    slots, count = {}, k.HEADER
    for node in dict.fromkeys([*passes.states, *passes.later.nodes, *passes.first.nodes]):
        if node.op in _SIZES:
            slots[node], count = count, count + _SIZES[node.op]
    return slots, count


def write_module(passes: Passes, slots: dict[Node, int], *, is_effect: bool, is_joint: bool) -> str:
    first, later = (_Function(each, slots, is_effect, is_joint) for each in (passes.first, passes.later))
    return f'(module (import "synth" "memory" (memory {k.PAGES}))\n{first.begin()}\n{later.run()})'


class _Function:
    def __init__(self, program: Pass, slots: dict[Node, int], is_effect: bool, is_joint: bool) -> None:
        self._program, self._slots, self._is_effect = program, slots, is_effect
        self._numbers = {node: f"$n{at}" for at, node in enumerate(program.nodes)}
        self._writes = [each for each in program.nodes if each.op == "write"]
        self._lanes = 1 if is_joint else 2 if is_effect else k.LANES
        self._is_first = False

    def _whole(self, name: str, *body: str) -> str:
        vectors = [*self._numbers.values(), *(f"{self._numbers[each]}longest" for each in self._writes)]
        vectors += ["$live", "$share", "$glide", "$ease", "$count", "$spare"]
        declared = [f"(local {each} v128)" for each in vectors]
        declared += [f"(local {each} i32)" for each in ("$at", "$stop", "$position")]
        declared += [f"(local {self._numbers[each]}{part} i32)" for each in self._writes for part in ("ring", "mask")]
        return "\n".join([f'(func (export "{name}") {_PARAMETERS}', " ".join(declared), *body, ")"])

    def begin(self) -> str:
        """The other lanes are left as they are."""
        self._is_first, program = True, self._program
        chosen = f"local.get $end i32x4.splat v128.const i32x4 1 2 4 8 v128.and {_bits(0)} i32x4.ne local.set $live"
        kept = [(self._slots[state], self._get(term)) for state, term in program.nexts.items()]
        return self._whole(
            "begin",
            chosen,
            *self._opening(),
            *map(self._compute, program.nodes),
            *(
                _store(slot, f"{code} {_load(slot)} local.get $live v128.bitselect")
                for slot, code in [*kept, (k.LIVE, _bits(-1))]
            ),
            *self._output(),
        )

    def run(self) -> str:
        program = self._program
        changing = [each for each in program.nodes if each in program.nexts]
        rest = [each for each in program.nodes if each not in program.nexts]
        return self._whole(
            "run",
            "local.get $frame local.get $end i32.ge_s if return end",
            f"{_load(k.LIVE)} local.set $live",
            *self._opening(),
            *(f"{_load(self._slots[each])} local.set {self._numbers[each]}" for each in changing),
            "loop $stretch",
            "local.get $end local.set $stop local.get $step if",
            *self._move_inputs(),
            "end",
            *(self._compute(each) for each in rest if not each.depends & VARIES),
            *(self._note_length(each) for each in self._writes if not _varies(each.parts[3])),
            "loop $sample",
            *(self._compute(each) for each in rest if each.depends & VARIES),
            *(self._note_length(each) for each in self._writes if _varies(each.parts[3])),
            *self._output(),
            # All are read before any is set, since one may be the next value of another.
            *(self._get(program.nexts[each]) for each in changing),
            *(f"local.set {self._numbers[each]}" for each in reversed(changing)),
            f"local.get $at i32.const {k.SLOT} i32.add local.tee $at",
            f"local.get $stop i32.const {k.SLOT} i32.mul i32.lt_s br_if $sample end",
            "local.get $stop local.tee $frame local.get $end i32.lt_s br_if $stretch end",
            *(_store(self._slots[each], self._without_denormals(each)) for each in changing),
            *map(self._ask_for_room, self._writes),
        )

    def _opening(self) -> Iterator[str]:
        yield f"local.get $frame i32.const {k.SLOT} i32.mul local.set $at"
        yield f"i32.const {k.POSITION} i32.load i32.const {k.SLOT} i32.mul local.set $position"
        for write in self._writes:
            name, slot = self._numbers[write], self._slot(write.parts[1])
            yield f"{_integer(slot + k.RING)} local.set {name}ring"
            yield f"{_integer(slot + k.RING, 1)} i32.const {k.SLOT} i32.mul local.set {name}mask"

    def _move_inputs(self) -> Iterator[str]:
        yield "local.get $frame local.get $step i32.add local.tee $stop local.get $end"
        yield "local.get $stop local.get $end i32.lt_s select local.tee $stop"
        yield "local.get $frame i32.sub f32.convert_i32_s f32x4.splat local.tee $count"
        yield f"i32.const {k.RATE} v128.load32_splat {_splat(k.SMOOTHING_SECONDS)} f32x4.mul f32x4.div local.set $ease"
        for slot, share in (k.RAMP, "$share"), (k.GLIDE, "$glide"):
            yield f"local.get $count local.get $count {_load(slot)} f32x4.pmax f32x4.div local.set {share}"
            yield _store(slot, f"{_splat(0.0)} {_load(slot)} local.get $count f32x4.sub f32x4.pmax")
        for node in self._slots:
            if node.op == "input":
                slot, share = self._slots[node], "$glide" if node.about == "note" else "$share"
                for moved, goal, part in (k.STRAIGHT, k.GOAL, share), (k.SMOOTH, k.STRAIGHT, "$ease"):
                    way = f"{_load(slot + goal)} {_load(slot + moved)} f32x4.sub local.get {part} f32x4.mul"
                    yield _store(slot + moved, f"{way} {_load(slot + moved)} f32x4.add {_FLUSH}")

    def _output(self) -> Iterator[str]:
        codes = [self._get(each) for each in self._program.outputs]
        if self._is_effect and (len(codes) == 2 or self._lanes == 1):
            right = _lane(4 + self._lanes - 1)
            codes = [f"{codes[0]} {codes[-1]} i8x16.shuffle {_lane(0)} {right} {_lane(0)} {_lane(0)}"]
        for side, code in enumerate(codes):
            place, offset = "local.get $out local.get $at i32.add", f"offset={side * k.BUFFER}"
            others = f"{place} v128.load {offset} local.get $live v128.bitselect"
            yield f"{place} {code} {others if self._is_first else 'local.get $live v128.and'} v128.store {offset}"

    def _without_denormals(self, state: Node) -> str:
        get = self._get(state)
        if state.op == "flag" or _is_integer(self._program.nexts[state]):
            return get
        return f"{get} {get} f32x4.abs {_splat(1e-18)} f32x4.lt v128.andnot"

    def _note_length(self, write: Node) -> str:
        longest = f"{self._numbers[write]}longest"
        return f"local.get {longest} {self._get(write.parts[3])} f32x4.pmax local.set {longest}"

    def _ask_for_room(self, write: Node) -> str:
        slot, longest = self._slot(write.parts[1]), f"local.get {self._numbers[write]}longest local.get $live v128.and"
        return (
            _store(slot + k.LONGEST, f"{_load(slot + k.LONGEST)} {longest} f32x4.pmax")
            + f" {longest} {_load(slot + k.ALARM)} f32x4.gt v128.any_true"
            + f" if i32.const {k.NEEDS_ROOM} i32.const 1 i32.store end"
        )

    def _slot(self, leaf: Term) -> int:
        assert isinstance(leaf, Node)
        return self._slots[leaf]

    def _get(self, term: Term) -> str:
        if not isinstance(term, Node):
            return _splat(term)
        return _bits(term.about) if term.op == "bits" else f"local.get {self._numbers[term]}"

    def _compute(self, node: Node) -> str:
        if node.op == "write":
            return self._write(node)
        code = self._code(node)
        return code and f"{code} local.set {self._numbers[node]}"

    def _code(self, node: Node) -> str:
        op, parts = node.op, node.parts
        # A multiplication and the addition after it are one instruction.
        for at in (1, 0) if op == "add" else (1,) if op == "sub" else ():
            if isinstance(product := parts[at], Node) and product.op == "mul" and _varies(product):
                fused = "f32x4.relaxed_madd" if op == "add" else "f32x4.relaxed_nmadd"
                return " ".join([*map(self._get, (*product.parts, parts[1 - at])), fused])
        if op in _INSTRUCTIONS:
            return " ".join([*map(self._get, parts), _INSTRUCTIONS[op]])
        match op:
            case "select":
                return f"{self._get(parts[1])} {self._get(parts[2])} {self._get(parts[0])} v128.bitselect"
            case "number":
                return f"{self._get(parts[0])} {_splat(1.0)} v128.and"
            case "frac":
                return f"{self._get(parts[0])} {self._get(parts[0])} f32x4.floor f32x4.sub"
            case "state" | "flag" | "input":
                return _load(self._slots[node])
            case "gate" | "seed":
                return _load(k.GATE if op == "gate" else k.SEED)
            case "joining":
                return "local.get $step f32.convert_i32_s f32x4.splat"
            case "rate" | "beat":
                return f"i32.const {k.RATE if op == 'rate' else k.BEAT_MS} v128.load32_splat"
            case "source":
                place = "local.get $source local.get $at i32.add"
                return f"{place} v128.load" if node.about < 0 else f"{place} v128.load32_splat offset={4 * node.about}"
            case "level":
                return f"{_integer(self._slots[node])} local.get $at i32.const 2 i32.shr_u i32.add v128.load32_splat"
            case "room" | "length":
                return _load(self._slot(parts[0]) + 1)
            case "read":
                return self._read(*parts)
            case "look up":
                return self._look_up(*parts)
        if op in _SHIFTS:
            assert isinstance(parts[1], Node)
            return f"{self._get(parts[0])} i32.const {parts[1].about} {_SHIFTS[op]}"
        return ""

    def _in_ring(self, write: Node, back: str = "") -> str:
        name = self._numbers[write]
        within = f"local.get $position local.get $at i32.add {back} local.get {name}mask i32.and"
        return f"{within} local.get {name}ring i32.add"

    def _write(self, write: Node) -> str:
        others = f"{self._in_ring(write)} v128.load local.get $live v128.bitselect" * self._is_first
        return f"{self._in_ring(write)} {self._get(write.parts[2])} {_FLUSH} {others} v128.store"

    def _read(self, write: Term, frames: Term) -> str:
        """The mask cuts off all of `frames` but the whole number in its lowest bits."""
        assert isinstance(write, Node)

        def place(lane: int) -> str:
            return self._in_ring(write, f"{self._get(frames)} i32x4.extract_lane {lane} i32.const 4 i32.shl i32.sub")

        differing = PER_CHANNEL if self._is_effect else PER_VOICE
        if self._lanes == 1 or not (isinstance(frames, Node) and frames.depends & differing):
            return f"{place(0)} v128.load"
        return self._gathered([f"{place(lane)} i32.const {4 * lane} i32.add" for lane in range(self._lanes)])

    def _look_up(self, table: Term, index: Term) -> str:
        place = f"i32.const {2**23 - 1} i32.and i32.const 2 i32.shl {_integer(self._slot(table))} i32.add"
        return self._gathered([f"{self._get(index)} i32x4.extract_lane {lane} {place}" for lane in range(self._lanes)])

    @staticmethod
    def _gathered(places: list[str]) -> str:
        further = (
            f"local.set $spare {each} local.get $spare v128.load32_lane {at}" for at, each in enumerate(places) if at
        )
        return " ".join([f"{places[0]} v128.load32_splat", *further])


def _varies(term: Term) -> bool:
    return isinstance(term, Node) and bool(term.depends & VARIES)


def _is_integer(term: Term) -> bool:
    return isinstance(term, Node) and term.op.startswith("int ")
