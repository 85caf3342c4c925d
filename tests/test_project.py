"""What the layout makes easy to get wrong, and what must keep up with the code."""

import graphlib
import re
import runpy
import shutil
import subprocess
import sys
import tomllib
import zipfile

import grimp
from harness import ROOT

from qstrata._driver.passes import PASSES
from qstrata._driver.registry import DIALECTS
from qstrata.dialects.semantics.arithmetic import PRIMITIVES
from qstrata.dialects.semantics.instructions import FORMS

FOLDERS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"]
OPS = [op.name for load in DIALECTS.values() for op in load().operations]


def text_under(folder):
    files = (file for file in (ROOT / folder).rglob("*") if file.suffix in (".md", ".mlir", ".qasm", ".cq"))
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


def missing_from(text, names):
    return [name for name in names if not re.search(rf"(?<![\w.-]){re.escape(name)}(?![\w-])", text)]


def test_the_wheel_holds_every_source_and_data_file(tmp_path):
    copy = tmp_path / "copy"
    for folder in FOLDERS.values():
        shutil.copytree(ROOT / folder, copy / folder, symlinks=True, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, copy)
    wanted = {
        f"{package.replace('.', '/')}/{file.relative_to(copy / folder).as_posix()}"
        for package, folder in FOLDERS.items()
        for file in (copy / folder).rglob("*")
        if file.is_file() and file.resolve() == file
    }
    build = f"from setuptools import build_meta; build_meta.build_wheel({str(tmp_path)!r})"
    subprocess.run([sys.executable, "-c", build], cwd=copy, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == wanted


def test_no_modules_import_each_other():
    """An import inside a function counts too."""
    imports = grimp.build_graph("qstrata", cache_dir=None)
    sorter = graphlib.TopologicalSorter({m: imports.find_modules_directly_imported_by(m) for m in imports.modules})
    assert len(list(sorter.static_order())) > 400


def test_every_op_and_pass_has_a_lit_test():
    assert missing_from(text_under("lit_tests/dialects"), OPS) == []
    runs = "\n".join(re.findall("RUN:.*", text_under("lit_tests/transforms")))
    assert missing_from(runs, PASSES) == []


def test_the_manual_names_every_instruction():
    assert missing_from((ROOT / "docs/controllers.md").read_text(encoding="utf-8"), [*FORMS, *PRIMITIVES]) == []


def test_the_reference_pages_are_current():
    for file, write in runpy.run_path(str(ROOT / "docs/generate.py"))["PAGES"].items():
        assert (ROOT / "docs" / file).read_text(encoding="utf-8") == write(), "run `make docs`"
