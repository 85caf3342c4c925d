"""The functions of OpenPulse, by name."""

from collections.abc import Callable

from qstrata.dialects import pulse
from qstrata.dialects.semantics.source_types import SourceType
from qstrata.frontend.openpulse import captures, frames, waveforms
from qstrata.frontend.openqasm.context import Context
from qstrata.frontend.openqasm.symbols import Routine, Typed
from qstrata.frontend.openqasm.syntax import nodes

FUNCTIONS: dict[str, Callable[[Context, nodes.Call], Typed | None]] = {
    **dict.fromkeys((*frames.CHANNELS, *frames.DRAFT_CHANNELS, "qubit_ch", "channel"), frames.channel),
    **dict.fromkeys(("frameof", "frame"), frames.frame_of),
    **dict.fromkeys((*pulse.FRAME_UPDATES, *frames.DRAFT_UPDATES), frames.update),
    **dict.fromkeys(("get_phase", "get_frequency"), frames.read),
    **dict.fromkeys(("play", "playwfr"), frames.play),
    **dict.fromkeys(waveforms.TEMPLATE_NAMES, waveforms.template),
    **dict.fromkeys(("mix", "sum"), waveforms.combine),
    **dict.fromkeys(("scale", "phase_shift"), waveforms.multiply),
    **dict.fromkeys(captures.CAPTURE_NAMES, captures.capture),
    **dict.fromkeys(("boxcar", "integrate"), captures.integrate),
    **dict.fromkeys(("threshold", "discriminate"), captures.threshold),
    "durationof": waveforms.duration_of,
    "kernel": waveforms.kernel,
    "newframe": frames.new_frame,
}


def allows_pulses(context: Context) -> bool:
    """Whether OpenPulse may be used here. Outside `cal` and `defcal`, there must be a pulse object to act on."""
    if context.body.kind == "gate":
        return False
    return context.scope.in_openpulse or bool(context.globals.cal_names) or context.body.takes_pulses


def is_pulse_function(context: Context, name: str) -> bool:
    is_known = name in FUNCTIONS or name in context.pulses.externs
    return is_known and allows_pulses(context) and not isinstance(context.scope.find(name)[0], Routine)


def call_pulse_function(context: Context, node: nodes.Call, wanted: SourceType | None = None) -> Typed | None:
    """`wanted` is the type that the result is assigned to. It decides what an undeclared capture returns."""
    if not context.scope.in_openpulse:
        context.reading.note_outside_cal(context.source, node.at, f"'{node.name}'")
    if captures.is_capture(context, node.name):
        return captures.capture(context, node, wanted)
    if node.name not in FUNCTIONS:
        templates = ", ".join(waveforms.TEMPLATE_NAMES)
        raise context.error(node, f"no device has the function '{node.name}'; the templates are {templates}")
    return FUNCTIONS[node.name](context, node)


def capture_as(context: Context, node: nodes.Call, wanted: SourceType) -> Typed | None:
    return call_pulse_function(context, node, wanted) if is_pulse_function(context, node.name) else None
