"""The ops of a block as OpenQASM 3 statements."""

from collections.abc import Sequence

from xdsl.ir import Block, Operation, SSAValue
from xdsl.traits import IsTerminator

from qstrata.backends.openqasm.classical_statements import (
    argument_for,
    bind_result,
    compute,
    part_of,
    result_from,
    update,
)
from qstrata.backends.openqasm.declared import Declared
from qstrata.backends.openqasm.idling import Idling
from qstrata.backends.openqasm.nesting import Nesting
from qstrata.backends.openqasm.pulses import PulseStatements
from qstrata.backends.openqasm.terms import (
    BIT,
    BOOL,
    DURATION,
    INT,
    OTHER,
    Term,
    as_integer,
    cast,
    literal,
    modern,
    plain,
    real_text,
    source_type,
)
from qstrata.backends.openqasm.writer import Writer
from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.classical.control import LoopExit, enclosing_loop
from qstrata.dialects.classical.storage import source_type_of
from qstrata.dialects.classical.types import first_unsupported
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in
from qstrata.dialects.ir.locations import error_at, text_of, unescape
from qstrata.dialects.ir.values import is_constant_op, primitive_of
from qstrata.dialects.semantics.arithmetic import to_radians
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.target.frames import Frames
from qstrata.transforms.analysis.call_graph import symbol_of


