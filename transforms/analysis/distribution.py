"""Which controller holds which value, and how it gets it. Scheduling and lowering both follow this.

A measured bit goes straight to each controller that needs it, and a local controller repeats any
32-bit arithmetic that it needs. All else is computed on the global controller and relayed.
"""

import math
from enum import Enum, auto
from typing import NamedTuple

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Block, Operation, OpResult, SSAValue

from qstrata.dialects import classical, pulse, qasm, timing
from qstrata.dialects.classical.types import width_of
from qstrata.dialects.ir.constructs import block_of, construct_of, decider_of, feeders, register_name
from qstrata.dialects.ir.fast_ir import blocks_of, operands_of, ops_in, result_of
from qstrata.dialects.ir.legality import needs_pass
from qstrata.dialects.ir.locations import error_at, text_of, unescape
from qstrata.dialects.ir.loops import is_counted
from qstrata.dialects.ir.traits import ActsOnQubits, HasDuration, Idles, PulseStatement, has_trait, trait_of
from qstrata.dialects.ir.traversal import is_declaration, is_foreign
from qstrata.dialects.ir.values import can_fail, is_constant_op, is_pure, primitive_of
from qstrata.dialects.semantics.openql_names import instruction_of
from qstrata.target.chosen import chosen_instruction
from qstrata.target.frames import Frames
from qstrata.target.model import TargetModel
from qstrata.transforms.analysis.dataflow import (
    GLOBAL_CONTROLLER,
    Dataflow,
    all_read,
    fits_locally,
    instructions_of,
    runs_locally,
)
from qstrata.transforms.analysis.illegal_ops import not_for_controllers
from qstrata.transforms.analysis.wires import as_written, physical_qubits, qubit_operands, takes_a_handle

IN_ORDER = (classical.AssertOp, classical.CallOp)
"""The global controller runs these ops as soon as it can. An assertion guards the arithmetic after it."""
_EFFECTS = (classical.OutputOp, *IN_ORDER)
_INERT = (timing.StretchOp, timing.BoxLengthOp, timing.SyncOp, classical.YieldOp, classical.ConditionOp)


class Way(Enum):
    """How a controller obtains a value."""

    CONSTANT = auto()
    CAPTURED = auto()
    """Measured by one local controller, which sends it to the others."""
    COMPUTED = auto()
    CARRIED = auto()
    """Held in a register that is written by a branch or loop in which the controller takes part."""
    RELAYED = auto()
    """Sent by the global controller."""


class Footprint(NamedTuple):
    """The qubits, controllers and time that an op occupies."""

    qubits: tuple[int, ...]
    controllers: tuple[int, ...]
    duration: int
    homes: tuple[tuple[int, int], ...] = ()
    """For each result: the controller that has it, and its latency after the op ends."""
    takers: tuple[tuple[int, ...], ...] = ()
    """For each argument of a sequence: the controllers that use it."""
    needs_global: bool = False
    """Whether the global controller computes values for the sequence while it plays."""


