"""Which subroutines of a module call which."""

from xdsl.dialects.builtin import ModuleOp, StringAttr, SymbolRefAttr
from xdsl.ir import Operation

from qstrata.dialects.ir.fast_ir import ops_in


def symbol_of(op: Operation) -> str:
    """Return the symbol that a function defines or that a call names."""
    name = op.properties.get("sym_name") or op.properties["callee"]
    name = name.root_reference if isinstance(name, SymbolRefAttr) else name
    assert isinstance(name, StringAttr)
    return name.data


def functions_of(module: ModuleOp) -> dict[str, Operation]:
    return {symbol_of(op): op for op in ops_in(module.body.block) if op.name == "func.func"}


def recursive_among(functions: dict[str, Operation]) -> set[str]:
    """Return the functions that can call themselves, directly or through others."""
    callees = {name: {symbol_of(op) for op in f.walk() if op.name == "func.call"} for name, f in functions.items()}
    # Peeling off the functions that call nothing first leaves a search only where there are cycles.
    for name in functions:
        if not callees[name] & callees.keys():
            del callees[name]

    def reaches_itself(name: str) -> bool:
        reached, pending = set[str](), [name]
        while pending:
            fresh = callees.get(pending.pop(), set()) - reached
            reached |= fresh
            pending += fresh
        return name in reached

    return set(filter(reaches_itself, callees))
