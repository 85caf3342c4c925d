"""IR text to a module, with errors as diagnostics."""

import re

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp, UnknownLoc
from xdsl.ir import Operation
from xdsl.parser import Parser
from xdsl.utils.exceptions import ParseError, VerifyException

from qstrata._base.diagnostics import Error, Place
from qstrata.dialects.ir.fast_ir import blocks_of
from qstrata.dialects.ir.locations import sources_location, sources_of
from qstrata.frontend.source import Source
from qstrata.transforms.analysis.verifier import verify, verify_records


class _LocatingParser(Parser):
    """Gives an op that has no location its place in the text."""

    source: Source
    has_added = False
    module_starts: dict[Operation, int]

    def parse_operation(self) -> Operation:
        start = self.pos
        op = super().parse_operation()
        if isinstance(op.location, UnknownLoc) and isinstance(op, ModuleOp):
            self.module_starts[op] = start
        elif isinstance(op.location, UnknownLoc):
            self.has_added = True
            op.location = location = self.source.location(start)
            for block in blocks_of(op):
                if block.last_op is not None and isinstance(block.last_op.location, UnknownLoc):
                    block.last_op.location = location
        return op


def parse_ir(context: Context, source: Source, implicit_module: bool = True) -> ModuleOp:
    """It raises xDSL's own `ParseError`."""
    parser = _LocatingParser(context, source.text, source.name)
    parser.source, parser.module_starts = source, {}
    try:
        module = parser.parse_module(implicit_module)
    except VerifyException as error:
        raise source.error(parser.pos, str(error)) from None
    except (ValueError, TypeError, AssertionError, LookupError, OverflowError, NotImplementedError):
        # xDSL's parser builds some attributes from whatever parameters it is given.
        raise source.error(parser.pos, "the type, attribute or op before this is malformed") from None
    for nested, start in parser.module_starts.items():
        if nested is not module:
            nested.location, parser.has_added = source.location(start), True
    if parser.has_added:
        module.location = sources_location(sources_of(module) | {source.name: source.text})
    try:
        verify_records(module)
    except Error as error:
        # The module's location holds its sources, and so has no line of its own.
        key = next((key for key in module.attributes if key in error.message), "")
        before = re.search(rf"(?m)^(?:(?!//).)*?(?={re.escape(key)})", source.text)
        raise source.error(before.end() if before else 0, error.message) from None
    return module


def as_diagnostic(error: ParseError, source: Source) -> Error:
    return Error(error.msg, Place.at_offset(source.name, source.text, min(error.span.start, len(source.text))))


def read_ir(context: Context, source: Source) -> ModuleOp:
    try:
        module = parse_ir(context, source)
    except ParseError as error:
        raise as_diagnostic(error, source) from None
    verify(module)
    return module
