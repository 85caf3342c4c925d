"""From a module to one kind of output."""

from dataclasses import replace
from typing import NamedTuple

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp

from qstrata.diagnostics import Error
from qstrata.pipeline import DEFAULT_TARGET, Compile, pass_class, spelt_out
from qstrata.products import PRODUCTS, Product


class Recipe(NamedTuple):
    pipeline: Compile
    product: Product

    def spelt_out(self) -> str:
        return spelt_out([*self.pipeline.passes(), *self.product.passes])

    def apply(self, module: ModuleOp) -> ModuleOp:
        self.pipeline.apply(Context(), module)
        for name, options in self.product.passes:
            pass_class(name)(**options).apply(Context(), module)
        return module


def recipe_for(kind: str, level: str | None, pipeline: Compile, has_target: bool) -> Recipe:
    """With no target, cQASM is written in its own gates."""
    if kind not in PRODUCTS:
        raise Error(f"qstrata cannot emit '{kind}'; it emits {', '.join(PRODUCTS)}")
    stages = (product := PRODUCTS[kind]).stages
    if (stage := level or ("circuit" if "circuit" in stages and not has_target else stages[0])) not in stages:
        raise Error(f"'{kind}' is emitted at the level {' or '.join(stages)}, and not {stage}")
    target = kind if stage == "circuit" and pipeline.target == DEFAULT_TARGET and not has_target else pipeline.target
    return Recipe(replace(pipeline, until=stage, target=target, remember=kind == "cqasm"), product)
