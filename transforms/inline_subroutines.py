"""The inline-subroutines pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import FunctionType, ModuleOp, StringAttr, SymbolRefAttr
from xdsl.ir import Block, Operation
from xdsl.passes import ModulePass

from qstrata.dialects import fast_ir
from qstrata.dialects.builder import Builder
from qstrata.dialects.fast_ir import operands_of, ops_in, ops_under
from qstrata.dialects.locations import error_at, unescape
from qstrata.transforms.support.cloning import Cloner
from qstrata.transforms.support.exits import lower_returns
from qstrata.transforms.support.rewriting import replace

_MOST_OPS = 2_000_000


class _Inliner:
    def __init__(self, functions: dict[str, Operation]) -> None:
        self.functions = functions
        self.sizes: dict[str, int | None] = {}
        """Of each function that is free of calls; None while that is under way."""
        self.copied = 0

    def inline_calls(self, ops: list[Operation]) -> None:
        for call in (op for op in ops if op.name == "func.call"):
            callee = call.properties["callee"]
            assert isinstance(callee, SymbolRefAttr)
            body = self._flat_body(callee.root_reference.data, call)
            cloner = Cloner()
            cloner.bind(body.args, operands_of(call))
            replace(call, cloner.copy_body(body, Builder.in_front_of(call)))

    def _flat_body(self, name: str, call: Operation) -> Block:
        function = self.functions[name]
        if len(function.regions[0].blocks) != 1:
            raise error_at(call, f"'{unescape(name)}' cannot be inlined, since its body is not one block")
        block = function.regions[0].block
        if name not in self.sizes:
            self.sizes[name] = None
            self.inline_calls(ops_under(block))
            signature = function.properties["function_type"]
            assert isinstance(signature, FunctionType)
            lower_returns(function, signature.outputs.data)
            self.sizes[name] = len(ops_under(block))
        if (size := self.sizes[name]) is None:
            raise error_at(call, f"qstrata does not support recursion, and '{unescape(name)}' calls itself")
        self.copied += size
        if self.copied > _MOST_OPS:
            raise error_at(call, f"subroutines expand to more than {_MOST_OPS} operations")
        return block


@dataclass(frozen=True)
class InlineSubroutines(ModulePass):
    """Replace each call to a subroutine with a copy of its body.

    Expects no recursion. Leaves no `func.call`, and no private function. An early return becomes a
    flag that guards the rest of the body.

        %b = func.call @read(%q) : (!qasm.qubit) -> i1    ->    %b = qasm.measure %q
    """

    name = "inline-subroutines"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        functions = {
            name.data: function
            for function in ops_in(op.body.block)
            if function.name == "func.func" and isinstance(name := function.properties["sym_name"], StringAttr)
        }
        if not functions:
            return
        private = [f for f in functions.values() if f.properties.get("sym_visibility") == StringAttr("private")]
        inliner = _Inliner(functions)
        for root in ops_in(op.body.block):
            if root not in private:
                inliner.inline_calls(list(root.walk()))
        for function in private:
            fast_ir.erase(function)
