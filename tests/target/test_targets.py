"""Target files, and files as people save them."""

import codecs
import json

import pytest
from harness import HEADER, emit, error_of

import qstrata

BELL = f"{HEADER}// µ\nqubit[2] q;\nh q[0];\ndelay[1µs] q;\ncx q[0], q[1];\nbit[2] c = measure q;\n"
DEVICE = {"format": 1, "name": "größe", "device": "transmon-cz", "qubits": 3, "couplings": [[0, 2], [1, 2]]}
TIMED = {"format": 1, "qubits": 3, "dt": 1e-9, "couplings": [[0, 1], [1, 2]], "gates": {"x": {"duration": 20}}}

SAVINGS = {
    "mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "carriage returns": lambda text: text.replace("\n", "\r").encode(),
    "hard spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "greek mu, no last newline": lambda text: text.replace("µ", "μ").rstrip().encode(),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_files_as_people_save_them(saving, tmp_path):
    def report(save):
        (tmp_path / "p.qasm").write_bytes(save(BELL))
        (tmp_path / "t.json").write_bytes(save(json.dumps(DEVICE, indent=1, ensure_ascii=False)))
        return emit(tmp_path / "p.qasm", "schedule", target=str(tmp_path / "t.json"))

    assert report(SAVINGS[saving]) == report(str.encode)


@pytest.mark.parametrize(
    ("base", "change", "path", "mentions"),
    [
        (DEVICE, {"format": 2}, "$.format", "newer"),
        (DEVICE, {"qubits": "three"}, "$.qubits", "expected `int`"),
        (DEVICE, {"couplings": [[0, 1], [1, 3]]}, "$.couplings[1]", "from 0 to 2"),
        (DEVICE, {"couplings": [[0, 1], [1]]}, "$.couplings[1]", "length 2"),
        (DEVICE, {"cuplings": []}, "$.cuplings", "unknown field"),
        (DEVICE, {"device": "ions"}, "$.device", "no device 'ions'"),
        (DEVICE, {"gates": {}}, "$.gates", "calibrations"),
        (DEVICE, {"basis": ["rz", "sqrtx"]}, "$.basis[1]", "not a standard gate"),
        (DEVICE, {"calibrations": ["gone.qasm"]}, "$.calibrations[0]", "cannot read"),
        (DEVICE, {"latencies": {"message": -1}}, "$.latencies.message", ">= 0"),
        (TIMED, {"gates": {"x": {"duration": 2.5}}}, "$.gates.x.duration", "expected `int`"),
        (TIMED, {"gates": {"cx 0 2": {"duration": 1}}}, "$.gates.cx 0 2", "not coupled"),
        (TIMED, {"gates": {"cx 0": {"duration": 1}}}, "$.gates.cx 0", "2 qubits"),
        (TIMED, {"dt": 0}, "$.dt", "> 0"),
    ],
)
def test_a_fault_names_its_path_and_line(tmp_path, base, change, path, mentions):
    file = tmp_path / "t.json"
    kept = json.dumps({key: value for key, value in base.items() if key not in change})
    file.write_text(f"{kept[:-1]},\n{json.dumps(change)[1:]}")
    error = error_of(qstrata.compile, BELL, file)
    assert (error.place.file, error.place.line) == (str(file), 2)
    assert mentions in error.message
    assert error.message.endswith(f"(at {path})")


@pytest.mark.parametrize("text", ["", "[1]", '{"format": 1,}', '{"format": 1, "qubits": 2, "qubits": 3}', "[" * 99999])
def test_what_is_not_a_target_file(tmp_path, text):
    (tmp_path / "t.json").write_text(text)
    assert error_of(qstrata.compile, BELL, tmp_path / "t.json").place.file == str(tmp_path / "t.json")


def test_a_target_can_bring_its_own_basis_and_calibrations(tmp_path):
    (tmp_path / "h.qasm").write_text(f"{HEADER}defcal h q {{ rz(pi / 2) q; sx q; rz(pi / 2) q; }}")
    (tmp_path / "t.json").write_text(json.dumps(DEVICE | {"basis": ["rz", "h", "cz"], "calibrations": ["h.qasm"]}))
    assert emit(BELL, "stats", target=str(tmp_path / "t.json"))["counts"].keys() == {"h", "cz", "delay", "measure"}
    assert qstrata.compile(BELL, tmp_path / "t.json").run(200).histogram("c").keys() == {"00", "11"}


def test_a_target_with_only_durations_has_no_streams(tmp_path):
    (tmp_path / "t.json").write_text(json.dumps(TIMED))
    assert "no pulses" in error_of(qstrata.compile, f"{HEADER}x $0;", tmp_path / "t.json").message
