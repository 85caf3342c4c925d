"""Which values of a block can be written where they are used, and which need a variable of their own."""

from xdsl.ir import Block, Operation, SSAValue
from xdsl.traits import IsTerminator

from qstrata.backends.openqasm.expressions import STATEMENTS
from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.ir.fast_ir import operands_of, ops_in
from qstrata.dialects.ir.values import Value, arguments_of, can_fail, constant_of, is_constant_op, primitive_of

_DEEPEST_NESTING = 12
_NAMING_OPS = (
    *(classical.LoadOp, qasm.SelectOp, pulse.PortOp, pulse.FrameOfOp, pulse.NewFrameOp),
    *(pulse.WaveformOp, pulse.SampledOp, pulse.Combination, pulse.ScaleOp, pulse.GainOp),
)
"""Ops that only name something, so that their text can be repeated at each use."""
_SETTERS = ("set_bit", "set_element", "set_float")

Update = tuple[Value, Value]
"""An index, and the bit or element that goes there."""


def _is_free(op: Operation) -> bool:
    return (
        is_constant_op(op)
        or isinstance(op, (*_NAMING_OPS, qasm.PhysicalOp, pulse.FrameOp, pulse.NamedPortOp))
        or bool(primitive_of(op))
    )


def _only_user(value: SSAValue) -> Operation | None:
    use = value.get_unique_use()
    return None if use is None else use.operation


def updates_to(value: Value, limit: Block | None) -> tuple[Value, list[Update], list[Operation]]:
    """Decompose an integer or an array into a base value, the updates made to it in order, and their ops."""
    updates, ops = list[Update](), list[Operation]()
    while isinstance(value, SSAValue) and isinstance(op := value.owner, Operation) and primitive_of(op) in _SETTERS:
        if limit is not None and (op.parent is not limit or _only_user(value) is None):
            break
        first, second, index = arguments_of(op)
        value, item = (first, second) if primitive_of(op) == "set_bit" else (second, first)
        updates.append((index, item))
        ops.append(op)
    return value, updates[::-1], ops


class Nesting:
    def __init__(self, block: Block, is_gate: bool) -> None:
        self.nested: set[Operation] = set()
        """Ops that are written inside the statement that uses them."""
        self.in_place: dict[Operation, list[Update]] = {}
        """The stores that only change parts of their variable."""
        self.absorbed: set[Operation] = set()
        """The ops that an in-place store replaces."""
        self.measured_into: dict[Operation, tuple[SSAValue, Value | None]] = {}
        ops = ops_in(block)
        self._positions = {op: at for at, op in enumerate(ops)}
        self._ops = ops
        for op in ops:
            if isinstance(op, classical.StoreOp):
                self._find_updates(op, block)
        self._find_nested(is_gate)

    def _between(self, first: Operation, last: Operation) -> list[Operation]:
        return self._ops[self._positions[first] + 1 : self._positions[last]]

    def _find_updates(self, store: classical.StoreOp, block: Block) -> None:
        base, updates, setters = updates_to(store.value, block)
        load = base.owner if isinstance(base, SSAValue) else None
        if isinstance(load, classical.LoadOp) and load.variable is store.variable and load.parent is block:
            if not all(_is_free(op) or isinstance(op, qasm.MeasureOp) for op in self._between(load, store)):
                return
        elif not isinstance(base.type, classical.BitsType) or len(self._constant_indices(updates)) != base.type.data:
            return
        if updates:
            self.in_place[store] = updates
            self.absorbed.update(setters)
            self._find_measurements(store, updates, load)

    def _constant_indices(self, updates: list[Update]) -> set[int]:
        return {known.value for index, _ in updates if (known := constant_of(index)) is not None}

    def _find_measurements(self, store: classical.StoreOp, updates: list[Update], load: object) -> None:
        bits = [item for _, item in updates if isinstance(item, SSAValue) and _only_user(item) is not None]
        measures = [op for bit in bits if isinstance(op := bit.owner, qasm.MeasureOp) and op in self._positions]
        if not len(measures) == len(updates) == len(self._constant_indices(updates)):
            return
        between = self._between(min(measures, key=self._positions.__getitem__), store)
        quiet = (op for op in between if op is not load or _only_user(op.results[0]) is None)
        if all(
            is_constant_op(op) or isinstance(op, qasm.MeasureOp | qasm.PhysicalOp) or op in self.absorbed
            for op in quiet
        ):
            self.measured_into.update((op, (store.variable, at)) for op, (at, _) in zip(measures, updates, strict=True))

    def _find_nested(self, is_gate: bool) -> None:
        """Decide which ops to nest. The walk goes backwards, since a nested op is written where its user is."""
        written_at: dict[Operation, tuple[int, int]] = {}
        next_write = next_effect = len(self._ops)
        for at, op in reversed(list(enumerate(self._ops))):
            users = [use.operation for result in op.results for use in result.uses]
            user_positions = [written_at.get(user) for user in users]
            position = max(filter(None, user_positions), default=(at, 0))
            primitive = primitive_of(op)
            if op in self.absorbed:
                store_at, _ = position
                # With several updates, a later one must not read what an earlier one has written.
                is_alone = len(self.in_place.get(self._ops[store_at], ())) == 1
                written_at[op] = store_at, 0 if is_alone else _DEEPEST_NESTING
                continue
            if isinstance(op, _NAMING_OPS):
                is_base = all(user in self.absorbed and self._is_base(op, user) for user in users)
                fits = is_base or (
                    position[0] <= next_write and all(p and p[1] < _DEEPEST_NESTING for p in user_positions)
                )
            elif (primitive and primitive not in STATEMENTS) or self._is_plain_index(op, users):
                fits = len(users) == 1 and position[0] <= (next_effect if can_fail(op) else next_write)
                fits = fits and position[1] < _DEEPEST_NESTING - 1
            else:
                is_call = (
                    isinstance(op, qasm.MeasureOp | timing.DurationOfOp | pulse.CaptureOp) or op.name == "func.call"
                )
                fits = (
                    is_call and len(users) == 1 and users[0] is op.next_op and isinstance(users[0], classical.StoreOp)
                )
            fits = fits and None not in user_positions and not any(map(_assigns_several, users))
            if fits or (is_gate and op.results):
                self.nested.add(op)
                written_at[op] = position[0], position[1] + 1
                continue
            written_at[op] = at, 0
            if not _is_free(op) or can_fail(op):
                next_effect = at
            if (
                op.regions
                or op.name == "func.call"
                or isinstance(op, classical.StoreOp | classical.OutputOp | qasm.MeasureOp)
            ):
                next_write = at

    def _is_base(self, op: Operation, setter: Operation) -> bool:
        first, second, *_ = operands_of(setter)
        base, item = (first, second) if primitive_of(setter) == "set_bit" else (second, first)
        return base is op.results[0] and item is not base

    def _is_plain_index(self, op: Operation, users: list[Operation]) -> bool:
        """Return whether a bounds check is implied by indexing a register of qubits or bits in the source."""
        if primitive_of(op) != "index" or len(users) != 1 or (size := constant_of(arguments_of(op)[1])) is None:
            return False
        whole = users[0].operands[0].type if users[0].operands else None
        if isinstance(users[0], qasm.SelectOp) and isinstance(whole, qasm.RegisterType):
            return bool(whole.data == size.value)
        is_bit = primitive_of(users[0]) in ("get_bit", "set_bit") and isinstance(whole, classical.BitsType)
        return is_bit and whole == classical.BitsType(size.value)


def _assigns_several(op: Operation) -> bool:
    return op.has_trait(IsTerminator) and len(op.operands) > 1
