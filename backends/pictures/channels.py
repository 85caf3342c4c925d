"""One shot as a timing diagram, with a row for each channel."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from qstrata._base.diagnostics import printable
from qstrata.backends.pictures.picture import COLOURS, Canvas, Picture

_LABEL_SIZE = 6.5
_HEIGHT = 0.36
_LONGEST_LABEL = 26


class Signal(NamedTuple):
    """What one instruction puts on a channel. It is digital if it has no samples, and a mark if it has no duration."""

    channel: str
    scheduled: int
    compensated: int
    duration: int
    samples: Sequence[complex]
    instruction: str
    source: str


def _order(channel: str) -> tuple[object, ...]:
    roles = ("drive", "readout", "acquire", "flux")
    role = next((at for at, role in enumerate(roles) if channel.startswith(role)), len(roles))
    return int(match[0]) if (match := re.search("[0-9]+", channel)) else 1 << 40, role, channel


def _outline(signal: Signal, start: int, peak: float) -> tuple[list[float], list[float]]:
    if not signal.samples:
        return [start, start, start + signal.duration, start + signal.duration], [0, _HEIGHT, _HEIGHT, 0]
    heights = [_HEIGHT * abs(sample) / peak for sample in signal.samples]
    middles = [start + at + 0.5 for at in range(len(heights))]
    return [start, start, *middles, *[start + len(heights)] * 2], [0, heights[0], *heights, heights[-1], 0]


def _label(canvas: Canvas, signals: list[Signal], row: float, scale: float) -> None:
    """Label the signals of a row where there is room, the longest first."""
    taken: list[tuple[float, float]] = []
    for signal in sorted(signals, key=lambda signal: -signal.duration):
        text = "\n".join(printable(line)[:_LONGEST_LABEL] for line in (signal.instruction, signal.source))
        width = canvas.width_of(text, _LABEL_SIZE)
        left = min(signal.compensated * scale, canvas.span[1] - width)
        if all(left >= right or left + width <= other for other, right in taken):
            taken.append((left, left + width))
            canvas.axes.text(left, row - 0.06, text, size=_LABEL_SIZE, va="top", family="monospace", color="#444444")


def channels(signals: Sequence[Signal], dt: float) -> Picture:
    """Draw the signals. Each analog row is scaled to its own largest magnitude."""
    by_channel: dict[str, list[Signal]] = {name: [] for name in sorted({s.channel for s in signals}, key=_order)}
    for signal in signals:
        by_channel[signal.channel].append(signal)
    scale = dt * 1e9

    def paint(axes: Any) -> None:
        from matplotlib.lines import Line2D
        from matplotlib.patches import Patch

        times = [time + n for s in signals for time in (s.scheduled, s.compensated) for n in (0, s.duration)]
        canvas = Canvas(axes, list(by_channel), (min([0, *times]) * scale, max([1, *times]) * scale))
        for name, own in by_channel.items():
            row, colour = canvas.rows[name], COLOURS.get(name.rstrip("0123456789_"), COLOURS["other"])
            peak = max((abs(sample) for signal in own for sample in signal.samples), default=0) or 1
            for signal in own:
                if not signal.duration:
                    axes.plot([signal.compensated * scale], [row], marker="^", markersize=4, color=colour)
                    continue
                for start in dict.fromkeys((signal.compensated, signal.scheduled)):
                    ticks, heights = _outline(signal, start, peak)
                    curve = [tick * scale for tick in ticks], [row + height for height in heights]
                    if start != signal.compensated:
                        axes.plot(*curve, color="#333333", linewidth=0.7, linestyle=":")
                    elif signal.samples:
                        axes.fill(*curve, color=colour, alpha=0.75, linewidth=0)
                    else:
                        axes.plot(*curve, color=colour, linewidth=1.4)
            _label(canvas, own, row, scale)
        grey = COLOURS["other"]
        key = [Patch(color=grey, label="analog"), Line2D([], [], color=grey, label="digital")]
        key.append(Line2D([], [], color=grey, marker="^", linestyle="", label="frame update, message"))
        if any(signal.scheduled != signal.compensated for signal in signals):
            key.append(Line2D([], [], color="#333333", linestyle=":", label="as scheduled, before compensation"))
        axes.figure.legend(handles=key, loc="outside upper right", ncols=4, frameon=False)

    return Picture(len(by_channel), 0.62, paint)
