"""A cluster's limits, its target files, the function that runs on it, and the interface of back ends."""

import json
import sys
from unittest.mock import MagicMock, call

import pytest
from clusters import PULSES, TELEPORTATION, Cluster, Comparison, cluster_for, sequencer_of
from harness import HEADER, ROOT, assert_same, command, error_of, of_source, of_streams, target_file
from qblox_instruments import Cluster as Driver
from qblox_instruments import ClusterType

import qstrata
from qstrata import qblox
from qstrata._driver import vendors
from qstrata.runtime.instruments.qblox_cluster import Upload
from qstrata.target.qblox import limits
from qstrata.transforms.codegen.q1asm import lower_to_q1asm, triggers

BITS = "bit a = measure $0; bit b = measure $1; bit c = measure $2;"


def wired(folder, size=3, change=lambda section: None, **keys):
    data = qblox.Qblox().named_target(str(size))
    change(data["backends"]["qblox"])
    return target_file(folder, **data | keys)


@pytest.mark.parametrize(
    "before, fault, words",
    [
        ("", "input float w; rx(w) $0;", "no floats or inputs"),
        ("extern f(bit) -> bit; bit m = measure $0;", "bit n = f(m);", "cannot call an extern"),
        ("bit m = 1;", "while (m) { h $0; m = measure $0; }", "cannot leave a loop"),
        (BITS, "delay[int(a) * 10ns] $1;", "delay cannot depend"),
        (BITS, "if (a) cal { shift_frequency(drive0, 1e6); }", "frequency cannot depend"),
        (BITS, "if ((a && b) || c) x $0;", "can test a bit"),
        (BITS + "if (a && b) x $0;", "if (a && !b) sx $0;", "one pattern"),
        ("bit a = measure $0; reset $0;", "if (a) x $0;", "last result"),
        (
            "bit a = measure $0; reset $0; barrier $0, $2; reset $2; barrier $1, $2; reset $1;",
            "if (a) x $1;",
            "last result",
        ),
        ("cal { shift_frequency(drive0, 401e6); }", "x $0;", "501 MHz from its oscillator"),
        ("", "cal { play(drive0, gaussian(0.1, 17us, 4us)); }", "16384 samples"),
        ("", "for int i in [0:8999] { rx(sqrt(i)) $0; }", "can hold 16384"),
        ("", "for int i in [0:999] cal { play(drive0, constant(sin(i), 4ns)); }", "queue would run dry"),
        ("defcal measure $0 -> bit { return capture(acquire0, 200ns); } measure $0;", "measure $0;", "300 ns apart"),
        (
            "defcal g $0 -> complex { return capture(acquire0, constant(0.3 + 1im, 320ns)); }",
            "complex z = g $0;",
            "is real",
        ),
        (
            "defcal g $0 -> complex { return capture(acquire0, constant(1, 320ns)); } complex z = g $0;",
            "rz(real(z)) $0; x $0;",
            "IQ value",
        ),
        ('cal { frame f = frameof(qubit_ch($0, $1, "flux")); shift_phase(f, 1); }', "cz $0, $1;", "no carrier"),
        (
            "cal {"
            + "".join(
                f"frame f{n} = newframe(drive_ch($0), 5e9, 0); play(f{n}, constant(0.1, 50ns));" for n in range(6)
            )
            + "}",
            "barrier $0; cal { frame g = newframe(drive_ch($0), 5e9, 0); play(g, [0.1]); }",
            "none left",
        ),
        ("", "for int i in [0:99] cal { play(drive0, constant(i * 0.02, 100ns)); }", "full scale"),
    ],
)
def test_what_a_cluster_cannot_do_is_an_error_on_its_line(before, fault, words):
    error = error_of(qstrata.emit, f"{PULSES}{before}\n{fault}", "q1asm", "qblox:3", 1)
    assert words in error.message and error.place.line == 5


@pytest.mark.parametrize(
    "body, words",
    [
        (
            "defcal g $0 -> bit { return threshold(capture(acquire0, constant(1, 320ns)), 50.0); } bit a = g $0; bit b = measure $0;",
            "one threshold",
        ),
        ("cal { shift_phase(acquire0, 3); } bit a = measure $0;", "that tone's carrier"),
        (
            "defcal measure $0 -> bit { play(readout0, constant(0.1, 200ns)); shift_phase(readout0, 1); play(readout0, constant(0.1, 200ns)); return capture(acquire0, 400ns); } bit a = measure $0;",
            "would turn",
        ),
    ],
)
def test_a_shared_sequencer_has_one_carrier_and_one_threshold(body, words, tmp_path):
    target = wired(tmp_path, change=lambda section: section["ports"]["a0"].update(sequencer=0, threshold=0))
    assert words in error_of(qstrata.emit, PULSES + body, "q1asm", target).message


