"""The inline-subroutines pass."""

from dataclasses import dataclass

from xdsl.context import Context
from xdsl.dialects.builtin import ArrayAttr, DictionaryAttr, FunctionType, ModuleOp, StringAttr, SymbolRefAttr
from xdsl.ir import Attribute, Block, Operation
from xdsl.passes import ModulePass

from qstrata.dialects.ir import fast_ir
from qstrata.dialects.ir.annotations import annotate, annotations_of
from qstrata.dialects.ir.builder import Builder
from qstrata.dialects.ir.cloning import Cloner
from qstrata.dialects.ir.fast_ir import operands_of, ops_in, ops_under
from qstrata.dialects.ir.locations import error_at, unescape
from qstrata.dialects.ir.rewriting import Pattern, PatternDriver, Rewritten
from qstrata.dialects.ir.traversal import is_foreign
from qstrata.dialects.qasm.attributes import limits_of
from qstrata.dialects.semantics.limits import Limits
from qstrata.transforms.analysis.call_graph import functions_of, recursive_among, symbol_of
from qstrata.transforms.normalize.exits import lower_returns
from qstrata.transforms.normalize.folding import folding_patterns
from qstrata.transforms.normalize.promotion import Promotion
from qstrata.transforms.normalize.recursion import Recursion


def _symbols_in(attribute: Attribute) -> list[str]:
    if isinstance(attribute, SymbolRefAttr):
        return [attribute.root_reference.data]
    parts = attribute.data.values() if isinstance(attribute, DictionaryAttr) else ()
    return [name for part in (attribute if isinstance(attribute, ArrayAttr) else parts) for name in _symbols_in(part)]


def _named_by_a_host(block: Block) -> set[str]:
    theirs = filter(is_foreign, ops_under(block))
    return {n for op in theirs for one in (*op.attributes.values(), *op.properties.values()) for n in _symbols_in(one)}


class InlineCall(Pattern):
    """Copy the body of a subroutine that is not recursive to where it is called."""

    def __init__(self, functions: dict[str, Operation], limits: Limits) -> None:
        self.functions, self.limits = functions, limits
        self.recursive = recursive_among(functions)
        self.sizes: dict[str, int] = {}
        """The number of ops in each function once its non-recursive calls are inlined."""
        self.copied = 0
        self._flat: set[str] = set()

    def calls_in(self, roots: list[Operation]) -> list[Operation]:
        return [op for root in roots for op in root.walk() if self._has_body(op)]

    def _has_body(self, op: Operation) -> bool:
        return op.name == "func.call" and symbol_of(op) in self.functions

    def size_of(self, call: Operation) -> int:
        if (name := symbol_of(call)) in self.recursive:
            return 1
        if name not in self.sizes:
            ops = list(self.functions[name].walk())
            self.sizes[name] = sum(self.size_of(op) if self._has_body(op) else 1 for op in ops)
        return self.sizes[name]

    def inline_calls(self, roots: list[Operation]) -> None:
        """Inline every call but those to recursive functions. The size is checked before anything is copied."""
        calls = self.calls_in(roots)
        for call in calls:
            self.copied += self.size_of(call)
            if self.copied > self.limits.expansion:
                raise error_at(call, self.limits.too_large("subroutines"))
        PatternDriver([self]).run_once(calls)

    def matches(self, op: Operation) -> bool:
        return op.name == "func.call"

    def rewrite(self, call: Operation) -> Rewritten:
        if not self._has_body(call):
            return None
        annotate(call, annotations_of(self.functions[symbol_of(call)]))
        if symbol_of(call) in self.recursive:
            return None
        body, cloner = self.flat_body(call), Cloner()
        cloner.bind(body.args, operands_of(call))
        return cloner.copy_body(body, Builder.in_front_of(call))

    def flat_body(self, call: Operation) -> Block:
        name = symbol_of(call)
        function = self.functions[name]
        if len(function.regions[0].blocks) != 1:
            raise error_at(call, f"'{unescape(name)}' cannot be inlined, since its body is not one block")
        if name not in self._flat:
            self._flat.add(name)
            if name in self.recursive:
                self.inline_calls([function])
            else:
                PatternDriver([self]).run_once(self.calls_in([function]))
            signature = function.properties["function_type"]
            assert isinstance(signature, FunctionType)
            from xdsl.dialects import func

            lower_returns(function, signature.outputs.data, func.ReturnOp)
        return function.regions[0].block


@dataclass(frozen=True)
class InlineSubroutines(ModulePass):
    """Replace each call to a subroutine with a copy of its body.

    Expects each body to be one block. Leaves only calls to functions that have no body, and only the private functions
    that a host's op names. An early return becomes a flag that guards the rest of the body. If there is recursion, the
    pass first promotes variables and folds constants. It then inlines until constants end the recursion, or until the
    depth limit, where it leaves a run-time error.

        %b = func.call @read(%q) : (!qasm.qubit) -> i1    ->    %b = qasm.measure %q
    """

    name = "inline-subroutines"

    def apply(self, ctx: Context, op: ModuleOp) -> None:
        if not (functions := {name: f for name, f in functions_of(op).items() if f.regions[0].blocks}):
            return
        block, hidden = op.body.block, StringAttr("private")
        needed = _named_by_a_host(block)
        private = [f for n, f in functions.items() if f.properties.get("sym_visibility") == hidden and n not in needed]
        inliner = InlineCall(functions, limits_of(op))

        def roots() -> list[Operation]:
            return [root for root in ops_in(block) if root not in private]

        inliner.inline_calls(roots())
        if inliner.calls_in(roots()):
            calls = {symbol_of(call): call for call in ops_under(block) if call.name == "func.call"}
            bodies = {name: inliner.flat_body(call) for name, call in calls.items() if name in inliner.recursive}
            Promotion(block).run()
            PatternDriver(folding_patterns()).run(block)
            recursion = Recursion(bodies, inliner.limits)
            for call in inliner.calls_in(roots()):
                recursion.inline(call)
        for function in private:
            fast_ir.erase(function)