class Distribution:
    def __init__(self, module: ModuleOp, target: TargetModel) -> None:
        self.target = target
        self.top, self.frames = module.body.block, Frames(module)
        self.flow = Dataflow(self.frames)
        self.sequences = {op.sym_name.data: op for op in ops_in(self.top) if type(op) is pulse.SequenceOp}
        self.members: dict[Operation, tuple[int, ...]] = {}
        """The local controllers that take part in each construct."""
        self.followed: set[Operation] = set()
        """The constructs that the global controller runs too, in its own time."""
        self.led: set[Operation] = set()
        """The constructs in which it also relays values, and the calls that it computes for. It must keep up there."""
        self.calling: set[Operation] = set()
        """The constructs that call an extern."""
        self.holders: dict[SSAValue, dict[int, None]] = {}
        self.relayed: dict[SSAValue, list[int]] = {}
        self.wants: dict[Operation, dict[int, dict[SSAValue, None]]] = {}
        """For each op and controller: the values of the op's block that the op, or anything inside it, needs there."""
        self._footprints: dict[object, Footprint] = {}
        self._outer: dict[tuple[Operation, Block], Operation] = {}
        """Shortcuts for `_around`, so that deep nesting is climbed once."""
        self._pending: list[tuple[SSAValue, int, Operation]] = []
        self.controllers = sorted(self._survey(self.top))
        for value, controller, user in self._pending:
            self._supply(value, controller, user)

    def footprint(self, op: Operation) -> Footprint:
        if type(op) is pulse.CallOp:
            symbol = op.callee.symbol
            if (known := self._footprints.get(symbol)) is None:
                known = self._footprints[symbol] = self._footprint_of_sequence(self.sequences[symbol])
            return known
        if type(op) is not qasm.GateOp and (type(op) is pulse.InvokeOp or is_foreign(op)):
            return self._declared_footprint(op)
        kind = op.call.name if type(op) is qasm.GateOp else type(op)
        key = kind, timing.FILLS in op.attributes, operands_of(op)[type(op) is timing.DelayOp :], instruction_of(op)
        return self._footprints.get(key) or self._footprints.setdefault(key, self._footprint_of_gate(op))

    def _declared_footprint(self, op: Operation) -> Footprint:
        """A host's op says how long it lasts. It is rounded up, so that no later op starts too soon."""
        if (declared := trait_of(op, HasDuration)) is None or op.regions:
            raise not_for_controllers(op)
        if takes_a_handle(op) or not qubit_operands(op):
            raise error_at(op, f"{op.name} can be scheduled only if each of its qubits is an operand of its own")
        qubits, duration = physical_qubits(op), math.ceil(declared.duration_of(op).in_samples(self.target.exact_dt))
        controllers = tuple(dict.fromkeys(map(self.target.controller_of, qubits)))
        homes = ((controllers[0], self.target.readout_latency),) * len(op.results)
        return Footprint(qubits, controllers, duration, homes)

    def _footprint_of_gate(self, op: Operation) -> Footprint:
        qubits, duration = physical_qubits(op), 0
        if (instruction := chosen_instruction(op, self.target)) is not None:
            qubits, duration = tuple(dict.fromkeys([*qubits, *instruction.holds])), instruction.duration
        elif (
            not has_trait(op, Idles)
            and instruction_of(op) != ""
            and not (self.target.family and timing.FILLS in op.attributes)
        ):
            name = op.call.name if isinstance(op, qasm.GateOp) else op.name.removeprefix("qasm.")
            if self.target.family is not None:
                raise needs_pass(op, "this has no duration yet", "link-calibrations")
            if (found := self.target.duration_of(unescape(name), qubits)) is None:
                where = as_written(qubits)
                raise error_at(op, f"'{self.target.name}' gives no duration for '{unescape(name)}' on {where}")
            duration = found
        controllers = tuple(dict.fromkeys(map(self.target.controller_of, qubits)))
        return Footprint(qubits, controllers, duration, ((controllers[0], self.target.readout_latency),))

    def _footprint_of_sequence(self, sequence: pulse.SequenceOp) -> Footprint:
        qubits = tuple(qubit.data for qubit in sequence.qubits)
        controllers = tuple(dict.fromkeys(map(self.target.controller_of, qubits)))
        flow, duration, homes = self.flow, sequence.duration.data, []
        takers: dict[SSAValue, dict[int, None]] = {argument: {} for argument in sequence.body.block.args}
        instructions = instructions_of(sequence.body.block)
        for op in instructions if takers else ():
            for value in all_read(op):
                takers.get(value, {})[flow.controller_of(op)] = None
        for value in sequence.returned:
            if (home := flow.home_of(value)) == GLOBAL_CONTROLLER:
                raise error_at(sequence, "a branch of a calibration cannot return what only the global controller has")
            homes.append((controllers[0] if home is None else home, max(0, flow.ready(value) - duration)))
            takers.get(value, {})[homes[-1][0]] = None
        needs_global = GLOBAL_CONTROLLER in map(flow.controller_of, instructions)
        return Footprint(qubits, controllers, duration, tuple(homes), tuple(map(tuple, takers.values())), needs_global)

    def way(self, value: SSAValue, controller: int) -> Way:
        op = construct_of(value)
        if has_trait(op, ActsOnQubits):
            return Way.CAPTURED
        if is_constant_op(op):
            return Way.CONSTANT
        if op.regions:
            is_carried = controller == GLOBAL_CONTROLLER or (controller in self.members[op] and fits_locally(value))
            return Way.CARRIED if is_carried else Way.RELAYED
        return (
            Way.COMPUTED if controller == GLOBAL_CONTROLLER or (primitive_of(op) and runs_locally(op)) else Way.RELAYED
        )

    def holds(self, value: SSAValue, controller: int) -> bool:
        return controller in self.holders.get(value, ())

    def _survey(self, block: Block) -> set[int]:
        """Record the values that each op needs directly, and return the local controllers that a block uses."""
        controllers: set[int] = set()
        for op in ops_in(block):
            if not op.regions and (is_constant_op(op) or type(op) is timing.StretchOp):
                continue
            if has_trait(op, ActsOnQubits):
                footprint = self.footprint(op)
                controllers.update(footprint.controllers)
                if len(op.operands) > len(qubit_operands(op)) and type(op) is not timing.DelayOp:
                    self._demand_arguments(op, footprint)
                if footprint.needs_global:
                    self._follow(op.parent_op())
                    self._lead(op)
            elif isinstance(op, _EFFECTS) or can_fail(op):
                self._follow(op.parent_op())
                if op.results and not isinstance(op, classical.CallOp):
                    self.holders.setdefault(result_of(op), {})[GLOBAL_CONTROLLER] = None
                self._demand(operands_of(op), [GLOBAL_CONTROLLER], op)
                owner = op.parent_op() if isinstance(op, classical.CallOp) else None
                while owner is not None and owner not in self.calling:
                    self.calling.add(owner)
                    owner = owner.parent_op()
            elif isinstance(op, classical.IfOp | classical.WhileOp | timing.Enclosure) or is_counted(op):
                members = self.members[op] = tuple(sorted(set().union(*map(self._survey, blocks_of(op)))))
                controllers.update(members)
                self._demand_control(op, members)
                if not members and isinstance(op, classical.WhileOp):
                    self._follow(op)
            elif isinstance(op, timing.DurationOfOp):
                self.members[op] = tuple(sorted(self._survey(op.body.block)))
            elif has_trait(op, PulseStatement) or not (is_declaration(op) or is_pure(op) or isinstance(op, _INERT)):
                raise not_for_controllers(op)
        return controllers

    def _demand(self, values: tuple[SSAValue, ...], controllers: tuple[int, ...] | list[int], user: Operation) -> None:
        self._pending += [(value, controller, user) for value in values for controller in controllers]

    def _demand_arguments(self, op: Operation, footprint: Footprint) -> None:
        operands = [operand for operand in operands_of(op) if type(operand.type) is not qasm.QubitType]
        takers = [footprint.controllers] * len(operands)
        if type(op) is pulse.CallOp:
            takers = [
                users for users, constant in zip(footprint.takers, op.callee.arguments, strict=True) if constant is None
            ]
        for value, controllers in zip(operands, takers, strict=True):
            self._demand((value,), controllers, op)

    def _lead(self, op: Operation | None) -> None:
        while op is not None and op.parent is not None and op not in self.led:
            self.led.add(op)
            op = op.parent_op()

    def _demand_control(self, construct: Operation, controllers: tuple[int, ...] | list[int]) -> None:
        if (decider := decider_of(construct)) is not None:
            self._demand((decider.condition,), controllers, decider)

    def _follow(self, construct: Operation | None) -> None:
        while construct is not None and construct.parent is not None and construct not in self.followed:
            self.followed.add(construct)
            self._demand_control(construct, [GLOBAL_CONTROLLER])
            construct = construct.parent_op()

    def _supply(self, value: SSAValue, controller: int, user: Operation) -> None:
        source = construct_of(value)
        if not width_of(value.type) and value.type != timing.DURATION:
            raise error_at(user, f"no controller can hold a value of type {value.type}")
        if is_constant_op(source) or isinstance(source, timing.DurationOfOp | timing.BoxLengthOp):
            return
        if isinstance(source, timing.StretchOp):
            raise error_at(
                user, f"stretch '{text_of(source.label)}' has no value at run time; it can only set a delay or a box"
            )
        self.wants.setdefault(self._around(user, block_of(value)), {}).setdefault(controller, {})[value] = None
        self._hold(value, controller)

    def _around(self, op: Operation, block: Block) -> Operation:
        """Return the op of `block` that is `op` or contains it."""
        passed = []
        while op.parent is not block:
            if (outer := self._outer.get((op, block)) or op.parent_op()) is None:
                raise error_at(op, "a value is used outside the block that defines it")
            passed.append((op, block))
            op = outer
        self._outer.update(dict.fromkeys(passed, op))
        return op

    def _hold(self, value: SSAValue, controller: int) -> None:
        if self.holds(value, controller):
            return
        way, block, source = self.way(value, controller), block_of(value), construct_of(value)
        self.holders.setdefault(value, {})[controller] = None
        if controller == GLOBAL_CONTROLLER:
            self._follow(block.parent_op())
        if way is Way.RELAYED:
            self.relayed.setdefault(value, []).append(controller)
            self._hold(value, GLOBAL_CONTROLLER)
            self._lead(block.parent_op())
        elif way is Way.CARRIED:
            self._carry(register_name(value), source, controller)
        elif way is Way.COMPUTED:
            if not (primitive_of(source) or isinstance(source, classical.InputOp | classical.CallOp)):
                raise not_for_controllers(source)
            self._demand(operands_of(source), [controller], source)

    def _carry(self, register: SSAValue, construct: Operation, controller: int) -> None:
        if controller == GLOBAL_CONTROLLER:
            self._follow(construct)
        self.holders.setdefault(register, {})[controller] = None
        if isinstance(register, OpResult):
            for feeder in feeders(construct):
                self._demand((feeder.operands[register.index - len(construct.results)],), [controller], feeder)