def test_a_trigger_that_would_come_late_is_refused_and_would_lose_its_pulse(tmp_path, monkeypatch):
    source, target = f"{HEADER}reset $0;", wired(tmp_path, latencies={"readout": 240})
    assert "a trigger takes 364 ns" in error_of(qstrata.emit, source, "q1asm", target).message
    monkeypatch.setattr(triggers, "LATEST_TRIGGER", 0)
    with pytest.raises(AssertionError, match="drive0 at"):
        Comparison(source, target, {0: [1]}).check()


def test_the_simulator_too_runs_dry_where_we_refuse(monkeypatch):
    monkeypatch.setattr(sys.modules[lower_to_q1asm.Lowered.__module__], "check_queue", lambda lines: None)
    source = PULSES + "for int i in [0:999] cal { play(drive0, constant(sin(i), 4ns)); }"
    assert "UNDERFLOW" in error_of(Comparison, source).message


def test_triggers_take_turns_and_other_measurements_do_not():
    def ends(body):
        ops = json.loads(qstrata.emit(HEADER + BITS + body, "schedule", "qblox:4"))["ops"]
        return {op["qubits"][0]: op["start"] + op["duration"] for op in ops if op["name"] == "measure"}

    assert len(set(ends("").values())) == 1
    steering = ends("if (a) x $3; if (b) x $3;")
    assert abs(steering[0] - steering[1]) >= limits.TRIGGER_SPACING


def test_sixteen_qubits_cannot_all_feed_back():
    assert "15 qubits" in error_of(qstrata.emit, f"{HEADER}qubit[16] q; reset q;", "q1asm", "qblox:16").message


def test_the_streams_for_a_cluster_run_on_the_emulator():
    assert_same(of_streams(TELEPORTATION, target="qblox:3"), of_source(TELEPORTATION))


@pytest.fixture
def folder(tmp_path, capsys):
    (source := tmp_path / "program.qasm").write_text(TELEPORTATION)
    for _ in range(2):
        assert (
            command(capsys, "compile", source, "--target", "qblox:3", "--emit", "q1asm", "-o", tmp_path / "out")[0] == 0
        )
    return tmp_path / "out"


def test_a_folder_runs_in_parts_and_again_on_one_cluster(folder):
    settings = json.loads((folder / "settings.json").read_text())
    assert {file.name for file in folder.iterdir()} == {
        "settings.json",
        *(f"{n}.sequence.json" for n in settings["sequencers"]),
    }
    (folder / "settings.json").write_text(json.dumps(settings | {"most_shots": 2}))
    cluster = cluster_for(settings)
    for name, values in {"acquire0": [1, -1], "acquire1": [-1, -1], "acquire2": [1, 1]}.items():
        sequencer_of(cluster, settings["sequencers"][name]).set_acquisition_mock_data([values], repeat=True)
    for _ in range(2):
        assert qblox.run(cluster, folder, 5).counts == [({"c": "01", "r": 1}, 3), ({"c": "00", "r": 1}, 2)]


def test_the_driver_of_qblox_takes_every_setting(folder):
    settings = json.loads((folder / "settings.json").read_text())
    kinds = {
        slot: ClusterType[f"CLUSTER_{entry['type'].replace('-', '_')}"] for slot, entry in settings["modules"].items()
    }
    driver = Driver("dummy", dummy_cfg={int(slot): kind for slot, kind in kinds.items()})
    try:
        upload = Upload(lambda name: (folder / name).read_text(), folder)
        modules = driver.get_connected_modules()
        upload._configure(modules, sequencers := upload._sequencers(modules))
        for name, sequencer in sequencers.items():
            sequencer._validate_sequence(json.loads((folder / f"{name}.sequence.json").read_text()))
            assert sequencer.nco_freq() == settings["sequencers"][name]["parameters"]["nco_freq"]
    finally:
        driver.close()


def failing(folder, *broken):
    """A mock of a cluster on which some methods of acquire0 fail, and its sequencers.

    The simulator would keep a thread waiting for a sequencer that is stopped in the sync.
    """
    settings, modules = json.loads((folder / "settings.json").read_text()), {}
    for slot, entry in settings["modules"].items():
        kind = entry["type"]
        module = modules[int(slot)] = MagicMock(is_qrm_type="QRM" in kind, is_rf_type="RF" in kind)
        module.sequencers = [MagicMock() for _ in range(6)]
        for sequencer in module.sequencers:
            sequencer.get_sequencer_isa_version.return_value = settings["instruction_set"].split(".")
            sequencer.get_sequencer_status.return_value.err_flags = []
            sequencer.get_sequencer_status.return_value.state.name = "STOPPED"
            sequencer.get_acquisitions.return_value = {"all": MagicMock()}
    sequencers = {name: modules[e["slot"]].sequencers[e["sequencer"]] for name, e in settings["sequencers"].items()}
    for method in broken:
        getattr(sequencers["acquire0"], method).side_effect = ConnectionError(f"no answer to {method}")
    return MagicMock(get_connected_modules=lambda: modules), sequencers


