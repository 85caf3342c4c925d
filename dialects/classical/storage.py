"""Variables, and what crosses the program's boundary: inputs, outputs, externs and assertions."""

from collections.abc import Sequence, Set

from xdsl.dialects.builtin import (
    ArrayAttr,
    FlatSymbolRefAttrConstr,
    ModuleOp,
    StringAttr,
    SymbolNameConstraint,
    SymbolRefAttr,
    i1,
)
from xdsl.ir import Attribute, Operation, SSAValue
from xdsl.irdl import (
    irdl_op_definition,
    operand_def,
    opt_prop_def,
    prop_def,
    result_def,
    traits_def,
    var_operand_def,
    var_result_def,
)
from xdsl.traits import (
    EffectInstance,
    MemoryAllocEffect,
    MemoryReadEffect,
    MemoryWriteEffect,
    SymbolOpInterface,
    SymbolTable,
)

from qstrata.dialects.classical.types import RefType, ir_type_of
from qstrata.dialects.ir.locations import text_attr
from qstrata.dialects.ir.op import Op
from qstrata.dialects.ir.syntax import require, require_types
from qstrata.dialects.ir.traits import Declaration, FreshResult, MayFail
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.dialects.timing.attributes import DURATION

SIGNATURE = "classical.signature"
"""On a `func.func`: the source's type of each argument and of the result, for writing it as source again."""


def source_type_of(spelling: StringAttr) -> SourceType:
    source = SourceType.parse(spelling.data)
    require(source, f"'{spelling.data}' is not a type of the source language")
    assert source is not None
    return source


def _ir_type_of(spelling: StringAttr) -> Attribute:
    return ir_type_of(source_type_of(spelling))


class _VariableEffects(FreshResult):
    """An output, or a variable that calibrations read, is used even if no op names it."""

    @classmethod
    def get_effects(cls, op: Operation) -> Set[EffectInstance]:
        is_used_outside = "output" in op.properties or op.attributes
        return MemoryAllocEffect.get_effects(op) if is_used_outside else super().get_effects(op)


@irdl_op_definition
class VariableOp(Op):
    """A new variable, which holds zero. With `output`, its last value is a result of the shot.

    The source's type, after `as`, only serves to write the variable as source again.

    %c = classical.variable "c" output "bit[2]" : !classical.ref<!classical.bits<2>>
    %n = classical.variable "n" as "int[8]" : !classical.ref<i8>
    """

    name = "classical.variable"
    label = prop_def(StringAttr)
    source_type = opt_prop_def(StringAttr)
    output = opt_prop_def(StringAttr)
    result = result_def(RefType)
    traits = traits_def(_VariableEffects())
    assembly_format = "$label (`as` $source_type^)? (`output` $output^)? attr-dict `:` type($result)"

    def __init__(self, label: str, source_type: str, *, is_output: bool = False) -> None:
        """The type is written as in OpenQASM, such as `bit[2]`."""
        spelling = StringAttr(source_type)
        element = DURATION if source_type == "duration" else _ir_type_of(spelling)
        properties = {"label": text_attr(label), "source_type": spelling, "output": spelling if is_output else None}
        super().__init__(result_types=[RefType(element)], properties=properties)

    def verify_(self) -> None:
        is_global = isinstance(self.parent_op(), ModuleOp)
        require(self.output is None or is_global, "only a global variable can be an output")
        element = self.result.type.element
        for spelling, what in ((self.output, "an output"), (self.source_type, "a variable")):
            if spelling is not None and spelling.data == "duration":
                require(element.name == "timing.duration", f"{what} 'duration' must hold a duration")
            elif spelling is not None:
                require_types([element], [_ir_type_of(spelling)], f"{what} '{spelling.data}'")


@irdl_op_definition
class LoadOp(Op):
    """The value of a variable.

    %v = classical.load %n : !classical.ref<i8> -> i8
    """

    name = "classical.load"
    variable = operand_def(RefType)
    result = result_def()
    traits = traits_def(MemoryReadEffect())
    assembly_format = "$variable attr-dict `:` type($variable) `->` type($result)"

    def __init__(self, variable: SSAValue) -> None:
        require(isinstance(variable.type, RefType), "only a variable can be loaded")
        assert isinstance(variable.type, RefType)
        super().__init__(operands=[variable], result_types=[variable.type.element])

    def verify_(self) -> None:
        require(self.variable.type == RefType(self.result.type), "the result must have the variable's type")


@irdl_op_definition
class StoreOp(Op):
    """Give a variable a value.

    classical.store %v, %n : i8, !classical.ref<i8>
    """

    name = "classical.store"
    value = operand_def()
    variable = operand_def(RefType)
    traits = traits_def(MemoryWriteEffect())
    assembly_format = "$value `,` $variable attr-dict `:` type($value) `,` type($variable)"

    def __init__(self, value: SSAValue, variable: SSAValue) -> None:
        super().__init__(operands=[value, variable])

    def verify_(self) -> None:
        require(self.variable.type == RefType(self.value.type), "the value must have the variable's type")


