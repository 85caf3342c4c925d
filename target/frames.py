"""The frames of a module: those of its target, and those that it declares."""

import re
from typing import NamedTuple

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue

from qstrata.dialects import pulse
from qstrata.dialects.ir.fast_ir import ops_in
from qstrata.dialects.ir.locations import error_at, text_of
from qstrata.target.embedding import target_of
from qstrata.target.model import Port

OF_PROGRAM, OF_TARGET = "new.", "target."
"""The prefixes of the labels of declared frames.

An `extern frame` can name a frame from the target's files without the prefix.
"""
_NEAR = 10e6
"""A frame that starts within this many hertz of a qubit's frequency is taken to drive that qubit."""


class Frame(NamedTuple):
    name: str
    """The name of the frame in the instruction streams."""
    port: Port
    aim: Port
    """The effective port: the frame's own, or a cross-resonance port if the frame is tuned to a coupled qubit."""
    frequency: float
    phase: float = 0.0
    leader: str | None = None
    """The frame whose changes of phase and frequency this frame follows."""


class Frames:
    def __init__(self, module: ModuleOp) -> None:
        self.target = target_of(module)
        self.declared: dict[str, pulse.DeclareFrameOp] = {}
        self._names: dict[str, str] = {}
        self._labels: dict[str, str] = {}
        self._known: dict[str, Frame] = {}
        for op in ops_in(module.body.block):
            if type(op) is pulse.DeclareFrameOp:
                self.add(op)

    def add(self, op: pulse.DeclareFrameOp) -> None:
        if (label := text_of(op.label)) in self.declared:
            raise error_at(op, f"frame '{label.partition('.')[2] or label}' is declared twice")
        name = re.sub(r"[^A-Za-z0-9]", "_", label.removeprefix(OF_PROGRAM).removeprefix(OF_TARGET))
        name = name if name[:1].isalpha() else f"frame{name}"
        while name in self._labels or name in ("inf", "nan") or self.target.port_of_frame(name):
            name += "_"
        self.declared[label], self._names[label], self._labels[name] = op, name, label

    def _of_port(self, port: Port) -> Frame:
        leader = self.target.port_for("drive", port.qubits[1:]) if port.role == "cross" else None
        return Frame(port.frame, port, port, port.frequency, leader=None if leader is None else leader.frame)

    def listeners(self, port: Port, frequency: float) -> list[Port]:
        """Return the cross-resonance ports that a tone of this frequency on a drive port is equivalent to."""
        family, qubit = self.target.family, port.qubits[0]
        if family is None or "cross" not in family.ports or port.role != "drive":
            return []
        others = self.target.neighbours[qubit] if abs(frequency - port.frequency) > _NEAR else ()
        crosses = (self.target.port_for("cross", (qubit, other)) for other in others)
        return [cross for cross in crosses if cross is not None and abs(frequency - cross.frequency) <= _NEAR]

    def _of_declaration(self, label: str) -> Frame:
        op = self.declared[label]
        port = self.port(text_of(op.port), op)
        frequency = port.frequency if op.frequency is None else op.frequency.value.data
        aims = self.listeners(port, frequency)
        if op.toward is not None:
            aims = list(filter(None, [self.target.port_for("cross", (port.qubits[0], op.toward.value.data))]))
        if len(aims) > 1:
            qubits = " and ".join(f"${aim.qubits[1]}" for aim in aims[:2])
            raise error_at(op, f"{qubits} both have this frequency; play on the port {aims[0].name} or {aims[1].name}")
        phase = 0.0 if op.phase is None else op.phase.value.data
        return Frame(self._names[label], port, aims[0] if aims else port, frequency, phase)

    def port(self, name: str, user: Operation) -> Port:
        if (port := self.target.port_named(name)) is None:
            role, *qubits = name.split(" ")
            wanted = f"{role} port for ${', $'.join(qubits)}" if qubits else f"port '{name}'"
            raise error_at(user, f"'{self.target.name}' has no {wanted}")
        return port

    def labelled(self, label: str, user: Operation) -> Frame:
        if label not in self._known:
            declared = next((key for key in (label, OF_TARGET + label) if key in self.declared), None)
            if declared is not None:
                self._known[label] = self._of_declaration(declared)
            elif (port := self.target.port_of_frame(label)) is not None:
                self._known[label] = self._of_port(port)
            else:
                raise error_at(user, f"'{self.target.name}' has no frame '{label}'")
        return self._known[label]

    def name_of(self, label: str) -> str:
        """Return a frame's name in the streams, even if the target has no such frame."""
        declared = self._names.get(label) or self._names.get(OF_TARGET + label)
        return declared or (port.frame if (port := self.target.port_of_frame(label)) else label)

    def in_streams(self, name: str, user: Operation) -> Frame:
        return self.labelled(self._labels.get(name, name), user)

    def of(self, value: SSAValue, user: Operation) -> Frame:
        if type(op := value.owner) is not pulse.FrameOp:
            raise error_at(user, "this frame must be known at compile time")
        return self.labelled(text_of(op.label), op)
