"""Getting values onto a controller, as late as they are needed: receiving them, or computing them."""

from collections.abc import Iterable, Mapping

from xdsl.dialects.builtin import LocationAttr
from xdsl.ir import Block, Operation, OpResult, SSAValue

from qstrata.dialects import classical
from qstrata.dialects.ir.constructs import construct_of
from qstrata.dialects.ir.fast_ir import operands_of
from qstrata.dialects.ir.locations import error_at
from qstrata.dialects.ir.values import Constant, arguments_of, primitive_of, widths_of
from qstrata.dialects.semantics.instructions import Argument, mnemonic_of
from qstrata.transforms.analysis.dataflow import GLOBAL_CONTROLLER
from qstrata.transforms.analysis.distribution import Way
from qstrata.transforms.codegen.controllers.resources import Line, Resources, name_of


class Stream:
    """The instructions of one controller for one block, and which values of the block it has by now."""

    def __init__(
        self,
        controller: int,
        block: Block,
        resources: Resources,
        constructs: Mapping[Operation, Mapping[int, list[Line]]],
        externs: Mapping[str, classical.ExternOp],
    ) -> None:
        self.controller, self.block, self.resources = controller, block, resources
        self.distribution = resources.distribution
        self.constructs, self.externs = constructs, externs
        self.lines: list[Line] = []
        self.done: set[Operation | SSAValue] = set()

    def emit(self, mnemonic: str, location: LocationAttr, *arguments: Argument) -> None:
        self.lines.append((mnemonic, arguments, location))

    def argument(self, value: SSAValue) -> Argument:
        return self.resources.argument(value, self.controller)

    def wanted_by(self, op: Operation) -> Iterable[SSAValue]:
        return self.distribution.wants.get(op, {}).get(self.controller, ())

    def obtain(self, values: Iterable[SSAValue | Operation]) -> None:
        """Have values ready, or ops run, with all that they need first. A long chain needs no recursion."""
        stack = [(value, False) for value in reversed(list(values))]
        while stack:
            task, is_prepared = stack.pop()
            if isinstance(task, SSAValue):
                way = self.distribution.way(task, self.controller)
                if isinstance(task.owner, classical.CallOp) and self.controller == GLOBAL_CONTROLLER:
                    self._await(task, task.owner)
                elif way is Way.COMPUTED or (way is Way.CARRIED and isinstance(task, OpResult)):
                    stack.append((construct_of(task), False))
                elif way in (Way.CAPTURED, Way.RELAYED) and task not in self.done:
                    self._receive(task, way)
            elif is_prepared:
                self._run(task)
            elif task not in self.done:
                stack += [(task, True), *((value, False) for value in reversed(list(self.wanted_by(task))))]

    def _await(self, result: SSAValue, call: Operation) -> None:
        """Read an extern's result, which stalls until it is there, so that no later instruction does."""
        if result not in self.done:
            self.done.add(result)
            self.emit("move", call.location, self.argument(result), self.argument(result))

    def _receive(self, value: SSAValue, way: Way) -> None:
        self.done.add(value)
        source = construct_of(value)
        sender = GLOBAL_CONTROLLER
        if way is Way.CAPTURED and isinstance(value, OpResult):
            sender, _ = self.distribution.footprint(source).homes[value.index]
        if sender != self.controller:
            self.emit("recv", source.location, self.argument(value), name_of(sender), self.resources.tag(value))

    def _run(self, op: Operation) -> None:
        self.done.add(op)
        resources, location = self.resources, op.location
        if op in self.constructs:
            self.lines += self.constructs[op][self.controller]
        elif isinstance(op, classical.InputOp | classical.OutputOp):
            table = op.name.removeprefix("classical.")
            entry = resources.entry(table, op.label.data, (op.source_type.data,), location)
            self.emit(table, location, self.argument((*op.results, *op.operands)[0]), entry)
        elif isinstance(op, classical.AssertOp):
            self.emit(
                "assert", location, self.argument(op.condition), resources.entry("fault", op.message.data, (), location)
            )
        elif isinstance(op, classical.CallOp):
            extern = self.externs[op.callee.root_reference.data]
            types = (extern.gives.data if extern.gives else "void", *(type_.data for type_ in extern.takes))
            entry = resources.entry("extern", extern.linked_name.data, types, extern.location)
            results = list(map(self.argument, op.results))
            result = results.pop(0) if extern.gives else resources.temporary()
            self.emit("extern", location, result, entry, *map(self.argument, operands_of(op)))
            for number, array in enumerate(results):
                self.emit("fetch", location, array, number)
        elif (primitive := primitive_of(op)) is None:
            raise error_at(op, f"no controller can run {op.name}")
        elif not resources.is_free(op.results[0], self.controller):
            mnemonic = mnemonic_of(primitive, widths_of(primitive, op.operands[0].type, op.results[0].type))
            arguments = (v.value if isinstance(v, Constant) else self.argument(v) for v in arguments_of(op))
            self.emit(mnemonic, location, self.argument(op.results[0]), *arguments)

    def relay(self, value: SSAValue) -> None:
        """On the global controller: send a value to the local ones that need it."""
        if receivers := self.distribution.relayed.get(value):
            self.obtain([value])
            location = construct_of(value).location
            for receiver in sorted(receivers):
                self.emit("send", location, self.argument(value), name_of(receiver), self.resources.tag(value))
