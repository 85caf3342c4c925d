"""Damaged IR text gives a diagnostic or a result, and never a traceback."""

import re
from contextlib import suppress
from functools import cache
from io import StringIO

import pytest
from harness import HEADER, command, stages
from hypothesis import given, settings
from hypothesis import strategies as st
from xdsl.printer import Printer

import qstrata
from qstrata import ir
from qstrata._driver.passes import PASSES
from qstrata._driver.pipeline import compiling
from qstrata.transforms.normalize.fold_constants import FoldConstants

pytestmark = pytest.mark.filterwarnings("ignore::qstrata.SourceWarning")

PROGRAMS = [
    """input float w; extern vote(bit) -> bit; qubit[3] q; bit[2] m; array[int[8], 2] a = {1, 2};
    gate turn(t) x, y { ctrl @ ry(t) x, y; }
    def read(qubit r) -> bit { bit b = measure r; if (b) return 0; return 1; }
    @acme.note
    turn(w) q[0], q[2]; swap q[0], q[1]; m[0] = read(q[0]);
    for int i in [0:40] { rz(0.1 * i) q[0]; if (m[0]) break; }
    switch (uint[2](m)) { case 1 { x q[a[0]]; } default { m[1] = vote(m[0]); } }
    while (m[1]) { reset q[1]; m[1] = measure q[1]; }""",
    """input duration d; stretch g; cal { frame f = newframe(drive_ch($0), 5e9, 0); }
    defcal probe(float a) $0 { play(f, gaussian(a, 24dt, 6dt)); shift_phase(f, 1.0); }
    box[1us] { delay[g] $0; probe(0.2) $0; delay[2 * g] $0; cz $0, $1; }
    delay[d] $1; delay[durationof({ x $0; })] $1; barrier $0, $1; bit c = measure $0; if (c) sx $1;""",
]
INPUTS = ({"w": 0.3}, {"d": 1e-8})
TOKEN = re.compile(r""""(?:[^"\\\n]|\\.)*"|[%@#!^]?[\w.]+|\S""")
NUMBERS = ["0", "1", "-1", "2", "7", "64", "0.5", "1.0e300", "4294967296"]
LIMITS = {"instructions": 3000, "expansion": 20_000}


def printed(module, is_generic):
    """Without the locations, which would be most of the text."""
    Printer(stream=(text := StringIO()), print_generic_format=is_generic).print_op(module)
    return text.getvalue()


@cache
def texts_of(program):
    """After each pass, and at times in the generic syntax, which can say more that is wrong."""
    source = HEADER + PROGRAMS[program]
    texts = [printed(qstrata.parse(source), is_generic) for is_generic in (False, True)]
    texts += (printed(module, at % 3 == 2) for at, (_, module) in enumerate(stages(source, target="line:3")))
    return list(dict.fromkeys(texts))


def kind_of(token):
    return "0" if token[0].isdigit() else token[0] if token[0] in '%@#!"' else token.count(".")


def mutated(text, random):
    lines = text.split("\n")
    at, other = random.randrange(len(lines) - 1), random.randrange(len(lines) - 1)
    choice = random.random()
    if choice < 0.1:
        del lines[at]
    elif choice < 0.2:
        lines.insert(other, re.sub(r"^( *)%\w+ = ", r"\1%copy = ", lines[at]))
    elif choice < 0.3:
        lines.insert(other, lines.pop(at))
    else:
        at *= choice < 0.9  # The first line has the module's attributes.
        token = random.choice(list(TOKEN.finditer(lines[at])))
        similar = [one for one in TOKEN.findall(text) if kind_of(one) == kind_of(token[0])]
        new = random.choice(NUMBERS if token[0][0].isdigit() else similar) if random.random() < 0.9 else ""
        lines[at] = lines[at][: token.start()] + new + lines[at][token.end() :]
    return "\n".join(lines)


def use(text, program, random):
    module = qstrata.parse(text, limits=LIMITS)
    with suppress(qstrata.Error):
        qstrata.emit(module, random.choice(["qasm3", "qasm2", "stats", "schedule", "cqasm"]))
    with suppress(qstrata.Error):
        qstrata.emit(module, "qasm3", level="source")
    with suppress(qstrata.Error):
        qstrata.interpret(module, 1, 0, INPUTS[program], {"vote": lambda bit: 0}, limits=LIMITS)
    with suppress(qstrata.Error):
        qstrata.compile(module).run(1, 0, INPUTS[program], {"vote": lambda bit: 0}, limits=LIMITS)
    with compiling():
        ir.pass_named(random.choice(list(PASSES))).apply(ir.context(), module)
        ir.verify(module)


@settings(max_examples=settings().max_examples * 8)
@given(st.randoms(use_true_random=True))
def test_mutated_ir_never_gives_a_traceback(random):
    program = random.randrange(len(PROGRAMS))
    with suppress(qstrata.Error):
        use(mutated(random.choice(texts_of(program)), random), program, random)


def test_a_command_reports_a_crash_on_ir_unless_it_is_a_plug_ins(tmp_path, monkeypatch, capsys):
    (file := tmp_path / "empty.mlir").write_text("builtin.module {}")
    monkeypatch.setattr(FoldConstants, "patterns", len)
    status, _, errors = command(capsys, "compile", file)
    assert status == 1 and errors.startswith(f"{file}: error: internal error") and "TypeError" in errors
    monkeypatch.setattr(FoldConstants, "patterns", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        command(capsys, "compile", file)
