"""From a module to one kind of output."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.passes import ModulePass

from qstrata._base.diagnostics import Error
from qstrata._base.files import write_folder
from qstrata._base.progress import begin
from qstrata._driver.levels import Level, level_of
from qstrata._driver.pipeline import DEFAULT_TARGET, Compile, pass_class, spelt_out
from qstrata._driver.products import PRODUCTS, Product
from qstrata._driver.vendors import Backend, installed
from qstrata.dialects.semantics.limits import DEFAULT_SHOTS


class Recipe(NamedTuple):
    pipeline: Compile
    product: Product
    vendor_passes: tuple[ModulePass, ...] = ()

    def spelt_out(self) -> str:
        theirs = ((one.name, vars(one)) for one in self.vendor_passes)
        return spelt_out([*self.pipeline.passes(), *self.product.passes, *theirs])

    def apply(self, module: ModuleOp) -> ModuleOp:
        is_lowered = level_of(module) is Level.LISTING and (self.product.passes or self.vendor_passes)
        if not is_lowered:
            self.pipeline.apply(Context(), module)
            own = (pass_class(name)(**options) for name, options in self.product.passes)
            for current in (*own, *self.vendor_passes):
                begin(current.name)
                current.apply(Context(), module)
        begin("write", 1)
        return module


def product_of(backend: Backend) -> Product:
    def text(module: ModuleOp) -> str:
        return "\n".join(f"# {name}\n{content}" for name, content in backend.files(module).items())

    def save(module: ModuleOp, folder: Path) -> None:
        write_folder(folder, backend.files(module), backend.outdated)

    return Product(("streams",), text, save=save)


def recipe_for(kind: str, level: str | None, pipeline: Compile, has_target: bool, shots: int | None = None) -> Recipe:
    """With no target, cQASM is written in its own gates."""
    backend = None if kind in PRODUCTS else installed().get(kind)
    if backend is None and kind not in PRODUCTS:
        raise Error(f"qstrata cannot emit '{kind}'; it emits {', '.join([*PRODUCTS, *installed()])}")
    if backend is None and shots is not None:
        raise Error(f"'{kind}' has no loop over shots; their number is given to a run")
    stages = (product := PRODUCTS[kind] if backend is None else product_of(backend)).stages
    if (stage := level or ("circuit" if "circuit" in stages and not has_target else stages[0])) not in stages:
        raise Error(f"'{kind}' is emitted at the level {' or '.join(stages)}, and not {stage}")
    target = kind if stage == "circuit" and pipeline.target == DEFAULT_TARGET and not has_target else pipeline.target
    passes = () if backend is None else tuple(backend.passes(DEFAULT_SHOTS if shots is None else shots))
    return Recipe(replace(pipeline, until=stage, target=target, remember=kind == "cqasm"), product, passes)