@irdl_op_definition
class InputOp(Op):
    """A value that each run is given.

    %theta = classical.input "theta" as "float[64]" : f64
    """

    name = "classical.input"
    label = prop_def(StringAttr)
    source_type = prop_def(StringAttr)
    result = result_def()
    traits = traits_def(Declaration(), MemoryAllocEffect())
    assembly_format = "$label `as` $source_type attr-dict `:` type($result)"

    def __init__(self, label: str, source_type: str) -> None:
        spelling = StringAttr(source_type)
        super().__init__(
            result_types=[_ir_type_of(spelling)], properties={"label": text_attr(label), "source_type": spelling}
        )

    def verify_(self) -> None:
        require_types(self.result_types, [_ir_type_of(self.source_type)], f"an input '{self.source_type.data}'")


@irdl_op_definition
class OutputOp(Op):
    """Set a result of the shot. A result that is never set is zero.

    classical.output "n" as "uint[8]" = %v : i8
    """

    name = "classical.output"
    label = prop_def(StringAttr)
    source_type = prop_def(StringAttr)
    value = operand_def()
    traits = traits_def(MemoryWriteEffect())
    assembly_format = "$label `as` $source_type `=` $value attr-dict `:` type($value)"

    def __init__(self, label: str, source_type: str, value: SSAValue) -> None:
        super().__init__(
            operands=[value], properties={"label": text_attr(label), "source_type": StringAttr(source_type)}
        )

    def verify_(self) -> None:
        require_types(self.operand_types, [_ir_type_of(self.source_type)], f"an output '{self.source_type.data}'")


@irdl_op_definition
class ExternOp(Op):
    """A function that is linked when the program runs, by the part of this name before any dot.

    A call gives its result, if it has one, and then the new value of each mutable array.

    classical.extern @vote ["bit", "bit"] -> "bit"
    """

    name = "classical.extern"
    sym_name = prop_def(SymbolNameConstraint())
    takes = prop_def(ArrayAttr[StringAttr])
    gives = opt_prop_def(StringAttr)
    traits = traits_def(Declaration(), SymbolOpInterface(), MemoryAllocEffect())
    assembly_format = "$sym_name $takes (`->` $gives^)? attr-dict"

    def __init__(self, name: str, takes: Sequence[str], gives: str | None = None) -> None:
        types = {"takes": ArrayAttr(map(StringAttr, takes)), "gives": None if gives is None else StringAttr(gives)}
        super().__init__(properties={"sym_name": text_attr(name), **types})

    @property
    def results_given(self) -> list[StringAttr]:
        changed = [spelling for spelling in self.takes if spelling.data.startswith("mutable ")]
        return changed if self.gives is None else [self.gives, *changed]

    @property
    def linked_name(self) -> StringAttr:
        return StringAttr(self.sym_name.data.partition(".")[0])

    def verify_(self) -> None:
        for spelling in (*self.takes, *self.results_given):
            source_type_of(spelling)


@irdl_op_definition
class CallOp(Op):
    """Start a call to an extern. The program waits only where it uses the result.

    %r = classical.call @vote(%a, %b) : (i1, i1) -> i1
    """

    name = "classical.call"
    callee = prop_def(FlatSymbolRefAttrConstr)
    arguments = var_operand_def()
    values = var_result_def()
    traits = traits_def(MemoryWriteEffect())
    assembly_format = "$callee `(` $arguments `)` attr-dict `:` functional-type($arguments, $values)"

    def __init__(self, extern: ExternOp, arguments: Sequence[SSAValue]) -> None:
        types = [_ir_type_of(spelling) for spelling in extern.results_given]
        super().__init__(
            operands=[arguments], result_types=[types], properties={"callee": SymbolRefAttr(extern.sym_name)}
        )

    def verify_(self) -> None:
        extern = SymbolTable.lookup_symbol(self, self.callee)
        require(isinstance(extern, ExternOp), f"{self.callee} is not an extern of this module")
        assert isinstance(extern, ExternOp)
        require_types(self.operand_types, map(_ir_type_of, extern.takes), "the arguments")
        require_types(self.result_types, map(_ir_type_of, extern.results_given), "the results")


@irdl_op_definition
class AssertOp(Op):
    """Stop the run with a message unless a condition holds.

    classical.assert %ok, "the step of a range cannot be zero"
    """

    name = "classical.assert"
    condition = operand_def(i1)
    message = prop_def(StringAttr)
    traits = traits_def(MayFail())
    assembly_format = "$condition `,` $message attr-dict"

    def __init__(self, condition: SSAValue, message: str) -> None:
        super().__init__(operands=[condition], properties={"message": text_attr(message)})
