"""The reader of a platform's topology and resources, which become a target's coupling map and resources."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from typing import Any, Literal

from msgspec import Struct, field

from qstrata.target.json_document import JsonDocument, JsonPath
from qstrata.target.platforms.model import Instruction
from qstrata.target.resources import Resource

Pair = tuple[int, int]
_Predicate = dict[str, str | list[str]]


class _Edge(Struct):
    src: int
    dst: int
    id: int | None = None


class _Topology(Struct):
    edges: list[_Edge] | None = None
    connectivity: Literal["specified", "full"] | None = None
    number_of_cores: int = 1


class _Map(Struct):
    connection_map: dict[int, Any]


class _Instruments(Struct, forbid_unknown_fields=True):
    instruments: list[dict[str, str | list[int]]]
    predicate: _Predicate = field(default_factory=dict)
    predicate_1q: _Predicate = field(default_factory=dict)
    predicate_2q: _Predicate = field(default_factory=dict)
    predicate_nq: _Predicate = field(default_factory=dict)
    """This key is accepted but unused, since gates on more than two qubits are decomposed before scheduling."""
    function: list[str] | Literal["exclusive"] = field(default_factory=list)
    allow_overlap: bool = False
    description: str = ""


class _Typed(Struct):
    type: str


def read_edges(document: JsonDocument, qubits: int) -> dict[int, Pair] | None:
    """Return the edges by their ids, or None if the file lists none or has full connectivity."""
    topology = document.convert(_Topology, ["topology"]) if document.data.get("topology") else _Topology()
    if topology.number_of_cores != 1:
        raise document.error("a platform with several cores is not supported", ["topology", "number_of_cores"])
    if topology.edges is None or topology.connectivity == "full":
        return None
    edges: dict[int, Pair] = {}
    for at, edge in enumerate(topology.edges):
        number = edge.src * qubits + edge.dst if edge.id is None else edge.id
        if edge.src == edge.dst or not (0 <= edge.src < qubits and 0 <= edge.dst < qubits) or number in edges:
            message = f"an edge has its own id, and joins two different qubits from 0 to {qubits - 1}"
            raise document.error(message, ["topology", "edges", at])
        edges[number] = edge.src, edge.dst
    return edges


class ResourceReader:
    def __init__(
        self, document: JsonDocument, qubits: int, edges: Mapping[int, Pair] | None, instructions: Sequence[Instruction]
    ) -> None:
        self.document, self.qubits, self.edges, self.instructions = document, qubits, edges, instructions

    def _pair(self, edge: int, path: JsonPath) -> Pair:
        pair = divmod(edge, self.qubits) if self.edges is None else self.edges.get(edge)
        if pair is None or not 0 <= pair[0] < self.qubits:
            raise self.document.error(f"the topology has no edge {edge}", path)
        return pair

    def _qubits(self, listed: Sequence[int], path: JsonPath) -> tuple[int, ...]:
        if not all(0 <= qubit < self.qubits for qubit in listed):
            raise self.document.error(f"the qubits of this platform are 0 to {self.qubits - 1}", path)
        return tuple(listed)

    def _of_cc_light(self, kind: str, path: JsonPath) -> Iterator[Resource]:
        connections, parked = self.document.convert(_Map, path).connection_map, dict[int, list[Pair]]()
        conflicts: dict[tuple[Pair, ...], None] = {}
        for key in connections:
            where = [*path, "connection_map", str(key)]
            listed = self.document.convert(list[int], where)
            if kind == "edges":
                for other in listed:
                    pairs = {(min(pair), max(pair)) for pair in (self._pair(key, where), self._pair(other, where))}
                    conflicts[tuple(sorted(pairs))] = None
            elif kind == "detuned_qubits":
                for qubit in self._qubits(listed, where):
                    parked.setdefault(qubit, []).append(self._pair(key, where))
            elif listed:
                yield Resource(
                    "generator" if kind == "qwgs" else "readout", f"{kind} {key}", self._qubits(listed, where)
                )
        yield from (Resource("exclusion", f"edges {pairs}", (), pairs) for pairs in conflicts)
        yield from (Resource("detuning", f"detuning of {q}", (q,), tuple(pairs)) for q, pairs in parked.items())

    def _operands(self, unit: Mapping[str, Any], path: JsonPath) -> Iterator[tuple[int, ...]]:
        """Yield the operands of the gates that an instrument serves.

        Gates on more than two qubits are decomposed before scheduling.
        """
        known = ("name", "qubit", "edge", "1q_qubit", "2q_qubit0", "2q_qubit1", "nq_qubit0", "nq_qubit1", "nq_qubitn")
        for key, value in unit.items():
            if key not in known or isinstance(value, str) != (key == "name"):
                raise self.document.error(
                    f"an instrument has a name, and lists under {', '.join(known[1:])}", [*path, key]
                )
        any_operand, alone, first, second = (
            self._qubits(unit.get(key, ()), [*path, key]) for key in ("qubit", "1q_qubit", "2q_qubit0", "2q_qubit1")
        )
        yield from ((qubit,) for qubit in (*any_operand, *alone))
        yield from (self._pair(edge, [*path, "edge"]) for edge in unit.get("edge", ()))
        for a, b in permutations(range(self.qubits), 2) if self.edges is None else self.edges.values():
            if a in any_operand or b in any_operand or a in first or b in second:
                yield a, b

    def _instruments(self, name: str, path: JsonPath) -> Iterator[Resource]:
        config = self.document.convert(_Instruments, path)
        for at, unit in enumerate(config.instruments):
            uses: dict[tuple[str, tuple[int, ...]], tuple[str, ...] | None] = {}
            for operands in self._operands(unit, [*path, "instruments", at]):
                by_arity = config.predicate_1q if len(operands) == 1 else config.predicate_2q
                wanted = [*config.predicate.items(), *by_arity.items()]
                # Instructions for particular qubits come last, so that they override the general ones.
                for instruction in sorted(self.instructions, key=lambda known: known.operands is not None):
                    keys = instruction.keys
                    is_served = all(keys.get(key) in ([v] if isinstance(v, str) else v) for key, v in wanted)
                    fits = instruction.operands in (None, operands) and instruction.arity in (None, len(operands))
                    if not (is_served and fits):
                        continue
                    if config.function == "exclusive":
                        uses[instruction.name, operands] = None
                    else:
                        uses[instruction.name, operands] = tuple(str(keys.get(key)) for key in config.function)
            yield Resource(
                "instrument", str(unit.get("name", f"{name} {at}")), uses=uses, in_step=not config.allow_overlap
            )

    def read(self) -> Iterator[Resource]:
        document, is_typed = self.document, "resources" in self.document.keys_of("resources")
        root: JsonPath = ["resources", "resources"] if is_typed else ["resources"]
        for name in document.convert(dict[str, Any], root) if document.data.get("resources") else ():
            spelling = document.convert(_Typed, [*root, name]).type if is_typed else name
            kind = spelling.rpartition(".")[2].lower()
            path = [*root, name, "config"] if is_typed else [*root, name]
            if kind in ("qwgs", "meas_units", "edges", "detuned_qubits"):
                yield from self._of_cc_light(kind, path)
            elif kind == "instrument":
                yield from self._instruments(name, path)
            elif kind not in ("qubit", "qubits"):
                raise document.error(f"a resource of the type '{spelling}' is not supported", [*root, name])


def channel_resources(instructions: Sequence[Instruction], qubits: int) -> Iterator[Resource]:
    """In QuMIS, a generator or a marker carries one instruction at a time."""
    users: dict[str, dict[tuple[str, tuple[int, ...]], tuple[str, ...] | None]] = {}
    for instruction in instructions:
        general = permutations(range(qubits), min(2, instruction.arity or 1))
        for operands in general if instruction.operands is None else [instruction.operands]:
            for signal in instruction.signals or ():
                users.setdefault(signal.channel, {})[instruction.name, operands] = None
    return (Resource("instrument", channel, uses=uses) for channel, uses in users.items())
