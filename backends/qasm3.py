"""A program of native gates on physical qubits as OpenQASM 3."""

from collections.abc import Sequence
from itertools import count

from xdsl.dialects.builtin import ModuleOp, i1
from xdsl.ir import Attribute, Block, Operation, SSAValue

from qstrata.backends.qasm3_expressions import (
    Term,
    expression,
    literal,
    real_text,
    signed,
    type_name,
    unsigned,
)
from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.arithmetic import signed as signed_value
from qstrata.dialects.classical.storage import source_type_of
from qstrata.dialects.fast_ir import blocks_of, operands_of, ops_in, ops_under
from qstrata.dialects.locations import error_at, text_of
from qstrata.dialects.semantics import Value, arguments_of, constant_of, defined_by, is_constant_op, primitive_of
from qstrata.dialects.vocabulary import KEYWORDS, STDGATES

_RESERVED = KEYWORDS | {"pi", "π", "tau", "τ", "euler", "ℇ"}


class _Writer:
    def __init__(self, module: ModuleOp) -> None:
        self.top = module.body.block
        ops = ops_in(self.top)
        self.inputs = {op.label.data: op for op in ops if isinstance(op, classical.InputOp)}
        self.outputs = [op for op in ops_under(self.top) if isinstance(op, classical.OutputOp)]
        self.externs = {op.sym_name.data: op for op in ops if isinstance(op, classical.ExternOp)}
        labels = [
            *(op.label for op in self.inputs.values()),
            *(op.label for op in self.outputs),
            *(op.sym_name for op in self.externs.values()),
        ]
        self.taken = {text_of(label) for label in labels}
        self.user_names = {label.data: self._allowed(text_of(label)) for label in dict.fromkeys(labels)}
        self.names: dict[SSAValue, str] = {}
        self.lines: list[str] = []
        self.indent = ""
        self.has_global_temporaries = False
        self.gates: set[str] = set()
        self._numbers = count()
        self._bits_left: dict[Operation, dict[int, Value]] = {}
        for output in self.outputs:
            self._measure_in_place(output)

    def _allowed(self, name: str) -> str:
        return name if name not in _RESERVED else self._fresh(f"{name}_")

    def _fresh(self, name: str) -> str:
        while name in self.taken or name in _RESERVED:
            name += "_"
        self.taken.add(name)
        return name

    def _measure_in_place(self, output: classical.OutputOp) -> None:
        """Have measurements write straight to a register, as a person would and as other tools can read."""
        source, name = source_type_of(output.source_type), self.user_names[output.label.data]
        bits: dict[int, Value] = {} if source.is_register else {0: output.value}
        word: Value = output.value
        while source.is_register and (link := defined_by(word))[0] == "set_bit":
            word, bit, at = link[1]
            bits.setdefault(constant_of(at).value, bit)  # type: ignore[union-attr]
        is_whole = not source.is_register or ((base := constant_of(word)) is not None and not base.value)
        is_alone = sum(other.label == output.label for other in self.outputs) == 1 and output.parent is self.top
        if source.kind != "bit" or not is_whole or not is_alone or output.label.data in self.inputs:
            return
        for position, bit in list(bits.items()):
            if isinstance(bit, SSAValue) and isinstance(bit.owner, qasm.MeasureOp) and bit not in self.names:
                self.names[bit] = f"{name}[{position}]" if source.is_register else name
                del bits[position]
        self._bits_left[output] = bits

    def say(self, line: str) -> None:
        self.lines.append(self.indent + line)

    def text(self, value: Value) -> str:
        known = constant_of(value)
        return self.names[value] if known is None else literal(*known)  # type: ignore[index]

    def term(self, value: Value) -> Term:
        return Term(self.text(value), value.type)

    def temporary(self, type_: str, value: str | None = None) -> str:
        name = self._fresh(f"v{next(self._numbers)}")
        self.has_global_temporaries |= not self.indent
        self.say(f"{type_} {name};" if value is None else f"{type_} {name} = {value};")
        return name

    def define(self, result: SSAValue, value: str | None = None) -> str:
        self.names[result] = self.temporary(
            "duration" if result.type == timing.DURATION else type_name(result.type), value
        )
        return self.names[result]

    def block(self, block: Block) -> None:
        ops = ops_in(block)
        # A register that is written in place needs no copy for each bit that is set.
        unused: set[Operation] = set(self._bits_left)
        for op in reversed(ops):
            if primitive_of(op) == "set_bit" and all(use.operation in unused for use in op.results[0].uses):
                unused.add(op)
        for op in ops:
            if op in self._bits_left or op not in unused:
                self.statement(op)

    def nested(self, heading: str, block: Block, results: Sequence[SSAValue]) -> None:
        self.say(f"{heading} {{")
        self.indent += "  "
        self.body(block, results)
        self.indent = self.indent[:-2]
        self.say("}")

    def body(self, block: Block, results: Sequence[SSAValue]) -> None:
        self.block(block)
        assert block.last_op is not None
        passed = [self.term(value) for value in block.last_op.operands]
        targets = [self.names[result] for result in results]
        stays = [None] * (len(passed) - len(targets))
        texts = [
            self.temporary(type_name(type_), text) if text in targets and text != target else text
            for (text, type_), target in zip(passed, [*stays, *targets], strict=True)
        ]
        for target, text in zip(targets, texts[len(stays) :], strict=True):
            if target != text:
                self.say(f"{target} = {text};")
        if stays:
            self.say(f"if (!{texts[0]}) break;")

    def construct(self, op: Operation) -> None:
        first = (
            operands_of(op)[len(op.operands) - len(op.results) :]
            if isinstance(op, classical.ForOp | classical.WhileOp)
            else ()
        )
        for at, result in enumerate(op.results):
            name = self.define(result, self.text(first[at]) if first else None)
            self.names.update((block.args[at - len(op.results)], name) for block in blocks_of(op) if block.args)
        if isinstance(op, classical.IfOp):
            self.nested(f"if ({self.text(op.condition)})", op.then.block, op.results)
            if op.results or op.otherwise.block.first_op is not op.otherwise.block.last_op:
                self.lines.pop()
                self.nested("} else", op.otherwise.block, op.results)
        elif isinstance(op, classical.ForOp):
            start, stop, step = map(self.integer, operands_of(op)[:3])
            counter = self.names[op.body.block.args[0]] = self._fresh(f"i{next(self._numbers)}")
            self.nested(f"for uint[64] {counter} in [{start}:{step}:{stop}]", op.body.block, op.results)
        elif isinstance(op, classical.WhileOp):
            self.nested("while (true)", op.test.block, op.results)
            closing, self.indent = self.lines.pop(), self.indent + "  "
            self.body(op.body.block, op.results)
            self.indent = self.indent[:-2]
            self.lines.append(closing)
        else:
            self.nested("box" + "".join(f"[{self.text(d)}]" for d in op.operands), op.regions[0].block, op.results)

    def integer(self, value: Value) -> str:
        known = constant_of(value)
        return signed(self.term(value)) if known is None else str(signed_value(known.value, 64))

    def compute(self, op: Operation, primitive: str) -> None:
        result, arguments = op.results[0], arguments_of(op)
        terms = [self.term(argument) for argument in arguments]
        if primitive == "select":
            name = self.define(result, terms[2].text)
            self.say(f"if ({terms[0].text}) {name} = {terms[1].text};")
        elif primitive == "get_bit":
            self.define(result, f"{unsigned(terms[0])}[{self.integer(arguments[1])}]")
        elif primitive == "set_bit":
            name = self.define(result, terms[0].text)
            self.say(f"{name}{'' if result.type == i1 else f'[{self.integer(arguments[2])}]'} = {terms[1].text};")
        elif primitive == "index":
            index, size = signed(terms[0]), self.integer(arguments[1])
            self.say(f"{self.temporary(f'bit[{size}]')}[{index}] = 0; // Faults if the index is out of range.")
            self.define(result, f"uint[64](({index} + {size}) % {size})")
        elif result.type == timing.DURATION:
            self.names[result] = f"({expression(primitive, terms, result.type)})"
        else:
            self.define(result, expression(primitive, terms, result.type))

    def crossing_in(self, text: str, kind: str, type_: Attribute) -> str:
        """A value of a source type, as its type in the IR is written."""
        return f"({text} / 1s)" if kind == "duration" else f"{type_name(type_)}({text})" if kind == "int" else text

    def crossing_out(self, value: Value, kind: str) -> str:
        return f"{self.text(value)} * 1s" if kind == "duration" else self.text(value)

    def output(self, op: classical.OutputOp) -> None:
        name, source = self.user_names[op.label.data], source_type_of(op.source_type)
        if op in self._bits_left:
            for position, bit in sorted(self._bits_left[op].items()):
                self.say(
                    f"{name}[{position}] = {self.text(bit)};" if source.is_register else f"{name} = {self.text(bit)};"
                )
        elif op.value.owner is not self.inputs.get(op.label.data):
            self.say(f"{name} = {self.crossing_out(op.value, source.kind)};")

    def gate(self, op: qasm.GateOp) -> None:
        name, params, modifiers, defined = op.call
        if modifiers or defined:
            raise error_at(op, "only standard gates with no modifiers can be written as OpenQASM 3")
        self.gates.add(name)
        given = iter(operands_of(op))
        arguments = [self.text(next(given)) if param is None else real_text(param) for param in params]
        head = f"{name}({', '.join(arguments)})" if params else name
        self.say(f"{head} {', '.join(map(self.text, given))};")

    def statement(self, op: Operation) -> None:
        if isinstance(op, qasm.GateOp):
            self.gate(op)
        elif isinstance(op, qasm.PhysicalOp):
            self.names[op.result] = f"${op.index.data}"
        elif isinstance(op, qasm.MeasureOp):
            measure = f"measure {self.text(op.qubit)}"
            if op.result in self.names or not op.result.uses:
                self.say(f"{self.names[op.result]} = {measure};" if op.result in self.names else f"{measure};")
            else:
                self.define(op.result, measure)
        elif isinstance(op, qasm.ResetOp | qasm.BarrierOp | timing.DelayOp):
            words = [self.text(operand) for operand in op.operands]
            duration = f"[{words.pop(0)}]" if isinstance(op, timing.DelayOp) else ""
            self.say(f"{op.name.partition('.')[2]}{duration} {', '.join(words)};")
        elif (primitive := primitive_of(op)) is not None:
            self.compute(op, primitive)
        elif isinstance(op, classical.IfOp | classical.ForOp | classical.WhileOp | timing.Enclosure):
            self.construct(op)
        else:
            self.other(op)

    def other(self, op: Operation) -> None:
        if isinstance(op, classical.InputOp):
            text = self.crossing_in(self.user_names[op.label.data], source_type_of(op.source_type).kind, op.result.type)
            is_overwritten = any(other.label == op.label and other.value is not op.result for other in self.outputs)
            self.names[op.result] = self.define(op.result, text) if is_overwritten else text
        elif isinstance(op, classical.OutputOp):
            self.output(op)
        elif isinstance(op, classical.CallOp):
            extern = self.externs[op.callee.root_reference.data]
            kinds = (source_type_of(spelling).kind for spelling in extern.takes)
            call = f"{self.user_names[extern.sym_name.data]}({', '.join(map(self.crossing_out, op.operands, kinds))})"
            if extern.gives is None:
                self.say(f"{call};")
            else:
                self.define(
                    op.results[0], self.crossing_in(call, source_type_of(extern.gives).kind, op.results[0].type)
                )
        elif isinstance(op, classical.AssertOp):
            self.say(f"1 / {self.temporary('int', self.text(op.condition))}; // Faults: {text_of(op.message)}")
        elif isinstance(op, timing.StretchOp):
            self.names[op.result] = self._fresh(text_of(op.label))
            self.say(f"stretch {self.names[op.result]};")
        elif isinstance(op, pulse.CalibrationOp) and op.pattern.data.origin != "target":
            raise error_at(op, "qstrata does not support writing a program's own calibrations as OpenQASM 3")
        elif not (is_constant_op(op) or isinstance(op, _SILENT)):
            raise error_at(op, f"{op.name} cannot be written as OpenQASM 3; compile to native gates first")

    def heading(self, declares_outputs: bool) -> list[str]:
        lines = ["OPENQASM 3.0;", 'include "stdgates.inc";']
        if not self.gates <= STDGATES | {"U"}:
            lines.append('include "qelib1.inc";')
        lines += (f"#pragma {text_of(op.text)}" for op in ops_in(self.top) if isinstance(op, qasm.PragmaOp))
        for label, extern in self.externs.items():
            result = f" -> {extern.gives.data}" if extern.gives else ""
            lines.append(f"extern {self.user_names[label]}({', '.join(t.data for t in extern.takes)}){result};")
        lines += (f"input {op.source_type.data} {self.user_names[label]};" for label, op in self.inputs.items())
        declared = {op.label.data: op.source_type.data for op in self.outputs if op.label.data not in self.inputs}
        return lines + [f"{'output ' * declares_outputs}{t} {self.user_names[label]};" for label, t in declared.items()]


_SILENT = (
    pulse.CalibrationOp,
    qasm.PragmaOp,
    qasm.OpaqueOp,
    classical.ExternOp,
    classical.YieldOp,
    classical.ConditionOp,
)


def qasm3_text(module: ModuleOp) -> str:
    writer = _Writer(module)
    writer.block(writer.top)
    # With no `output`, every global variable is a result, so then the temporaries go in a scope.
    must_be_implicit = not writer.outputs or any(op.label.data in writer.inputs for op in writer.outputs)
    declares_outputs = not must_be_implicit and bool(writer.has_global_temporaries or writer.inputs)
    lines = writer.lines
    if must_be_implicit and writer.has_global_temporaries:
        lines = ["{", *(f"  {line}" for line in lines), "}"]
    return "\n".join(writer.heading(declares_outputs) + lines) + "\n"
