"""The printer of cQASM 1.0. A scheduled module is written as bundles, with `skip` between them."""

import re
from collections.abc import Iterable
from typing import Any

from xdsl.dialects.builtin import ModuleOp

from qstrata._base.diagnostics import printable, warn
from qstrata.backends.cqasm.conditions import Reading, evaluate, readings_of
from qstrata.backends.cqasm.flattening import Flattening, Statement
from qstrata.backends.cqasm.spellings import identifier, spelling_of
from qstrata.backends.layout_comment import layout_comment
from qstrata.dialects import qasm, timing
from qstrata.dialects.ir.annotations import annotations_of, split_directive
from qstrata.dialects.ir.fast_ir import ops_under
from qstrata.dialects.ir.locations import error_at, place_of, text_of
from qstrata.dialects.semantics.openql_names import BITS, DISPLAY, ERROR_MODEL, KEEP, SUBCIRCUIT
from qstrata.target.embedding import has_target, target_of
from qstrata.target.names import CQASM_GATES

_INDENT = "    "
_KEYWORDS = frozenset(
    "version qubits map var cond if else for foreach while repeat until continue break set goto".split()
)


def _indexed(register: str, numbers: Iterable[int]) -> str:
    """Index a register with a list of numbers, in which consecutive ones become ranges, as in `q[0:2,5]`."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return f"{register}[{','.join(str(first) if first == last else f'{first}:{last}' for first, last in runs)}]"


def _is_negation(bit: Any, reading: Reading | None) -> bool:
    if reading is None:
        return bool(bit == 1)
    return readings_of(bit) == [reading] and all(evaluate(bit, {reading: state}, {}) != state for state in (0, 1))


class _Writer:
    def __init__(self, module: ModuleOp, flat: Flattening) -> None:
        self.flat, self.is_timed = flat, flat.is_timed
        self.is_bare = not self.is_timed and has_target(module) and target_of(module).name not in CQASM_GATES
        """Whether to write only native gates and comment out the rest, since the oldest QX runs nothing else."""
        self.lines: list[str] = []
        self.bit_values: dict[int, Any] = {}
        """The current value of each measurement bit."""
        self.flipped: set[int] = set()
        """The bits that are temporarily negated, since a condition can only test for ones."""
        self.bundle: list[str] = []
        self.busy: set[int] = set()
        self.clock = self.opened = 0
        self.section, self.sections = "", set[str]()
        self.heading: str | None = None
        """The heading of a sub-circuit that has no statement yet."""

    def _emit(self, line: str) -> None:
        if self.heading is not None:
            self.lines += "", f".{self.heading}"
            self.heading = None
        self.lines.append(_INDENT * bool(self.sections) + line)

    def _close_bundle(self) -> None:
        if self.bundle:
            self._emit(self.bundle[0] if len(self.bundle) == 1 else f"{{ {' | '.join(self.bundle)} }}")
            self.bundle, self.busy, self.clock = [], set(), self.clock + 1

    def advance_to(self, time: int) -> None:
        """Close the bundle and skip to a time.

        Every bundle takes a cycle, so the skip is shorter if zero-duration gates have put the clock ahead.
        """
        self._close_bundle()
        if self.is_timed and time > self.clock:
            self._emit(f"skip {time - self.clock}")
            self.clock = time

    def _add(self, text: str, statement: Statement, wires: list[int]) -> None:
        if not (self.is_timed and self.bundle and statement.time == self.opened and self.busy.isdisjoint(wires)):
            self.advance_to(statement.time)
        self.bundle.append(text)
        self.busy, self.opened = self.busy.union(wires), statement.time

    def _restore_bits(self) -> None:
        if self.flipped:
            self._close_bundle()
            self.bundle, self.flipped = [f"not {_indexed('b', self.flipped)}"], set()
            self._close_bundle()

    def _start_section(self, name: str, iterations: int = 1) -> None:
        name = self.section = identifier(name)
        while name.lower() in self.sections or name.lower() in _KEYWORDS:
            name += "_"
        self.sections.add(name.lower())
        self.heading = f"{name}({iterations})" if iterations > 1 else name

    def _repeat(self, statement: Statement, iterations: int) -> None:
        self._restore_bits()
        self.advance_to(statement.time)
        if self.heading is not None:
            self.sections.discard(self.heading.partition("(")[0].lower())
        self._start_section(self.section or "loop", iterations)
        if iterations == 1 and (slot := timing.slot_of(statement.op)) is not None:
            self.clock += slot.start + slot.duration - statement.time

    def _barrier(self, statement: Statement) -> None:
        directives = dict(map(split_directive, annotations_of(statement.op)))
        if directives or not self.is_timed:
            self.advance_to(statement.time)
        if SUBCIRCUIT in directives and statement.op.parent is self.flat.top:
            self._start_section(directives[SUBCIRCUIT])
        elif shown := next((name for name in directives if name.startswith(DISPLAY)), None):
            self._restore_bits()
            self._emit("# " * self.is_bare + ("display" if shown == DISPLAY else "display_binary"))
        elif not self.is_timed and not directives:
            self._emit(f"# barrier {_indexed('q', statement.qubits)}")

    def _wait(self, statement: Statement) -> None:
        some = f"{_indexed('q', statement.qubits)}, " * (0 < len(statement.qubits) < self.flat.qubits)
        self.advance_to(0)
        self._emit("# " * self.is_bare + f"wait {some}{self.flat.cycles_of(statement)}")

    def _gate(self, statement: Statement) -> None:
        name, angles, is_gate = spelling_of(statement, self.flat)
        cube, op = statement.cube or {}, statement.op
        operands = [*(f"q[{qubit}]" for qubit in statement.qubits), *angles]
        bits = {reading.qubit or 0: state for reading, state in cube.items()}
        if cube and not is_gate:
            raise error_at(op, "cQASM 1.0 cannot measure or prepare a qubit on a condition")
        if any(self.bit_values.get(reading.qubit or 0) is not reading for reading in cube):
            advice = "; if only the schedule puts that first, add a barrier after this, or emit the level gates"
            raise error_at(
                op,
                "cQASM 1.0 has one bit a qubit, and one that this depends on has been written since"
                + advice * self.is_timed,
            )
        if flips := [bit for bit, state in bits.items() if (bit in self.flipped) == bool(state)]:
            self._add(f"not {_indexed('b', flips)}", statement, flips)
            self.flipped.symmetric_difference_update(flips)
        text = f"c-{name} {', '.join([_indexed('b', bits), *operands])}" if cube else f"{name} {', '.join(operands)}"
        self._add(text, statement, [*statement.qubits, *bits])
        if not is_gate:
            self.bit_values[statement.qubits[0]] = statement.reading
            self.flipped.discard(statement.qubits[0])

    def write(self, statement: Statement) -> None:
        if notes := [text for text in annotations_of(statement.op) if text != KEEP and not text.startswith("cqasm.")]:
            self._emit("# " + printable(" ".join(f"@{text}" for text in notes)))
        if statement.iterations is not None:
            self._repeat(statement, statement.iterations)
        elif isinstance(statement.op, qasm.BarrierOp):
            self._barrier(statement)
        elif not isinstance(statement.op, timing.DelayOp):
            self._gate(statement)
        elif not self.is_timed:
            self._wait(statement)

    def finish(self, time: int) -> None:
        """Give each bit its final value, including the bits that the source negates."""
        own = self.flat.bits_of_output(BITS)[: self.flat.qubits] if BITS in self.flat.outputs else ()
        negated = {at: bit for at, bit in enumerate(own) if _is_negation(bit, self.bit_values.get(at))}
        self.bit_values.update(negated)
        self.flipped.symmetric_difference_update(negated)
        self._restore_bits()
        self.advance_to(time)

    def results(self) -> list[str]:
        """Return comments that say which bit holds each result, where that is not obvious."""
        lines, holders = [], {bit: qubit for qubit, bit in self.bit_values.items()}
        for name, (op, value) in self.flat.outputs.items():
            bits = self.flat.bits_of_output(name)
            qubit_of_bit = {at: holders[bit] for at, bit in enumerate(bits) if readings_of(bit) and bit in holders}
            qubit_of_bit |= {
                at: at for at, bit in enumerate(bits) if bit == 1 == self.bit_values.get(at) and name == BITS
            }
            if any(bit != 0 for at, bit in enumerate(bits) if at not in qubit_of_bit):
                lost = f"'{name}' is not all" if readings_of(value) else f"the constant '{name}' is not"
                warn(f"cQASM 1.0 keeps only each qubit's last measurement, so {lost} among its results", place_of(op))
            if qubit_of_bit and (name != BITS or any(at != qubit for at, qubit in qubit_of_bit.items())):
                lines.append(
                    printable("# " + ", ".join(f"{name}[{at}] is b[{qubit}]" for at, qubit in qubit_of_bit.items()))
                )
        return lines


def cqasm_text(module: ModuleOp) -> str:
    flat = Flattening(module, 1)
    writer, pragmas = _Writer(module, flat), list[str]()
    for statement in sorted(flat.statements, key=lambda statement: statement.time):
        writer.write(statement)
    writer.finish(slot.duration if (slot := timing.slot_of(module)) else 0)
    for op in ops_under(module.body.block):
        if isinstance(op, qasm.PragmaOp):
            name, rest = split_directive(text := text_of(op.text))
            is_model = name == ERROR_MODEL and re.fullmatch(r"[\w ,.+-]+", rest, re.ASCII)
            pragmas.append(
                f"error_model {rest}" if is_model else printable(f"# pragma {rest if name == 'cqasm.pragma' else text}")
            )
    heading = ["version 1.0", *layout_comment(module, "#"), f"qubits {flat.qubits}"]
    return "\n".join([*heading, *pragmas, *writer.results(), *writer.lines]) + "\n"
