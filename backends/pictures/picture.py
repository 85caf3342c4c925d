"""A picture that can be saved, and that shows itself in a notebook."""

import io
import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qstrata._base.diagnostics import Error, Place
from qstrata._base.files import write_bytes

COLOURS = {"drive": "#3b75af", "flux": "#d1702a", "readout": "#4a9658", "acquire": "#8564ad", "other": "#8a8a8a"}
WIDTH = 13.0
"""The width of a picture, in inches."""

# These settings keep a `$` in users' text from starting a formula, and make the output reproducible.
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "qstrata",
    "font.size": 9,
}
_MARGIN = 1.3
_HIGHEST = 200.0


class Canvas:
    """Axes with named rows from the top down, against time in nanoseconds."""

    def __init__(self, axes: Any, rows: Sequence[str], span: tuple[float, float]) -> None:
        self.axes, self.rows = axes, {name: -at for at, name in enumerate(rows)}
        pad = 0.01 * max(span[1] - span[0], 1)
        axes.set(xlim=(span[0] - pad, span[1] + pad), ylim=(0.4 - max(1, len(rows)), 0.6), xlabel="time (ns)")
        axes.set_yticks(list(self.rows.values()), list(rows))
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.tick_params(left=False)
        axes.hlines(list(self.rows.values()), *span, colors="#d5d5d5", linewidth=0.7, zorder=0)
        self.span = span
        self._per_point = (span[1] - span[0] + 2 * pad) / ((WIDTH - _MARGIN) * 72)

    def width_of(self, text: str, size: float) -> float:
        return max(map(len, text.split("\n"))) * 0.62 * size * self._per_point


class Picture:
    def __init__(self, rows: int, row_height: float, paint: Callable[[Any], None]) -> None:
        self._height, self._paint = min(_HIGHEST, 1.1 + row_height * max(1, rows)), paint

    def _render(self, format_: str) -> bytes:
        try:
            import matplotlib
            from matplotlib.figure import Figure
        except ImportError:
            raise Error("drawing needs matplotlib; install qstrata with its extra, as 'qstrata[draw]'") from None
        with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = Figure((WIDTH, self._height), layout="constrained")
            self._paint(figure.subplots())
            data = io.BytesIO()
            metadata = {"Date": None, "Creator": None} if format_ == "svg" else {"Software": None}
            figure.savefig(data, format=format_, dpi=120, metadata=metadata)
        return data.getvalue()

    def _repr_svg_(self) -> str:
        return self._render("svg").decode()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write SVG or PNG, depending on the file's extension."""
        if (suffix := Path(path).suffix.lower()) not in (".svg", ".png"):
            raise Error("a picture is saved as .svg or .png", Place(os.fspath(path)))
        write_bytes(Path(path), self._render(suffix[1:]))
