"""IR text to a module, with faults as diagnostics."""

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp, UnknownLoc
from xdsl.ir import Block, Operation, SSAValue
from xdsl.parser import Parser
from xdsl.utils.exceptions import ParseError, VerifyException

from qstrata.diagnostics import Error, Place
from qstrata.dialects.fast_ir import blocks_of, operands_of
from qstrata.dialects.locations import error_at, sources_location, sources_of
from qstrata.frontend.source import Source


class _LocatingParser(Parser):
    """Gives an op that has no location its place in the text."""

    source: Source
    has_added = False

    def parse_operation(self) -> Operation:
        start = self.pos
        op = super().parse_operation()
        if isinstance(op.location, UnknownLoc) and not isinstance(op, ModuleOp):
            self.has_added = True
            op.location = location = self.source.location(start)
            for block in blocks_of(op):
                if block.last_op is not None and isinstance(block.last_op.location, UnknownLoc):
                    block.last_op.location = location
        return op


def parse_ir(context: Context, source: Source, implicit_module: bool = True) -> ModuleOp:
    """It raises xDSL's own `ParseError`."""
    parser = _LocatingParser(context, source.text, source.name)
    parser.source = source
    try:
        module = parser.parse_module(implicit_module)
    except VerifyException as fault:
        raise source.error(parser.pos, str(fault)) from None
    if parser.has_added:
        module.location = sources_location(sources_of(module) | {source.name: source.text})
    return module


def as_diagnostic(fault: ParseError, source: Source) -> Error:
    return Error(fault.msg, Place.at_offset(source.name, source.text, min(fault.span.start, len(source.text))))


def _require_defined_first(block: Block, defined: set[SSAValue]) -> None:
    """xDSL lets a value be used before its definition, and our passes count on it that none is."""
    own: list[SSAValue] = list(block.args)
    defined.update(own)
    for op in block.ops:
        if not defined.issuperset(operands_of(op)):
            raise error_at(op, "an operand is used before it is defined")
        for region in op.regions:
            if len(region.blocks) == 1:
                _require_defined_first(region.block, defined)
        own += op.results
        defined.update(op.results)
    defined.difference_update(own)


def verify(module: ModuleOp) -> None:
    """Verify a module, and report a fault at the op that has it."""
    try:
        module.verify()
    except VerifyException as fault:
        for op in module.walk(region_first=True):
            try:
                op.verify(verify_nested_ops=False)
            except VerifyException as its_fault:
                raise error_at(op, " ".join(str(its_fault).split("\n"))) from None
        raise error_at(module, str(fault)) from None
    _require_defined_first(module.body.block, set())


def read_ir(context: Context, source: Source) -> ModuleOp:
    try:
        module = parse_ir(context, source)
    except ParseError as fault:
        raise as_diagnostic(fault, source) from None
    verify(module)
    return module
