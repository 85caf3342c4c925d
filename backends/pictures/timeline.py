"""A schedule as a timeline, with a row for each qubit."""

from collections.abc import Iterator
from typing import Any

from qstrata._base.diagnostics import printable
from qstrata.backends.pictures.picture import COLOURS, Canvas, Picture

Entry = dict[str, Any]
_LABEL_SIZE = 8
_KEY = {"drive": "one qubit", "flux": "several qubits", "readout": "measure, reset", "other": "delay"}


def _flat(
    entries: list[Entry], origin: float, lane: tuple[float, float]
) -> Iterator[tuple[Entry, float, tuple[float, float]]]:
    """Yield each op with its start time and its vertical span in a row. The sides of a branch share the row."""
    for entry in entries:
        start, (low, high) = origin + entry["start"], lane
        yield entry, start, lane
        blocks = [block for block in entry.get("blocks", ()) if block]
        height = (high - low) / max(1, len(blocks)) if entry["name"] == "if" else 0
        for at, block in enumerate(blocks):
            yield from _flat(block, start, (high - (at + 1) * height, high - at * height) if height else lane)
            start += 0 if height else max(inner["start"] + inner["duration"] for inner in block)


def _signal(entry: Entry) -> str:
    if entry["name"] in ("measure", "reset", "delay"):
        return "other" if entry["name"] == "delay" else "readout"
    return "drive" if len(entry["qubits"]) == 1 else "flux"


def timeline(schedule: dict[str, Any]) -> Picture:
    """Draw a schedule, given as the data of `--emit schedule`. A loop shows one iteration."""
    scale = schedule["dt"] * 1e9
    ops = list(_flat(schedule["ops"], 0, (-0.3, 0.3)))
    qubits = sorted({qubit for entry, _, _ in ops for qubit in entry["qubits"]})

    def paint(axes: Any) -> None:
        from matplotlib.collections import PolyCollection
        from matplotlib.patches import Patch, Rectangle

        end = max([schedule["duration"], *(start + entry["duration"] for entry, start, _ in ops)])
        canvas = Canvas(axes, [f"${qubit}" for qubit in qubits], (0, end * scale))
        bars: dict[str, list[Any]] = {signal: [] for signal in _KEY}
        lines: list[tuple[float, float, float]] = []
        for entry, start, (low, high) in ops:
            left, right, name = start * scale, (start + entry["duration"]) * scale, printable(entry["name"])
            rows = [canvas.rows[f"${qubit}"] for qubit in entry["qubits"]]
            if "blocks" in entry:
                for row in rows:
                    axes.add_patch(
                        Rectangle((left, row - 0.37), right - left, 0.74, fill=False, linestyle="--", lw=0.8)
                    )
                axes.text(left, max(rows, default=0) + 0.4, name, size=_LABEL_SIZE, style="italic")
                continue
            if len(rows) > 1 and name != "delay":
                lines.append(((left + right) / 2, min(rows), max(rows)))
            for row in rows:
                if left == right:
                    lines.append((left, row + low - 0.06, row + high + 0.06))
                    continue
                bars[_signal(entry)].append(
                    [(left, row + low), (right, row + low), (right, row + high), (left, row + high)]
                )
                if canvas.width_of(name, _LABEL_SIZE) < right - left:
                    middle = (left + right) / 2, row + (low + high) / 2
                    axes.text(*middle, name, size=_LABEL_SIZE, ha="center", va="center", color="white")
        if lines:
            axes.vlines(*zip(*lines, strict=True), colors="#333333", linewidth=0.8, zorder=1)
        for signal, shapes in bars.items():
            axes.add_collection(
                PolyCollection(shapes, facecolors=COLOURS[signal], edgecolors="white", linewidths=0.4, zorder=2)
            )
        key = [Patch(color=COLOURS[signal], label=label) for signal, label in _KEY.items() if bars[signal]]
        if key:
            axes.figure.legend(handles=key, loc="outside upper right", ncols=4, frameon=False)

    return Picture(len(qubits), 0.55, paint)
