"""QX and OpenQL, each in its own environment. One process takes many cases."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

_QX = """
import qxelarator
def answer(case):
    found = qxelarator.execute_string(case["text"], iterations=case["shots"], seed=1)
    return dict(found.results) if hasattr(found, "results") else str(found)
"""
_OPENQL = """
import openql as ql
def answer(case):
    ql.initialize()
    ql.set_option("log_level", "LOG_NOTHING")
    scope = {"ql": ql}
    exec(case, scope)
    scope["program"].compile()
    return open("test_output/" + scope["program"].name + ".qasm").read()
"""
_LOOP = """
import json, sys
json.dump([answer(case) for case in json.load(sys.stdin)], open("answers.json", "w"))
"""


def _ask(peer, code, cases, folder):
    python = Path(sys.prefix, "peers", peer, "bin", "python")
    if not python.exists():
        pytest.skip(f"`make test` installs the peer {peer}")
    done = subprocess.run(
        [python, "-c", code + _LOOP], input=json.dumps(cases), capture_output=True, text=True, cwd=folder, timeout=300
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return json.loads((folder / "answers.json").read_text())


def run_on_qx(version, texts, shots, folder):
    """For each cQASM text, how often each qubit's last measurement gave what, with qubit 0 on the right."""
    answers = _ask(f"qx{version}", _QX, [{"text": text, "shots": shots} for text in texts], folder)
    for text, counts in zip(texts, answers, strict=True):
        assert isinstance(counts, dict), f"{counts}\n{text}"
    return answers


def compile_with_openql(scripts, folder):
    """The unscheduled cQASM of scripts that use `ql` and leave a `program`."""
    return _ask("openql", _OPENQL, scripts, folder)