class Statements:
    def __init__(self, writer: Writer, declared: Declared, frames: Frames | None) -> None:
        self.writer, self.declared, self.pulses = writer, declared, PulseStatements(writer, frames)
        self.returns: SourceType | None = None

    def block(self, block: Block, writes_terminator: bool = True) -> None:
        writer = self.writer
        nesting = Nesting(block, writer.body_kind == "gate")
        idling = Idling(writer, block, self.pulses.frames, self.declared.sequence_qubits)
        if not writes_terminator and block.last_op is not None:
            nesting.nested -= {value.owner for value in block.last_op.operands}
        ops = ops_in(block)
        last = ops.pop() if ops and ops[-1].has_trait(IsTerminator) else None
        # A qubit that a statement here acts on needs no `nop`.
        acting = (
            op
            for op in ops
            if isinstance(op, qasm.GateOp | qasm.MeasureOp | timing.DelayOp | pulse.CallOp | pulse.InvokeOp)
        )
        is_box = isinstance(block.parent_op(), timing.BoxOp)
        busy = {qubit for op in acting for qubit in operands_of(op)} if is_box else set()
        for op in ops:
            if isinstance(op, timing.NopOp) and op.qubit in busy and not op.attributes:
                continue
            if op not in self.declared.ops and op not in nesting.absorbed and not is_constant_op(op):
                idling.before(op)
                writer.note(op)
                self._statement(op, nesting)
        idling.finish(last)
        if last is not None and writes_terminator:
            writer.note(last)
            self._terminator(last)

    def _statement(self, op: Operation, nesting: Nesting) -> None:
        writer, is_nested = self.writer, op in nesting.nested
        if isinstance(op, qasm.GateOp):
            box = op.parent_op() if timing.FILLS in op.attributes else None
            self._gate(op, "".join(f"[{writer.text(duration)}]" for duration in (box.operands if box else ())))
        elif (primitive := primitive_of(op)) is not None:
            if (type_ := first_unsupported(op.result_types)) is not None:
                raise error_at(op, f"a value of type {type_} cannot be written as OpenQASM 3")
            compute(writer, op, primitive, is_nested)
        elif isinstance(op, qasm.MeasureOp) or (
            isinstance(op, pulse.CallOp) and op.callee.symbol in self.declared.measurements
        ):
            self._measure(op, nesting)
        elif isinstance(op, pulse.CallOp | pulse.InvokeOp):
            self._routine_call(op)
        elif op.dialect_name() == "pulse":
            self.pulses.write(op, is_nested)
        elif isinstance(op, timing.DurationOfOp):
            indent = writer.indent
            with writer.aside() as lines, writer.braces("durationof(", "})"):
                self.block(op.body.block)
            bind_result(
                writer, op, Term("\n".join(["durationof({", *lines[1:]]).removeprefix(indent), DURATION), is_nested
            )
        elif op.regions:
            self._construct(op)
        elif op.dialect_name() in ("classical", "func"):
            self._classical(op, nesting)
        elif op.results:
            self._name(op, is_nested)
        else:
            self._on_qubits(op)

    def _gate(self, op: qasm.GateOp, duration: str = "") -> None:
        name, params, modifiers, defined = op.call
        given, parts = map(self.writer.term, operands_of(op)), []
        for kind, value in modifiers:
            if kind == "pow":
                term = next(given) if value is None else Term(repr(value), INT)
                parts.append(f"pow({(term if term.type.kind == 'float' else as_integer(term, 'int')).text}) @")
            elif kind != qasm.ANCILLA:
                parts.append(f"{kind} @" if kind == "inv" or value == 1 else f"{kind}({value}) @")
        arguments = [next(given).text if param is None else real_text(param) for param in params]
        if modifiers and modifiers[0].kind == qasm.ANCILLA:
            ancillas = [next(given).text for _ in range(int(modifiers[0].value or 0))]
            self.writer.annotations.append(f"qstrata.ancillas {', '.join(ancillas)}")
        name = self.declared.gates[name] if defined else self.declared.table_gates[name]
        parts.append((f"{name}({', '.join(arguments)})" if params else name) + duration)
        self.writer.say(f"{' '.join(parts)} {', '.join(qubit.text for qubit in given)}".rstrip() + ";")

    def _measure(self, op: Operation, nesting: Nesting) -> None:
        writer, (result,) = self.writer, op.results
        measure = Term(f"measure {writer.text(op.operands[0])}", BIT)
        target = self.declared.measured_into.get(op)
        if (place := nesting.measured_into.get(op)) is not None and place[1] is not None:
            target = part_of(writer.terms[place[0]], writer.term(place[1])).text
        user = op.next_op
        if target is not None:
            writer.assign(Term(target, BIT), measure)
            writer.define(result, Term(target, BIT))
        elif op in nesting.nested and isinstance(user, classical.StoreOp) and writer.terms[user.variable].type == BIT:
            writer.define(result, measure)
        elif result.first_use is None:
            writer.say(f"{measure.text};")
        else:
            saved, writer.annotations = writer.annotations, []
            bit = writer.temporary(BIT)
            writer.annotations = saved
            writer.assign(bit, measure)
            writer.define(result, bit)

    def _name(self, op: Operation, is_nested: bool) -> None:
        """Write an op that stands for a qubit, a register or a stretch."""
        writer, (result,) = self.writer, op.results
        texts = [writer.text(operand) for operand in operands_of(op)]
        if isinstance(op, timing.StretchOp):
            if op.rank:
                writer.annotations.append(f"qstrata.order {op.rank}")
            writer.define(result, Term(writer.name(text_of(op.label)), DURATION))
            writer.say(f"stretch {writer.text(result)};")
            return
        if isinstance(op, timing.BoxLengthOp):
            writer.define(result, writer.temporary(DURATION))
            writer.annotations.append("qstrata.box_length")
            writer.say(f"{writer.text(result)} = 0ns;")
            return
        if isinstance(op, qasm.PhysicalOp):
            text, is_nested = f"${op.index.data}", True
        elif isinstance(op, qasm.RegisterOp):
            text = self.declared.registers.get(operands_of(op), " ++ ".join(texts))
            is_nested = " " not in text
        elif isinstance(op, qasm.SelectOp):
            is_single = op.register.type == qasm.RegisterType(1) and isinstance(op.register.owner, qasm.RegisterOp)
            is_single = is_single and texts[0] not in self.declared.registers.values()
            text = texts[0] if is_single else f"{texts[0]}[{plain(writer.term(op.index))}]"
        else:
            raise error_at(op, f"{op.name} cannot be written as OpenQASM 3")
        if not is_nested:
            name = writer.name(result.name_hint or "l")
            writer.say(f"let {name} = {text};")
            text = name
        writer.terms[result] = Term(text, OTHER)

    def _on_qubits(self, op: Operation) -> None:
        writer, verb = self.writer, op.name.partition(".")[2]
        texts = [writer.text(operand) for operand in operands_of(op)]
        if isinstance(op, timing.WaitOp):
            writer.say(f"delay[{as_integer(writer.term(op.ticks), 'uint').operand} * 1dt] {', '.join(texts[1:])};")
        elif isinstance(op, timing.DelayOp):
            writer.say(f"delay[{texts[0]}] {', '.join(texts[1:])}".rstrip() + ";")
        elif isinstance(op, qasm.ResetOp | qasm.BarrierOp | timing.NopOp):
            writer.say(f"{verb} {', '.join(texts)}".rstrip() + ";")
        elif isinstance(op, qasm.PragmaOp):
            writer.say(" ".join(f"#pragma {text_of(op.text)}".splitlines()))
        elif not isinstance(op, timing.SyncOp):
            raise error_at(op, f"{op.name} cannot be written as OpenQASM 3")

    def _routine_call(self, op: pulse.CallOp | pulse.InvokeOp) -> None:
        writer, given = self.writer, map(self.writer.term, operands_of(op))
        symbol = op.callee.symbol if isinstance(op, pulse.CallOp) else op.gate.data
        qubits = ", ".join(map(writer.text, op.qubits))
        if isinstance(op, pulse.InvokeOp):
            for label, value in op.shared_values.items():
                if (label, False) in writer.shared:
                    writer.assign(writer.shared[label, False], writer.term(value))
            name, terms = self.declared.gates.get(symbol, unescape(symbol)), [next(given) for _ in op.params]
        else:
            name, types, _ = self.declared.routines[symbol]
            constants = zip(op.callee.arguments, types, strict=True)
            terms = [cast(next(given), type_) if known is None else literal(known, type_) for known, type_ in constants]
        if (routine := self.declared.inline.get(symbol)) is not None:
            self._inline_call(op, routine, terms, qubits)
            return
        texts = [
            repr(to_radians(term.number, term.type.width))
            if term.type.kind == "angle" and term.number is not None
            else plain(term)
            for term in terms
        ]
        call = f"{name}({', '.join(texts)}) {qubits}" if texts else f"{name} {qubits}"
        has_pulses = any(type_ in pulse.TYPES for type_ in (*op.operand_types, *op.result_types))
        if op.results and has_pulses:
            self.pulses.assign(op, call, False)
        elif op.results and op.results[0].first_use is not None:
            bind_result(writer, op, Term(call, source_type(op.results[0].type)), False)
        else:
            (writer.say_pulse if has_pulses else writer.say)(f"{call};")

    def _inline_call(
        self, op: pulse.CallOp | pulse.InvokeOp, routine: pulse.Routine, terms: list[Term], qubits: str
    ) -> None:
        writer, arguments = self.writer, routine.body.block.args
        terms = [term if term.number is not None else writer.temporary(term.type, term) for term in terms]
        writer.terms.update(zip(arguments, [*terms, *map(writer.term, op.qubits)], strict=False))
        if isinstance(op, pulse.CallOp):
            writer.say(f"barrier {qubits};")
        self.block(routine.body.block, writes_terminator=False)
        writer.terms.update(zip(op.results, map(writer.term, routine.returned), strict=True))
        if isinstance(op, pulse.CallOp):
            writer.say(f"barrier {qubits};")

    def _classical(self, op: Operation, nesting: Nesting) -> None:
        writer, declared = self.writer, self.declared
        if isinstance(op, classical.VariableOp):
            spelling = op.source_type or op.output
            type_ = source_type(op.result.type.element) if spelling is None else modern(source_type_of(spelling))
            is_hoisted = bool(type_.shape) and writer.must_hoist_arrays
            variable = (writer.hoisted if is_hoisted else writer.declare)(writer.name(text_of(op.label)), type_)
            writer.terms[op.result] = variable
            if is_hoisted:
                writer.assign(variable, literal(0, type_))
        elif isinstance(op, classical.LoadOp):
            bind_result(writer, op, writer.terms[op.variable], op in nesting.nested)
        elif op in nesting.in_place:
            for change in nesting.in_place[op]:
                update(writer, writer.terms[op.operands[1]], change)
        elif isinstance(op, classical.StoreOp):
            writer.assign(writer.terms[op.variable], writer.term(op.value))
        elif op in declared.bits_left and isinstance(op, classical.OutputOp):
            for change in declared.bits_left[op]:
                update(writer, declared.results[op.label.data], change)
        elif isinstance(op, classical.OutputOp):
            writer.assign(declared.results[op.label.data], writer.term(op.value))
        elif isinstance(op, classical.InputOp):
            bind_result(writer, op, declared.results[op.label.data], False)
        elif isinstance(op, classical.AssertOp):
            writer.fail_if(f"!{cast(writer.term(op.condition), BOOL).operand}", text_of(op.message))
        elif "callee" in op.properties:
            self._call(op, op in nesting.nested)
        else:
            raise error_at(op, f"{op.name} cannot be written as OpenQASM 3")

    def _call(self, op: Operation, is_nested: bool) -> None:
        writer, (name, types, result) = self.writer, self.declared.routines[symbol_of(op)]
        terms = [writer.term(operand) for operand in operands_of(op)]
        is_extern = isinstance(op, classical.CallOp)
        given = []
        for term, type_ in zip(terms, types, strict=True):
            if is_extern:
                given.append(argument_for(writer, term, type_))
            else:
                given.append(term if term.type == OTHER else cast(term, modern(type_)))
        borrowed = self.declared.borrowed.get(symbol_of(op), {})
        writer.borrowed.update(borrowed)
        call = f"{name}({', '.join([*map(plain, given), *borrowed])})"
        if result is None or op.results[0].first_use is None:
            writer.say(f"{call};")
        else:
            bind_result(writer, op, result_from(call, result) if is_extern else Term(call, modern(result)), is_nested)
        changed = [term for term, type_ in zip(given, types, strict=True) if is_extern and type_.is_mutable]
        for value, term in zip(op.results[result is not None :], changed, strict=True):
            writer.define(value, term)

    def _assign_in_parallel(self, values: Sequence[SSAValue], results: Sequence[SSAValue]) -> None:
        writer = self.writer
        targets, terms = [writer.terms[result] for result in results], [writer.term(value) for value in values]
        names = {target.text for target in targets}
        terms = [
            writer.temporary(term.type, term) if (term.uncast or term).text in names - {target.text} else term
            for term, target in zip(terms, targets, strict=True)
        ]
        for target, term in zip(targets, terms, strict=True):
            writer.assign(target, term)

    def _terminator(self, op: Operation) -> None:
        writer, values = self.writer, operands_of(op)
        construct = enclosing_loop(op) if isinstance(op, LoopExit) else op.parent_op()
        assert construct is not None
        if isinstance(op, classical.ConditionOp):
            go = cast(writer.term(op.condition), BOOL)
            go = writer.temporary(BOOL, go) if op.values and go.number is None else go
            self._assign_in_parallel(op.values, construct.results)
            writer.say(f"if (!{go.operand}) break;")
        elif isinstance(op, classical.YieldOp | LoopExit | classical.EndOp):
            self._assign_in_parallel(values, construct.results if values else ())
            if not isinstance(op, classical.YieldOp):
                writer.say(f"{op.name.partition('.')[2]};")
        elif values:
            writer.say(f"return {plain(cast(writer.term(values[0]), self.returns or BIT))};")
        elif isinstance(op, classical.ReturnOp):
            writer.say("return;")

    def _nested(self, heading: str, block: Block) -> None:
        with self.writer.braces(heading):
            self.block(block)

    def _construct(self, op: Operation) -> None:
        writer, operands = self.writer, operands_of(op)
        for at, result in enumerate(op.results, -len(op.results)):
            first = writer.term(operands[at]) if isinstance(op, classical.Loop) else None
            variable = writer.temporary(source_type(result.type), first)
            writer.terms.update((name, variable) for name in (result, *(b.args[at] for b in blocks_of(op) if b.args)))
        if isinstance(op, classical.IfOp):
            self._nested(f"if ({cast(writer.term(op.condition), BOOL).text})", op.then.block)
            with writer.aside() as otherwise:
                self._nested("} else", op.otherwise.block)
            if len(otherwise) > 2:
                writer.lines[-1:] = otherwise
        elif isinstance(op, classical.SwitchOp):
            value = writer.term(op.value)
            value = as_integer(value, "int" if value.type.kind == "int" else "uint")
            with writer.braces(f"switch ({value.text})"):
                for labels, body in zip(op.labels, op.bodies, strict=False):
                    self._nested(f"case {', '.join(plain(literal(n, value.type)) for n in labels)}", body.block)
                self._nested("default", op.bodies[-1].block)
        elif isinstance(op, classical.ForOp):
            start, stop, step = (as_integer(writer.term(bound), "int").text for bound in operands[:3])
            counter = op.body.block.args[0]
            writer.terms[counter] = Term(writer.name(counter.name_hint or "i"), INT)
            bounds = f"{start}:{stop}" if step == "1" else f"{start}:{step}:{stop}"
            self._nested(f"for int {writer.text(counter)} in [{bounds}]", op.body.block)
        elif isinstance(op, classical.WhileOp):
            self._while(op)
        elif isinstance(op, timing.BoxOp) and any(
            type(o) is qasm.GateOp and timing.FILLS in o.attributes for o in op.body.ops
        ):
            self.block(op.body.block)
        elif isinstance(op, timing.Enclosure):
            if isinstance(op, timing.ScopeOp):
                writer.annotations.append("qstrata.scope")
            writer.say_verbatim()
            self._nested("box" + "".join(f"[{writer.text(duration)}]" for duration in operands), op.body.block)
        else:
            raise error_at(op, f"{op.name} cannot be written as OpenQASM 3")

    def _while(self, op: classical.WhileOp) -> None:
        writer, last = self.writer, op.test.block.last_op
        with writer.braces("while (true)"):
            start = len(writer.lines)
            self.block(op.test.block)
            if len(writer.lines) == start + 1 and isinstance(last, classical.ConditionOp):
                test = cast(writer.term(last.condition), BOOL).text
                writer.lines[-2:] = [writer.lines[-2].replace("(true)", f"({test})")]
            self.block(op.body.block)
