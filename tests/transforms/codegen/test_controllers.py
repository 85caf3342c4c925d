"""What the design promises of the streams: loops, latencies, and who waits for whom."""

import json

import pytest
from harness import HEADER, assert_same, certain_values, emit, of_source, of_streams

import qstrata

READOUT, MESSAGE = 40, 100


def instructions(source, controller, **options):
    text = qstrata.compile(source, **options)._read(f"{controller}.asm")
    return [words for line in text.splitlines() if (words := line.partition("#")[0].replace(",", " ").split())]


def entries(source, **options):
    return emit(source, "schedule", schedule="asap", **options)["ops"]


@pytest.mark.parametrize("level", [0, 3])
def test_loops_stay_loops(level):
    def program(rounds):
        return f"{HEADER}qubit q; for int i in [1:{rounds}] {{ sx q; rz(0.001 * i) q; }} bit c = measure q;"

    for controller in ("local0", "global"):
        sizes = [len(instructions(program(rounds), controller, optimize=level)) for rounds in (100, 100_000)]
        assert sizes[0] == sizes[1] < 20
    assert_same(of_streams(program(100), optimize=level), of_source(program(100)))


@pytest.mark.parametrize(("qubit", "latency"), [(0, READOUT), (1, READOUT + MESSAGE)])
def test_feedback_takes_the_least_that_the_latencies_allow(qubit, latency):
    measure, branch = entries(f"{HEADER}bit m = measure $0; if (m) x ${qubit};")
    assert branch["start"] - measure["start"] - measure["duration"] == latency


def test_arithmetic_that_only_the_global_controller_can_do_costs_two_messages():
    measure, turn = entries(f"{HEADER}bit m = measure $0; rz(0.3 * float(m)) $0;")
    assert turn["start"] - measure["duration"] == READOUT + 2 * MESSAGE


def test_feedback_on_an_angle_stays_on_the_local_controller():
    source = f"{HEADER}angle[4] a; a[3] = measure $0; a >>= 1; h $0; p(0.3 - a) $0; rz(-a) $0; h $0; measure $0;"
    assert "recv" not in [words[0] for words in instructions(source, "local0")]


@pytest.mark.parametrize("construct", ["if (m) { delay[5us] $0; }", "while (m) { h $0; m = measure $0; }"])
def test_a_controller_with_no_part_in_a_branch_does_not_wait_for_it(construct):
    source = f"{HEADER}h $0; bit m = measure $0; {construct} x $1; bit c = measure $1;"
    own = instructions(source, "local1", schedule="asap")
    assert own[0][:2] == ["play", "drive1"]
    assert {words[0] for words in own} == {"play", "wait", "capture", "send", "halt"}


def test_controllers_meet_again_after_a_loop_of_unknown_length():
    source = f"{HEADER}bit m = 1; while (m) {{ h $0; m = measure $0; }} h $1; cx $1, $0; cx $0, $2; cx $2, $1; x $3;"
    syncs = [sum(words[0] == "sync" for words in instructions(source, f"local{n}")) for n in range(4)]
    assert syncs == [1, 1, 1, 0]


def test_gates_go_on_during_an_extern_call():
    source = f"{HEADER}extern slow(bit) -> bit; bit m = measure $0; bit v = slow(m); x $0; if (v) sx $0;"
    mnemonics = [words[0] + words[-1][:4] * (words[0] == "play") for words in instructions(source, "local0")]
    assert mnemonics.index("play0.69") < mnemonics.index("sync") < mnemonics.index("play0.34")


def test_an_extern_is_called_once_in_every_shot():
    calls = iter(range(1000))
    source = f"{HEADER}extern next() -> int; qubit q; if (next() % 4 == 0) x q; bit c = measure q;"
    result = qstrata.compile(source).run(100, externs={"next": lambda: next(calls)})
    assert result.histogram("c") == {0: 75, 1: 25}


def test_values_spill_when_the_registers_run_out():
    names = [f"a{n}" for n in range(50)]
    declarations = "".join(f"input angle[8] {name};" for name in names)
    body = "".join(f"rz({name}) q; sx q;" for name in names)
    source = f"{HEADER}{declarations} output bit c; qubit q; for int i in [1:20] {{ {body} }} c = measure q;"
    inputs = {name: 0.1 * number for number, name in enumerate(names)}
    assert "load" in [words[0] for words in instructions(source, "local0")]
    assert_same(of_streams(source, inputs), of_source(source, inputs))


def test_values_that_a_loop_swaps_are_carried_at_once():
    source = f"""{HEADER}qubit q; x q; bit m = measure q; uint[4] a = m; uint[4] b = 6;
    for int i in [1:101] {{ uint[4] t = a; a = b; b = t; if (a == 1) x q; }}
    bit c = measure q;"""
    assert certain_values(source) == {"m": 1, "a": 6, "b": 1, "c": 1}


def test_a_counter_at_the_end_of_its_type_does_not_wrap():
    source = f"{HEADER}input int top; output int rounds; for int i in [top - 2:top] rounds += 1;"
    assert certain_values(source, {"top": 2**63 - 1}) == {"rounds": 3}


def test_a_wait_longer_than_a_register_is_split():
    waits = [int(words[1]) for words in instructions(f"{HEADER}x $0; delay[10s] $0;", "local0") if words[0] == "wait"]
    assert sum(waits) == 10**10 + 24
    assert max(waits) < 2**32


def test_identical_waveforms_are_stored_once():
    executable = qstrata.compile(f"{HEADER}qubit[5] q; x q; barrier q; sx q; bit[5] c = measure q;")
    assert len(json.loads(executable._read("waveforms.json"))) == 2
