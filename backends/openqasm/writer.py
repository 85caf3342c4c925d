"""The lines of an OpenQASM 3 program as they are written, and the names and variables in them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

from xdsl.ir import Operation, SSAValue

from qstrata._base.diagnostics import printable
from qstrata.backends.openqasm.terms import INT, OTHER, Term, cast, element_at, is_alike, literal, plain, source_type
from qstrata.dialects import timing
from qstrata.dialects.ir.annotations import VERBATIM, VERBATIM_PRAGMA, annotations_of, is_verbatim
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.values import Value, constant_of
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.dialects.semantics.vocabulary import BUILT_IN_CONSTANTS, KEYWORDS


class Writer:
    def __init__(self, declares_outputs: bool) -> None:
        self.declares_outputs = declares_outputs
        """Whether results are declared with `output`.

        Otherwise every global variable is one, unless it is marked local.
        """
        self.has_locals = False
        self.lines: list[str] = []
        self.arrays: list[str] = []
        """Declarations of temporary arrays, which the grammar allows only at the top."""
        self.borrowed: dict[str, SourceType] = {}
        """The hoisted arrays that the current subroutine uses."""
        self.indent = ""
        self.body_kind = "program"
        self.taken = set(KEYWORDS | BUILT_IN_CONSTANTS)
        self.terms: dict[SSAValue, Term] = {}
        self.frames: dict[str, str] = {}
        """The name of each frame, by its label."""
        self.shared: dict[tuple[str, bool], Term] = {}
        """The variables that calibrations read, by their labels and whether they are inputs."""
        self.op: Operation | None = None
        self.annotations: list[str] = []
        """The annotations to write before the next line."""
        self.annotations_written: set[str] = set()
        self._numbers = count()
        self._declaration = ""

    def name(self, wanted: str) -> str:
        name = re.sub(r"\W", "_", wanted).strip() or "v"
        name = f"v{name}" if name[0].isdigit() else name
        stem = name
        while name in self.taken:
            name = f"{stem}_{next(self._numbers)}"
        self.taken.add(name)
        return name

    def note(self, op: Operation) -> None:
        self.op = op
        if op.attributes:
            self.annotations += [text for text in annotations_of(op) if text not in self.annotations]
            if is_verbatim(op) and not isinstance(op, timing.BoxOp):  # The box carries the annotation.
                self.annotations.remove(VERBATIM)

    def say_verbatim(self) -> None:
        """Braket knows a verbatim box by its pragma, which the grammar allows only in the global scope."""
        if VERBATIM in self.annotations and not self.indent:
            self.annotations.remove(VERBATIM)
            self.lines.append(f"#pragma {VERBATIM_PRAGMA}")

    def say(self, line: str) -> None:
        if self.annotations:
            self.lines += (f"{self.indent}@{printable(text)}" for text in self.annotations)
            self.annotations_written.update(self.annotations)
            self.annotations = []
        self.lines.append(self.indent + line)

    def say_pulse(self, line: str) -> None:
        """Write an OpenPulse statement, in a `cal` block unless it is inside a calibration."""
        self.say(line if self.body_kind == "calibration" else f"cal {{ {line} }}")

    @contextmanager
    def braces(self, heading: str, closing: str = "}") -> Iterator[None]:
        self.say(f"{heading} {{".lstrip())
        self.indent += "  "
        yield
        self.indent, self.annotations = self.indent[:-2], []
        self.say(closing)

    @contextmanager
    def aside(self) -> Iterator[list[str]]:
        """Collect lines in a separate list, without adding them to the program."""
        saved = self.lines, self.annotations
        self.lines, self.annotations = [], []
        yield self.lines
        self.lines, self.annotations = saved

    @contextmanager
    def routine(self, kind: str) -> Iterator[None]:
        """Enter the body of a routine. The names that it declares are free again afterwards."""
        outer_names, outer_kind = set(self.taken), self.body_kind
        self.body_kind = kind
        yield
        self.taken, self.body_kind = outer_names | self.borrowed.keys(), outer_kind

    def term(self, value: Value) -> Term:
        if (known := constant_of(value)) is not None:
            return literal(known.value, source_type(known.type))
        assert isinstance(value, SSAValue)
        if value not in self.terms and isinstance(value.owner, Operation):
            raise error_at(value.owner, f"a value of type {value.type} cannot be written as OpenQASM 3")
        return self.terms[value]

    def text(self, value: Value) -> str:
        return self.term(value).text

    def define(self, value: SSAValue, term: Term) -> None:
        """Bind a value to a term.

        A source duration is a float in the IR when it is an input, an output or an array element, or is passed to or
        from an extern, so it may need a cast.
        """
        ir_type = source_type(value.type)
        self.terms[value] = cast(term, ir_type) if "duration" in (ir_type.kind, term.type.kind) else term

    def declare(self, name: str, type_: SourceType) -> Term:
        if self.body_kind == "gate":
            assert self.op is not None
            raise error_at(self.op, "this cannot be written in an OpenQASM 3 gate, which has no variables")
        if type_ is OTHER:
            assert self.op is not None
            raise error_at(self.op, f"OpenQASM 3 has no variable that could hold what {self.op.name} gives")
        if not self.indent:
            self.has_locals = True
            if not self.declares_outputs:
                self.annotations.append("qstrata.local")
        self.say(f"{type_} {name};")
        self._declaration = self.lines[-1]
        return Term(name, type_)

    def hoisted(self, name: str, type_: SourceType, constant: Term | None = None) -> Term:
        """Declare an array in the global scope. A subroutine receives it as an extra argument."""
        indent, kind, self.indent, self.body_kind = self.indent, self.body_kind, "", "program"
        with self.aside() as lines:
            variable = self.declare(name, type_)
            if constant is not None:
                self.assign(variable, constant)
        self.arrays, self.indent, self.body_kind = self.arrays + lines, indent, kind
        self.borrowed[name] = type_
        return variable

    @property
    def must_hoist_arrays(self) -> bool:
        """Whether an array must be declared in the global scope, as the grammar requires.

        A recursive subroutine breaks that rule, because each of its calls needs its own array.
        """
        return bool(self.indent) and self.body_kind in ("program", "subroutine")

    def temporary(self, type_: SourceType, value: Term | None = None) -> Term:
        name = self.name(f"v{next(self._numbers)}")
        saved, self.annotations = self.annotations, []
        variable = (self.hoisted if type_.shape and self.must_hoist_arrays else self.declare)(name, type_)
        if value is not None:
            self.assign(variable, value)
        self.annotations = saved
        return variable

    def named(self, term: Term) -> Term:
        """Store an array literal in a variable, since such a literal can appear only in a declaration."""
        if not term.type.shape or term.number is None:
            return term
        if self.must_hoist_arrays:
            return self.hoisted(self.name(f"v{next(self._numbers)}"), term.type, term)
        return self.temporary(term.type, term)

    def assign(self, target: Term, value: Term) -> None:
        is_fresh = bool(self.lines) and self.lines[-1] is self._declaration and not self.annotations
        is_fresh = is_fresh and self._declaration.endswith(f" {target.text};")
        if target.type.shape and value.number is not None and not is_fresh:
            self.assign(target, self.named(cast(value, target.type)))
        elif target.type.shape and value.number is None and not is_alike(target.type, value.type):
            index = Term(self.name(f"i{next(self._numbers)}"), INT)
            with self.braces(f"for int {index.text} in [0:{target.type.elements - 1}]"):
                self.assign(element_at(target, index), element_at(value, index))
        elif (text := plain(cast(value, target.type))) != target.text:
            if is_fresh and not re.search(rf"\b{target.text}\b", text):
                self.lines[-1] = f"{self._declaration[:-1]} = {text};"
            else:
                self.say(f"{target.text} = {text};")

    def fail_if(self, condition: str, message: str) -> None:
        """Write a run-time error. Other tools ignore the annotation, and just end the shot."""
        self.annotations.append(f"qstrata.fault {message}")
        self.say(f"if ({condition}) end;")
