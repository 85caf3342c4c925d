"""qstrata inside other programs: a host's package, executors, Qiskit's circuits, and a read-only install."""

import math
import os
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from multiprocessing import get_context
from pathlib import Path
from shutil import copytree

import pytest
from harness import HEADER, ROOT, chance_of, of_executable

import qstrata
from qstrata._base import caches
from qstrata.transforms.mapping.search import engines, machine_code


def test_a_package_with_its_own_dialect_pass_and_annotation(tmp_path):
    package = copytree(ROOT / "examples/embedding", tmp_path / "package")
    install = [
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        tmp_path / "site",
        package,
    ]
    subprocess.run([sys.executable, *install], check=True)
    passes, output = 'lower-pauli,compile{target="line:3"}', f'streams{{folder="{tmp_path}/out"}}'
    command = [Path(sys.executable).with_name("xdsl-opt"), package / "program.mlir", "-p", passes, "-t", output]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONPATH": str(tmp_path / "site")})
    found = of_executable(qstrata.load(tmp_path / "out"), {"theta": 1.1})
    assert chance_of(found, first=1, second=1) == pytest.approx(math.sin(0.55) ** 2, abs=1e-6)
    assert chance_of(found, first=0, second=0) == pytest.approx(math.cos(0.55) ** 2, abs=1e-6)


@pytest.mark.parametrize(
    "module", [*(f"dialects.{name}" for name in "qasm classical timing pulse controller".split()), "_driver.universe"]
)
def test_a_dialect_loads_no_front_end_and_no_numerics(module):
    code = f"import sys, qstrata.{module}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout.split()
    assert [name for name in loaded if name.startswith(("qstrata.frontend", "scipy", "numba", "numpy"))] == []


@contextmanager
def on_dask():
    from distributed import Client, LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=1, dashboard_address=None) as cluster, Client(cluster) as client:
        yield client.get_executor()


EXECUTORS = {
    "none": nullcontext,
    "threads": lambda: ThreadPoolExecutor(3),
    "processes": lambda: ProcessPoolExecutor(2, get_context("spawn")),
    "dask": on_dask,
}


@pytest.mark.parametrize("kind", EXECUTORS)
def test_one_failure_does_not_lose_the_rest(kind):
    good = [f"{HEADER}qubit[3] q; x q[{at}]; rz(1/2) q; cx q[0], q[2]; bit[3] c = measure q;" for at in range(3)]
    sources = [good[0], f"{HEADER}x nothing;", good[1], Path("missing.qasm"), good[2]]
    with EXECUTORS[kind]() as executor, pytest.warns(qstrata.SourceWarning, match="division"):
        found = qstrata.compile_many(sources, "line:3", executor=executor)
    assert [one.run(5).histogram("c") for one in found[::2]] == [{"101": 5}, {"010": 5}, {"100": 5}]
    assert (found[1].place.line, found[3].place.file) == (3, "missing.qasm")


@pytest.mark.filterwarnings("error::qstrata.SourceWarning")
def test_a_warning_that_is_an_error_is_one_failure():
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        first, second = qstrata.compile_many([f"{HEADER}rz(1/2) $0;", "bit c = 1;"], executor=executor)
    assert isinstance(first, qstrata.SourceWarning) and second.run(1).histogram("c") == {1: 1}


def test_a_program_that_cannot_be_sent_is_one_failure():
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        first, second = qstrata.compile_many([lambda: 0, "bit c = 1;"], executor=executor)
    assert isinstance(first, Exception) and second.run(1).histogram("c") == {1: 1}


@pytest.mark.parametrize("target", [None, "qblox:1", "cc_light"])
def test_an_executable_can_be_pickled(target):
    executable = qstrata.compile(f"{HEADER}qubit q; h q; bit c = measure q;", target)
    assert executable.run(50, 1) == pickle.loads(pickle.dumps(executable)).run(50, 1)


def test_the_kernel_is_kept_in_the_first_folder_that_can_be_written(tmp_path, monkeypatch):
    engines.compiled()
    code = machine_code.stored()
    (tmp_path / "file").touch()
    folders = [tmp_path / "file", tmp_path / "cache"]
    monkeypatch.setattr("qstrata.transforms.mapping.search.compilation.object_code", lambda name: code)
    for count, wanted in ((1, None), (2, code)):
        monkeypatch.setattr(caches, "_folders", lambda count=count: folders[:count])
        assert code and (machine_code.made(), machine_code.stored()) == (code, wanted)
    (file,) = folders[1].iterdir()
    file.write_bytes(file.read_bytes()[:-1])
    assert machine_code.stored() is None


def test_a_module_goes_to_another_process():
    module = qstrata.parse('include "stdgates.inc"; qubit q; ' + "x q; " * 2001 + "bit c = measure q;")
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        (executable,) = qstrata.compile_many([module], executor=executor)
    assert executable.run(5).histogram("c") == {1: 5}
