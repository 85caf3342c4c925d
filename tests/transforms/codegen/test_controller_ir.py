"""The typed ops of the controller dialect, and what the tools do with damaged streams and listings."""

import random
import re

import pytest
from harness import HEADER, ROOT, error_of
from xdsl.dialects.builtin import SymbolRefAttr, UnknownLoc
from xdsl.traits import MemoryEffectKind, get_effects

import qstrata
from qstrata.backends.q1asm import q1asm_files
from qstrata.dialects import controller
from qstrata.dialects.controller.instruction_set import INSTRUCTION_OPS
from qstrata.dialects.semantics.instructions import FORMS
from qstrata.qblox import Qblox
from qstrata.tools import opt

FEEDBACK = HEADER + (
    "qubit[2] q; bit[2] c; for int i in [0:9] { rx(0.1 * i) q[0]; } c[0] = measure q[0];"
    "if (c[0]) { x q[1]; } c[1] = measure q[1];"
)
SAMPLES = {
    "D": ("r1", controller.RegisterAttr("r1")),
    "F": ("drive0", controller.FrameAttr("drive0")),
    "W": ("w0", SymbolRefAttr("w0")),
    "L": ("top", controller.LabelAttr("top")),
    "C": ("local1", controller.PeerAttr("local1")),
    "n": (7, 7),
}
REGISTER = ("v2", controller.RegisterAttr("v2"))


@pytest.mark.parametrize("mnemonic", FORMS)
def test_a_constructor_takes_the_operands_in_their_written_order(mnemonic):
    (kind,) = [kind for kind in INSTRUCTION_OPS if kind.name == f"controller.{mnemonic}"]
    form = FORMS[mnemonic]
    plain = [SAMPLES.get(letter, REGISTER)[0] for letter in form.kinds + form.rest]
    typed = [SAMPLES.get(letter, REGISTER)[1] for letter in form.kinds + form.rest]
    if mnemonic in ("sync", "extern"):
        typed[-1] = [typed[-1]]
    op = kind(*typed)
    assert op.instruction == (mnemonic, tuple(plain))
    assert op.properties == controller.instruction_op(mnemonic, tuple(plain), UnknownLoc()).properties
    assert ("destination" in op.properties) == form.kinds.startswith("D")
    assert MemoryEffectKind.WRITE in {effect.kind for effect in get_effects(op)}


def test_equal_numbers_of_another_type_or_sign_are_other_immediates():
    numbers = [1, 1.0, 0, 0.0, -0.0]
    ops = [controller.instruction_op("send", (number, "local0", 1), UnknownLoc()) for number in numbers]
    assert [repr(op.source.data) for op in ops] == list(map(repr, numbers))
    assert len({op.source for op in ops}) == len(numbers)


def qopt(capsys, file, *arguments):
    status = opt.main([str(file), *arguments])
    return status, *capsys.readouterr()


@pytest.fixture
def streams(tmp_path):
    file = tmp_path / "streams.mlir"
    file.write_text(qstrata.emit(FEEDBACK, "ir", target="qblox:2"))
    return file


@pytest.fixture
def listings(capsys, tmp_path):
    file = tmp_path / "listings.mlir"
    file.write_text(qopt(capsys, ROOT / "tests/released/instruments/streams.mlir", "-p", "lower-to-q1asm")[1])
    return file


def test_printed_listings_give_the_same_files(listings):
    direct = qstrata.parse(ROOT / "tests/released/instruments/streams.mlir")
    for lowering in Qblox().passes(1000):
        lowering.apply(None, direct)
    assert q1asm_files(qstrata.parse(listings)) == q1asm_files(direct)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"q1asm" "drive1"', '"q1asm" "../drive1"', "have no sequencer '../drive1'"),
        ('"q1asm" "drive1"', '"q1asm" "drive2"', "'drive2' has two listings"),
        ('"q1asm" "drive1"', '"qumis" "drive1"', "holds only Q1ASM listings"),
        ("controller.data = #controller.data<waveforms", "note = #controller.data<waveforms", "needs the memory"),
    ],
)
def test_listings_must_match_the_settings(listings, old, new, message):
    listings.write_text(listings.read_text().replace(old, new))
    assert message in str(error_of(q1asm_files, qstrata.parse(listings)))


def mutated(text, rng):
    """Drop, repeat or swap a line, or replace one token of an instruction or a listing by another."""
    lines = text.split("\n")
    candidates = [number for number, line in enumerate(lines) if "controller." in line]
    first, second = rng.choice(candidates), rng.choice(candidates)
    change = rng.randrange(6)
    if change == 0:
        del lines[first]
    elif change == 1:
        lines.insert(first, lines[second])
    elif change == 2:
        lines[first], lines[second] = lines[second], lines[first]
    else:
        token = rng.choice(list(re.finditer(r"[\w.]+", lines[first].partition(" loc(")[0])))
        others = re.findall(r"[\w.]+", lines[second].partition(" loc(")[0])
        new = rng.choice([*others, "", "0", "-1", "0.5", "4294967295", "r0", "r3"])
        lines[first] = lines[first][: token.start()] + new + lines[first][token.end() :]
    return "\n".join(lines)


@pytest.mark.parametrize("level", ["streams", "listings"])
def test_damaged_ir_is_compiled_or_gets_a_diagnostic(capsys, request, level):
    file, rng = request.getfixturevalue(level), random.Random(1)
    text, statuses = file.read_text(), set()
    passes = ["-p", "compensate-latencies,allocate-registers,check-memory,lower-to-q1asm"] if level == "streams" else []
    for _ in range(25):
        file.write_text(mutated(text, rng))
        status, _, errors = qopt(capsys, file, *passes, "-t", "q1asm")
        assert (status, "error:" in errors) in ((0, False), (1, True))
        statuses.add(status)
    assert statuses == {0, 1}


@pytest.mark.parametrize(
    ("name", "lines", "message"),
    [
        ("local0", ["wait(4)"], "does not end with halt"),
        ("local0", ["jump(end)", 'label "end"'], "no instruction follows the label end"),
        ("local0", ["threshold(r0, r1, 0.5)", "halt()"], "needs a recorded trace"),
        ("local0", ["record(r0, acquire0, 400)", "threshold(r1, r0, r2)", "halt()"], "must be an immediate"),
        ("local0", ["capture(r0, acquire0, 400)", "wait_until(r0, 8)", "halt()"], "start of a wait cannot depend"),
        ("local0", ["capture(r0, acquire0, 400)", "branch_if(r0, end)", "halt()", 'label "end"', "halt()"], "one side"),
        ("global", ["compute move(r0, 0.5)", "compute and.8(r1, r0, 1)", "halt()"], "wrong kind of value"),
    ],
)
def test_a_stream_that_a_sequencer_cannot_run_is_refused_at_its_line(capsys, tmp_path, name, lines, message):
    file = tmp_path / "stream.mlir"
    body = "".join(f"controller.{line}\n" for line in lines)
    file.write_text(f"controller.program @{name} {{\n{body}}}\n")
    status, _, errors = qopt(capsys, file, "-p", 'attach-target{target="qblox:1"},lower-to-q1asm')
    assert status == 1
    assert re.search(f"stream.mlir:[2-9]:1: error: .*{message}", errors)
