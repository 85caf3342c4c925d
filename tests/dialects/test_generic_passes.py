"""xDSL's own passes keep the meaning of our IR at every level, by what our ops declare."""

import pytest
from harness import HEADER, ROOT, assert_same, of_executable, of_source, stages
from hypothesis import given, settings
from hypothesis import strategies as st
from random_programs import EXTERNS, programs
from xdsl.traits import MemoryEffect
from xdsl.transforms import get_all_passes

import qstrata
from qstrata import ir
from qstrata._driver.pipeline import Compile, compiling
from qstrata._driver.registry import DIALECTS
from qstrata.backends.streams import stream_files

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")

GENERIC = ("canonicalize", "cse", "dce")
INPUTS = {"theta": 0.7}
TIMED = {
    "stretches": (ROOT / "examples/echo.qasm").read_text(),
    "a folded branch beside a stretch": HEADER
    + "stretch g; stretch h1; qubit[2] q; box { if (true) { x q[0]; x q[0]; } delay[g] q[1]; x q[1]; delay[h1] q[0]; x q[0]; }",
    "pulses": HEADER
    + """cal { frame f = newframe(drive_ch($0), 5e9, 0); }
    defcal probe(float a) $0 { play(f, gaussian(a, 24dt, 6dt)); shift_phase(f, 1.0); play(f, gaussian(a, 24dt, 6dt)); }
    for int i in [1:20] { probe(0.01 * i) $0; cal { shift_phase(f, get_phase(f)); shift_phase(f, get_phase(f)); } }
    reset $0; bit c = measure $0; bit d = measure $0;""",
}


def with_generic_passes(source, names, after, **options):
    """The executable of a compile in which xDSL's passes run after some of ours."""
    context, specs = ir.context(), Compile(**options).passes()
    with compiling():
        module = qstrata.parse(source)
        for position in range(len(specs) + 1):
            for name in names if position in after else ():
                get_all_passes()[name]()().apply(context, module)
                ir.verify(module)
            for name, chosen in specs[position : position + 1]:
                ir.pass_named(name, **chosen).apply(context, module)
        return qstrata.Executable(stream_files(module).__getitem__)


def test_every_op_declares_its_memory_effects():
    ops = (op for load in DIALECTS.values() for op in load().operations)
    assert [op.name for op in ops if not op.get_traits_of_type(MemoryEffect)] == []


@settings(max_examples=settings().max_examples // 2)
@given(programs, st.permutations(GENERIC), st.randoms(use_true_random=True))
def test_random_programs_keep_their_distribution(source, names, random):
    last = len(Compile().passes())
    after = {0, last, *random.sample(range(last), 4)} - {random.choice([0, last])}
    executable = with_generic_passes(source, names, after, target="line:4", optimize=random.choice([0, 2]))
    assert_same(of_executable(executable, INPUTS, EXTERNS), of_source(source, INPUTS, EXTERNS), f"after {after}")


@pytest.mark.parametrize("program", TIMED)
@pytest.mark.parametrize("name", GENERIC)
def test_every_pulse_keeps_its_time_with_a_generic_pass_at_every_level(program, name):
    def signals(executable):
        lines = str(executable.trace(seed=1)).splitlines()
        return [line.partition("#")[0].split() for line in lines if " play " in line or "_phase " in line]

    source = TIMED[program]
    everywhere = range(len(list(stages(source))) + 1)
    wanted = signals(qstrata.compile(source))
    assert wanted and signals(with_generic_passes(source, [name], everywhere)) == wanted
