"""The xDSL plug-in: our dialects, passes, front end and output formats, all loaded when first used."""

from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import IO

from xdsl.context import Context
from xdsl.dialects.builtin import ModuleOp
from xdsl.universe import Universe
from xdsl.utils.frontend import Frontend
from xdsl.utils.target import Target

from qstrata._base.files import decode
from qstrata._driver.passes import PASSES
from qstrata._driver.pipeline import Compile, pass_class
from qstrata._driver.products import PRODUCTS
from qstrata._driver.registry import DIALECTS


@dataclass(frozen=True)
class QasmFrontend(Frontend):
    """OpenQASM 2 or 3."""

    name = "qasm"
    strict: bool = False
    u_phase: str | None = None
    include: tuple[str, ...] = ()

    def parse(self, ctx: Context, input: IO[bytes], input_name: str) -> ModuleOp:
        from qstrata.frontend.openqasm.program import read_program
        from qstrata.frontend.source import Reading, Source

        source = Source(input_name, decode(input.read(), input_name), Path(input_name).parent)
        return read_program(source, Reading(self.strict, self.u_phase, tuple(map(Path, self.include))))


@dataclass(frozen=True)
class CqasmFrontend(QasmFrontend):
    """cQASM 1."""

    name = "cq"


@cache
def _text_target(kind: str) -> type[Target]:
    @dataclass(frozen=True)
    class TextTarget(Target):
        name = kind

        def emit(self, ctx: Context, module: ModuleOp, output: IO[str]) -> None:
            output.write(PRODUCTS[kind].text(module))

    return TextTarget


@cache
def _folder_target(kind: str) -> type[Target]:
    @dataclass(frozen=True)
    class FolderTarget(Target):
        """The files one after another, or with `folder`, each by itself."""

        name = kind

        folder: str | None = None

        def emit(self, ctx: Context, module: ModuleOp, output: IO[str]) -> None:
            if (product := PRODUCTS.get(kind)) is None:
                from qstrata._driver.emitting import product_of
                from qstrata._driver.vendors import installed

                product = product_of(installed()[kind])
            if self.folder is None or product.save is None:
                output.write(product.text(module))
            else:
                product.save(module, Path(self.folder))

    return FolderTarget


UNIVERSE = Universe(
    all_dialects=DIALECTS,
    all_passes={name: partial(pass_class, name) for name in (Compile.name, *PASSES)},
    all_targets={kind: partial(_text_target, kind) for kind in PRODUCTS}
    | {kind: partial(_folder_target, kind) for kind in ("streams", "q1asm")},
    all_frontends={QasmFrontend.name: lambda: QasmFrontend, CqasmFrontend.name: lambda: CqasmFrontend},
)
