"""The buffers: pauses that a target requires between one kind of operation and the next on a qubit."""

from xdsl.ir import Operation

from qstrata.transforms.scheduling.electronics import Electronics
from qstrata.transforms.scheduling.timeline import Timeline


class Buffers:
    def __init__(self, timeline: Timeline, electronics: Electronics) -> None:
        self.timeline, self.electronics = timeline, electronics
        self.recent: dict[int, list[tuple[int, set[str]]]] = {}
        """For each qubit, the nodes that may have been the last to send a signal, each with its kinds of signal."""

    def keep(self, op: Operation, qubits: tuple[int, ...]) -> list[int]:
        """Add an op's buffers, and return the nodes it must follow. A buffer right after a gate goes on its wire."""
        timeline, after = self.timeline, []
        for qubit in qubits:
            signals = self.electronics.signals(op, qubit)
            for node, earlier in self.recent.get(qubit, ()) if signals else ():
                if not (pause := self.electronics.buffer(earlier, signals)):
                    continue
                last = next(n for n in reversed(timeline.wires[qubit]) if n == node or not timeline.is_virtual(n))
                if last == node:
                    timeline.add(pause, [], None, (qubit,))
                else:
                    after.append(timeline.add(pause, [node]))
        return after

    def least_wait(self, wait: Operation, qubits: tuple[int, ...]) -> int:
        """Return the buffer that a run-time delay falls within. The delay counts toward that buffer."""
        pauses = [0]
        for qubit in (qubit for qubit in qubits if self.recent.get(qubit)):
            op, signals = wait.next_op, set[str]()
            while op is not None and not (signals := self.electronics.signals(op, qubit)):
                op = op.next_op
            pauses.append(self.electronics.buffer(self.recent[qubit][-1][1], signals))
        return max(pauses)

    def note(self, op: Operation, qubits: tuple[int, ...], node: int) -> None:
        for qubit in qubits:
            if signals := self.electronics.signals(op, qubit):
                # A branch or a loop may send nothing.
                kept = self.recent.get(qubit, []) if op.regions else []
                self.recent[qubit] = [*(entry for entry in kept if not entry[1] <= signals), (node, signals)]
