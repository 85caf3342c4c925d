"""The module is the whole state: a compile can go on from the text printed after any pass."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from harness import HEADER, ROOT, stages
from hypothesis import given, settings
from random_programs import programs

import qstrata
from qstrata._driver.emitting import recipe_for
from qstrata._driver.passes import PASSES
from qstrata._driver.pipeline import Compile, compiling, pass_class
from qstrata._driver.reading import read_module
from qstrata._driver.registry import new_context
from qstrata.backends.ir_text import ir_text
from qstrata.backends.streams import stream_files
from qstrata.frontend.ir_reader import read_ir
from qstrata.frontend.source import Source

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")

EVERYTHING = """OPENQASM 3.0;
include "stdgates.inc";
include "größe.inc";
#pragma keep "this" 100% \\ as it is
input float θ;
extern vote(bit, bit) -> bit;
cal { extern frame drive2; }
defcal sx $2 { play(drive2, constant(0.25, 20dt)); }
def read(qubit[4] r) -> int {
  for int i in [0:3] { bit b = measure r[i]; if (b) return i; }
  return -1;
}
qubit[4] q;
bit[2] m;
stretch g;
h q;
twist(θ) q[0], q[3];
ccx q[0], q[1], q[3];
m = measure q[0:1];
while (m == 3) { reset q[0]; cx q[1], q[3]; m[0] = measure q[0]; }
box[1us] { delay[g] q[2]; x q[2]; delay[2 * g] q[2]; }
for int i in [1:100] { cz q[0], q[2]; rz(0.01 * i) q[0]; }
switch (uint[2](m)) { case 1 { x q[uint[2](m)]; } default { if (vote(m[0], m[1])) end; } }
int first = read(q);
"""


def test_a_new_process_goes_on_from_the_text_after_each_pass(tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    (home / "main.qasm").write_text(EVERYTHING, encoding="utf-8")
    (home / "größe.inc").write_text("gate twist(φ) a, b { ry(φ / 2) a; cx a, b; } // µ\n", encoding="utf-8")
    couplings = [[0, 1], [1, 2], [2, 3]]
    electronics = {"resources": [{"kind": "readout", "qubits": [0, 1]}], "channel_latencies": {"flux": 9}}
    (home / "t.json").write_text(
        json.dumps({"format": 1, "device": "transmon-cz", "qubits": 4, "couplings": couplings, **electronics})
    )
    options = {"target": str(home / "t.json"), "tolerance": 1e-9, "optimize": 3, "decouple": "xy4"}
    texts = [(name, ir_text(module), module) for name, module in stages(home / "main.qasm", **options)]
    wanted = stream_files(texts[-1][2])
    others = {
        "insert-stretches",
        "space-signals",
        "lower-to-eqasm",
        "lower-to-q1asm",
    }  # In no pipeline, or tried below.
    assert {name for name, _, _ in texts} == set(PASSES) - others
    for file in home.iterdir():
        file.unlink()

    passes = Compile(**options).spelt_out().split(",")
    for done, (name, text, _) in enumerate(texts, 1):
        assert not any(line.endswith("loc(unknown)") for line in text.splitlines()), name
        folder = tmp_path / f"after{done}"
        command = [Path(sys.executable).with_name("qopt"), "-p", ",".join(passes[done:])]
        subprocess.run([*command, "-t", f'streams{{folder="{folder}"}}'], input=text.encode(), cwd=home, check=True)
        assert {file.name: file.read_bytes() for file in folder.iterdir()} == {
            file: content.encode() for file, content in wanted.items()
        }, name


@settings(max_examples=max(4, settings().max_examples // 15))
@given(programs)
def test_random_programs_go_on_from_their_text_too(source):
    texts = [(ir_text(module), module) for _, module in stages(source, target="line:4")]
    wanted, passes = stream_files(texts[-1][1]), Compile(target="line:4").passes()
    with compiling():
        for done, (text, _) in enumerate(texts, 1):
            module = read_ir(new_context(), Source("printed.mlir", text))
            for name, options in passes[done:]:
                pass_class(name)(**options).apply(new_context(), module)
            assert stream_files(module) == wanted, passes[done - 1]


def test_the_bytes_do_not_depend_on_the_process(tmp_path):
    for seed in "12":
        command = [Path(sys.executable).with_name("qstrata"), "compile", "examples/phase_estimation.qasm"]
        subprocess.run([*command, "-o", tmp_path / seed], cwd=ROOT, env={"PYTHONHASHSEED": seed}, check=True)
    first, second = ({file.name: file.read_bytes() for file in (tmp_path / seed).iterdir()} for seed in "12")
    assert first == second


@pytest.mark.parametrize(
    "kind, target", [("q1asm", "qblox:3"), ("eqasm", ROOT / "examples/openql/superconducting.json")]
)
def test_the_way_to_an_instrument_goes_on_from_the_text_after_each_pass(kind, target):
    source = f"{HEADER}qubit[2] q; h q[0]; cx q[0], q[1]; bit m = measure q[0]; if (m) x q[1]; bit c = measure q[1];"
    recipe = recipe_for(kind, None, Compile(str(target)), True)
    passes = [pass_class(name)(**options) for name, options in (*recipe.pipeline.passes(), *recipe.product.passes)]
    with compiling():
        module = read_module(source)
        for current in (*passes, *recipe.vendor_passes):
            current.apply(new_context(), module)
            module = read_ir(new_context(), Source("step.mlir", ir_text(module)))
        assert recipe.product.text(module) == qstrata.emit(source, kind, target)
