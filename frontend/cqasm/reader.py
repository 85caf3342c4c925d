"""The reader of cQASM 1.0 to 1.2.

Bundles and `skip` only describe a schedule, which the compiler computes again. `wait` is a real delay.
"""

import re
from collections.abc import Callable
from contextlib import ExitStack

from xdsl.dialects.builtin import ModuleOp, i1, i64
from xdsl.ir import Operation, SSAValue

from qstrata.dialects import classical, qasm, timing
from qstrata.dialects.ir.annotations import annotate
from qstrata.dialects.ir.builder import FALSE, TRUE, Builder
from qstrata.dialects.ir.fast_ir import ops_after
from qstrata.dialects.ir.locations import text_attr
from qstrata.dialects.ir.values import Value
from qstrata.dialects.qasm.attributes import record_limits
from qstrata.dialects.semantics.openql_names import DISPLAY, ERROR_MODEL, SUBCIRCUIT, meaning_of
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.cqasm.circuit import INTEGER, Circuit
from qstrata.frontend.cqasm.expressions import Bits, Expressions, Operand, Qubits, Variable
from qstrata.frontend.source import Reading, Source

_ENDS = ("\n", ";", "|", "}", "@", "")
_UNSUPPORTED = ("goto", "measure_parity", "load_state", "reset-averaging", "u")
_NUMBERED = re.compile(r"\b(q|b|breg)\s*[\[(]([\d\s,:]*)", re.IGNORECASE)


