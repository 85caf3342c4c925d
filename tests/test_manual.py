"""Every command and snippet of the manual runs, and every link in it leads somewhere."""

import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path
from shutil import copytree

import pytest
from harness import ROOT

import qstrata
from qstrata import ir

GENERATED = ("dialects.md", "passes.md")
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SNIPPET = re.compile(r'^```(\w*)(?: title="([\w./-]+)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)
"""A snippet with a title is a file that the reader saves."""
ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    "QT_QPA_PLATFORM": "offscreen",
}


def run(command, folder):
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout


@pytest.mark.parametrize("page", [page for page in PAGES if page.name not in GENERATED], ids=lambda page: page.name)
def test_the_snippets(page, tmp_path):
    """The targets of `make` are left to .ci/run, which this is part of."""
    copytree(ROOT / "examples", tmp_path / "examples")
    output = ""
    for language, file, text in SNIPPET.findall(page.read_text(encoding="utf-8")):
        if file:
            (tmp_path / file).parent.mkdir(exist_ok=True)
            (tmp_path / file).write_text(text, encoding="utf-8")
        elif language == "sh":
            output = run(["bash", "-e", "-c", re.sub(r"(?m)^make .*", "", text)], tmp_path)
        elif language == "text":
            assert text.removesuffix("\n") in output
        elif language == "python":
            output = run([sys.executable, "-c", text], tmp_path)
        elif language == "qasm":
            qstrata.compile(text if "include" in text else f'include "stdgates.inc";\n{text}')
        elif language == "json" and "format" in json.loads(text):
            qstrata.emit('include "stdgates.inc"; sx $0;', "schedule", text)
        elif language == "toml":
            assert tomllib.loads(text)["project"]["entry-points"]
        else:
            assert language in ("", "json")


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    for file, anchor in re.findall(r"\]\((?!https:)([\w./-]*)(?:#([\w-]+))?\)", prose):
        goal = page.parent / file if file else page
        assert goal.is_file() and (not anchor or anchor in anchors_of(goal)), f"{file}#{anchor}"


def test_the_public_names_are_in_the_manual():
    usage = (ROOT / "docs/usage.md").read_text(encoding="utf-8")
    assert [name for name in qstrata.__all__ if f"`{name}" not in usage] == []
    embedding = (ROOT / "docs/embedding.md").read_text(encoding="utf-8")
    assert [name for name in ir.__all__ if f"`{name}" not in embedding] == []