@pytest.mark.parametrize(
    "method",
    "connect_sequencer sequence arm_sequencer start_sequencer get_sequencer_status get_acquisitions stop_sequencer".split(),
)
def test_a_failure_of_the_driver_is_an_error_and_stops_the_sequencers(method, folder):
    cluster, sequencers = failing(folder, method)
    error = error_of(qblox.run, cluster, folder, 2)
    assert f"ConnectionError: no answer to {method}" in error.message and type(error.__cause__) is ConnectionError
    for sequencer in sequencers.values():
        assert sequencer.method_calls[-2:] == [call.stop_sequencer(), call.sync_en(False)]


def test_a_failure_to_stop_does_not_hide_the_first(folder):
    error = error_of(qblox.run, failing(folder, "arm_sequencer", "stop_sequencer")[0], folder, 2)
    assert "load the sequence of acquire0" in error.message and "stop the sequencer of acquire0" in str(error)


def test_what_is_no_cluster_or_no_timeout_is_an_error(folder):
    assert "list its modules" in error_of(qblox.run, None, folder).message
    assert "a timeout is a number" in error_of(qblox.run, None, folder, timeout=None).message


def test_a_cluster_that_does_not_fit_is_refused(folder):
    kinds = {
        int(slot): entry["type"]
        for slot, entry in json.loads((folder / "settings.json").read_text())["modules"].items()
    }
    assert (
        "slot 1 of this cluster holds a QCM,"
        in error_of(qblox.run, Cluster("other", kinds | {1: "QCM"}), folder).message
    )
    assert "instruction set 1.0" in error_of(qblox.run, Cluster("other", kinds, isa_version=(1, 0)), folder).message


@pytest.mark.parametrize(
    "old, new", [('"format": 1', '"format": 2'), ("bit acquire0 0", "bit acquire0 9"), ("set_bit.2", "halt")]
)
def test_damaged_settings(folder, old, new):
    (folder / "settings.json").write_text((folder / "settings.json").read_text().replace(old, new))
    assert error_of(qblox.run, None, folder).place.file.endswith("settings.json")


def test_a_fault_in_the_arithmetic_of_results_has_its_line():
    error = error_of(Comparison, f"{HEADER}bit m = measure $0;\nint n = 1 / int(m);", bits={0: [1, 0]})
    assert "zero" in error.message and error.place.line == 4


@pytest.mark.parametrize(
    "port, keys, words",
    [
        ("d0", {"slot": 19}, "no module in slot 19"),
        ("d0", {"outputs": [2]}, "has 2 outputs"),
        ("d0", {"sequencer": 1}, "has this sequencer too"),
        ("d0", {"sequencer": 6}, "ports.d0.sequencer"),
        ("d0", {"oscillator": 1e9}, "2e9 to 18e9"),
        ("m0", {"oscillator": 7e9}, "shares this oscillator"),
        ("a0", {"treshold": 0}, "unknown field"),
    ],
)
def test_a_fault_in_the_wiring_has_its_path(port, keys, words, tmp_path):
    target = wired(tmp_path, change=lambda section: section["ports"][port].update(keys))
    error = error_of(qstrata.compile, f"{HEADER}x $0;", target)
    assert words in error.message and f"$.backends.qblox.ports.{port}" in error.message and error.place.file == target


@pytest.mark.parametrize(
    "target, words", [("qblox:19", "from 1 to 18"), ("qblox:x", "from 1 to 18"), ("line:3", "not wired to a cluster")]
)
def test_a_target_that_is_no_cluster(target, words):
    assert words in error_of(qstrata.emit, f"{HEADER}x $0;", "q1asm", target).message


def test_the_largest_cluster_fits_its_slots():
    Comparison(
        f"{HEADER}qubit[18] q; h q[0]; for int i in [1:17] cx q[i - 1], q[i]; bit[18] c = measure q;",
        "qblox:18",
        shots=1,
    ).check()


def test_the_back_end_of_the_manual(tmp_path, monkeypatch, capsys):
    code = (ROOT / "docs/backends.md").read_text().split("```python\n")[1].split("```")[0]
    (tmp_path / "acme_backend.py").write_text(code)
    (metadata := tmp_path / "acme-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: acme\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[qstrata.backends]\nacme = acme_backend:Acme\n")
    (source := tmp_path / "x.qasm").write_text(f"{HEADER}x $1;")
    monkeypatch.syspath_prepend(tmp_path)
    vendors.backend_of.cache_clear()
    assert command(capsys, "compile", source, "--target", "acme:2", "--emit", "acme", "-o", tmp_path / "out")[0] == 0
    assert (tmp_path / "out/local1.txt").read_text().splitlines()[:2] == ["RACK 7", "PLAY drive1 w0 0.6964170259670042"]
    source.write_text(f"{HEADER}\nreset $1;")
    assert error_of(qstrata.emit, source, "acme", "acme:2", 0).place.line == 4
    vendors.backend_of.cache_clear()