class _Reader(Expressions):
    def __init__(self, source: Source, reading: Reading) -> None:
        super().__init__(source, reading.limits.nesting)
        self.limits, self.loops = reading.limits, 0
        self.annotations: list[str] = []
        self.statements: dict[str, Callable[[], None]] = {
            "map": self._map,
            "var": self._var,
            "set": self._set,
            "pragma": self._pragma,
            "error_model": self._pragma,
            "if": self._if,
            "for": self._for,
            "foreach": self._foreach,
            "while": self._while,
            "repeat": self._repeat,
            "break": self._break_or_continue,
            "continue": self._break_or_continue,
            "cond": self._conditional,
            "c-": self._conditional,
        }

    def _next_statement(self) -> str:
        """Skip empty statements, and return the first token of the next one."""
        while self.take("\n", ";"):
            pass
        return self.token

    def _highest_index(self, *names: str) -> int:
        text = re.sub(r"#.*|/\*[\s\S]*?\*/", "", self.source.text)
        numbers = (
            n for match in _NUMBERED.finditer(text) if match[1].lower() in names for n in re.findall(r"\d+", match[2])
        )
        return max((int(number[:12]) for number in numbers), default=-1)

    def _header(self) -> None:
        self._next_statement()
        self.expect("version")
        if not re.fullmatch(r"1(\.[012])?", self.token):
            raise self.error(f"cQASM is read in the versions 1.0, 1.1 and 1.2, and not {self.token[:20]}")
        self.at += 1
        self._next_statement()
        at, is_given = self.at, self.take("qubits")
        if is_given and not self.token.isdecimal():
            raise self.expected("the number of qubits")
        qubits = int(self.token[:12]) if is_given else self._highest_index("q") + 1
        self.at += bool(is_given)
        bit_names = ("breg",) if is_given else ("breg", "b")
        bits = max(qubits, self._highest_index(*bit_names) + 1)
        if bits > self.limits.size:
            raise self.error(
                f"a program has at most {self.limits.size} qubits or bits {self.limits.stated('size')}", at
            )
        self.circuit = Circuit(self.source.location(self.offsets[at]), qubits, bits, False)

    def program(self) -> ModuleOp:
        self._header()
        with ExitStack() as subcircuit:
            while self._next_statement():
                if self.take("."):
                    subcircuit.close()
                    self._located(lambda: self._subcircuit(subcircuit))
                elif self.token == "}":
                    raise self.expected("a statement")
                else:
                    self._line()
        module = self.circuit.module({self.source.name: self.source.text})
        record_limits(module, self.limits)
        annotate(module, list(dict.fromkeys(self.annotations)))
        return module

    def _located(self, read: Callable[[], None]) -> None:
        """Call `read` with the current source location, which its ops and any `ValueError` then get."""
        start = self.at
        self.circuit.builder.location = self.source.location(self.offsets[start])
        try:
            read()
        except ValueError as error:
            raise self.error(str(error), start) from None

    def _subcircuit(self, stack: ExitStack) -> None:
        self.circuit.barrier((), f"{SUBCIRCUIT} {self.name()}")
        heading = self.circuit.top.last_op
        assert heading is not None
        if self.take("("):
            stack.enter_context(self.circuit.repeated(self.integer()))
            self.expect(")")
        annotate(heading, self._annotations())

    def _annotations(self) -> list[str]:
        """Parse annotations. Those in the `ql` namespace are dropped, since they are for OpenQL's own passes."""
        found = []
        while self.take("@"):
            start, depth = self.at, 0
            while depth or self.token not in _ENDS:
                depth += (self.token in ("(", "{")) - (self.token in (")", "}"))
                if not self.token:
                    raise self.expected("')'")
                self.at += 1
            found.append(
                " ".join(self.source.text[self.offsets[start] : self.offsets[self.at]].partition("#")[0].split())
            )
        foreign = [text for text in found if not text.startswith("ql.")]
        self.annotations += foreign
        return foreign

    def _annotate_since(self, last: Operation | None) -> None:
        """Give the annotations that follow a statement or a bundle to the ops that it has become."""
        texts = self._annotations()
        for op in ops_after(last, self.circuit.builder.block) if texts else ():
            if op.regions or op.dialect_name() == "qasm" or isinstance(op, timing.DelayOp):
                annotate(op, texts)

    def _line(self) -> None:
        if self.take("{"):
            last = self.circuit.builder.block.last_op
            self._until_brace()
            self._annotate_since(last)
        else:
            self._statement()
            while self.take("|"):
                self._statement()
        if self.token not in ("\n", ";", "}", ""):
            raise self.expected("the end of the line")

    def _until_brace(self) -> None:
        self.nest(1)
        while self._next_statement() != "}":
            if not self.token:
                raise self.expected("'}'")
            self.take("|")
            self._line()
        self.expect("}")
        self.nest(-1)

    def _statement(self) -> None:
        last = self.circuit.builder.block.last_op
        if isinstance(last, classical.BreakOp | classical.ContinueOp):
            raise self.error("this can never run")
        self._located(self.statements.get(self.token, self._instruction))
        self._annotate_since(last)

    def _operands(self) -> list[Operand]:
        operands = [] if self.token in _ENDS else [self.expression()]
        while operands and self.take(","):
            operands.append(self.expression())
        return operands

    def _is_at_bit(self) -> bool:
        return self.token == "b" or isinstance(self.names.get(self.token), Bits | Variable)

    def _conditional(self) -> None:
        if self.take("cond"):
            condition, name = self.condition(), None
        else:
            self.expect("c-")
            name, start = self.name().lower(), self.at
            condition = self.truth(self.expression(), start)
            # The paper lists each bit by itself.
            while self.take(",") and name != "not" and self._is_at_bit():
                condition = self.circuit.builder.compute("and", condition, self.truth(self.expression(), start))
        with self.circuit.inside() as body:
            if name is None and self.token == "set":
                self._set()
            else:
                self._instruction(name)
        self.circuit.branch(condition, body)

    def _instruction(self, name: str | None = None) -> None:
        if (name or self.token) in _UNSUPPORTED:
            raise ValueError(f"'{name or self.token}' is not supported")
        name, circuit = name or self.name().lower(), self.circuit
        operands = self._operands()
        if name == "measure_all":
            if operands:
                raise ValueError("'measure_all' takes no operands")
            indices = list(range(len(circuit.qubits)))
            name, operands = "measure", [Qubits([circuit.qubit(index) for index in indices], indices)]
        listed = [operand for operand in operands if isinstance(operand, Qubits)]
        numbers = [operand for operand in operands if isinstance(operand, int | float)]
        destinations = [operand for operand in operands if isinstance(operand, Bits | Variable)]
        qubits = [qubit for operand in listed for qubit in operand.members]
        is_count = len(numbers) == 1 and type(numbers[0]) is int
        if len(listed) + len(numbers) + len(destinations) < len(operands):
            raise ValueError(f"an operand of '{name}' must be known at compile time")
        if name in ("display", "display_binary"):
            circuit.barrier((), DISPLAY if name == "display" else f"{DISPLAY}_binary")
        elif name == "not" and len(destinations) == len(operands) == 1:
            for destination in self._each(destinations[0]):
                self._assign(destination, circuit.builder.negate_bit(self.truth(destination, self.at)))
        elif name in ("wait", "skip", "barrier", "not"):
            if destinations or name == "not" or (bool(numbers) if name == "barrier" else not is_count):
                raise ValueError(f"'{name}' does not take these operands")
            if sum(numbers) < 0:
                raise ValueError(f"'{name}' cannot take a negative number of cycles")
            if name != "skip":
                circuit.wait(qubits, int(sum(numbers)))
        else:
            self._gate(
                name,
                listed,
                list(map(float, numbers)),
                [one for destination in destinations for one in self._each(destination)],
            )

    def _each(self, destination: Bits | Variable) -> list[Bits | Variable]:
        return [Bits([number]) for number in destination.numbers] if isinstance(destination, Bits) else [destination]

    def _gate(self, name: str, listed: list[Qubits], angles: list[float], destinations: list[Bits | Variable]) -> None:
        """Ranges of qubits pair up, one gate for each position."""
        meaning, sizes = meaning_of(name), {len(operand.members) for operand in listed}
        if len(sizes) > 1 or (
            destinations and (not meaning or meaning.gate != "measure" or sizes != {len(destinations)})
        ):
            raise ValueError("the operands of a gate must have equal lengths, and only a measurement takes bits")
        for at in range(sizes.pop() if sizes else 1):
            bit = self.circuit.gate(name, [operand.members[at] for operand in listed], angles)
            if bit is not None and (destinations or listed[0].numbers):
                self._assign(destinations[at] if destinations else Bits([listed[0].numbers[at]]), bit)

    def _assign(self, destination: Operand, value: Value) -> None:
        if isinstance(destination, Bits) and len(destination.numbers) == 1 and value.type == i1:
            self.circuit.set_bit(destination.numbers[0], value)
        elif (
            isinstance(destination, Variable)
            and isinstance(type_ := destination.reference.type, classical.RefType)
            and value.type in (i1, type_.element)
        ):
            self.circuit.builder.store(
                value if type_.element == i1 else self.circuit.as_integer(value), destination.reference
            )
        else:
            raise ValueError("the destination must be a single bit or a variable that can hold this value")

    def _set(self) -> None:
        self.take("set")
        destination, start = self.expression(), self.at + 1
        self.expect("=")
        self._assign(destination, self.value(self.expression(), start))

    def _map(self) -> None:
        self.expect("map")
        is_new_form = self.tokens[self.at + 1 : self.at + 2] == ["="]
        name = self.name() if is_new_form else ""
        self.take("=")
        operand = self.expression()
        if not isinstance(operand, Qubits | Bits | Variable | int | float):
            raise ValueError("only qubits, bits, variables and numbers can be given a name")
        if not is_new_form:
            self.expect(",")
        self.names[(name or self.name()).lower()] = operand

    def _var(self) -> None:
        self.expect("var")
        names = [self.name()]
        while self.take(","):
            names.append(self.name())
        self.expect(":")
        if (kind := self.take("qubit", "bit", "bool", "int")) is None or (
            kind == "qubit" and self.circuit.builder.block is not self.circuit.top
        ):
            raise self.expected("the type bit, bool or int (or qubit, at the top level)")
        for name in names:
            if name.lower() in (*self.names, "q", "b"):
                raise ValueError(f"'{name}' is already declared")
            type_ = INTEGER if kind == "int" else SourceType("bit")
            is_output = not name.startswith("__")
            self.names[name.lower()] = (
                Qubits([self.circuit.new_qubit(name)], [])
                if kind == "qubit"
                else Variable(self.circuit.variable(name, type_, is_output))
            )

    def _pragma(self) -> None:
        is_model, start = self.take("pragma", "error_model") == "error_model", self.at
        while self.token not in ("\n", ""):
            self.at += 1
        text = self.source.text[self.offsets[start] : self.offsets[self.at - 1] + len(self.tokens[self.at - 1])]
        if is_model and not re.fullmatch(r"\w+(\s*,\s*[-+.\deE]+)*", text):
            raise ValueError("an error model is a name, and then numbers")
        properties = {"text": text_attr(f"{ERROR_MODEL if is_model else 'cqasm.pragma'} {' '.join(text.split())}")}
        Builder(self.circuit.top, self.circuit.builder.location).create(qasm.PragmaOp, properties=properties)

    def _block(self, is_loop: bool = False) -> None:
        self.expect("{")
        self.loops += is_loop
        self._until_brace()
        self.loops -= is_loop

    def _if(self) -> None:
        self.expect("if")
        condition, otherwise = self.condition(), None
        with self.circuit.inside() as then:
            self._block()
        if self.take("else"):
            with self.circuit.inside() as otherwise:
                if self.token == "if":
                    self._if()
                else:
                    self._block()
        self.circuit.branch(condition, then, otherwise)

    def _while(self) -> None:
        self.expect("while")
        with self.circuit.inside() as test:
            condition = self.condition()
        with self.circuit.inside() as body:
            self._block(True)
        self.circuit.while_loop(test, condition, body)

    def _new_flag(self) -> SSAValue:
        flag = self.circuit.variable("has_run", SourceType("bit"), False)
        self.circuit.builder.store(FALSE, flag)
        return flag

    def _repeat(self) -> None:
        self.expect("repeat")
        flag = self._new_flag()
        with self.circuit.inside() as body:
            self._block(True)
        self.expect("until")
        with self.circuit.inside() as test:
            condition = test.compute("or", test.negate_bit(test.load(flag)), test.negate_bit(self.condition()))
            test.store(TRUE, flag)
        self.circuit.while_loop(test, condition, body)

    def _for(self) -> None:
        """The step runs at the start of the next iteration, so that `continue` reaches it too."""
        circuit = self.circuit
        self.expect("for")
        self.expect("(")
        if self.token != ";":
            self._set()
        self.expect(";")
        flag, start = self._new_flag(), self.at
        with circuit.inside() as skipped:
            self.truth(self.expression(allows_or=True), start)
        # The condition is parsed again after the step. These first ops would keep its variables in memory.
        skipped.block.drop_all_references()
        self.expect(";")
        with circuit.inside() as test:
            with circuit.inside() as step:
                if self.token != ")":
                    self._set()
            self.expect(")")
            circuit.branch(test.load(flag), step)
            test.store(TRUE, flag)
            resume = self.at
            self.at = start
            condition = self.truth(self.expression(allows_or=True), start)
            self.at = resume
        with circuit.inside() as body:
            self._block(True)
        circuit.while_loop(test, condition, body)

    def _foreach(self) -> None:
        self.expect("foreach")
        self.expect("(")
        counter = self.expression()
        self.expect("=")
        first = self.integer()
        self.expect("..")
        last = self.integer()
        self.expect(")")
        with self.circuit.inside([i64]) as body:
            self._assign(counter, self.circuit.as_integer(body.block.args[0]))
            self._block(True)
        self.circuit.for_loop(first, last, body)

    def _break_or_continue(self) -> None:
        keyword = self.take("break", "continue")
        if not self.loops:
            raise ValueError(f"'{keyword}' must be in a loop")
        self.circuit.builder.create(classical.BreakOp if keyword == "break" else classical.ContinueOp)


def read_cqasm(source: Source, reading: Reading) -> ModuleOp:
    return _Reader(source, reading).program()
