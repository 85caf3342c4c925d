"""The arithmetic that CC-Light has, for the values that its branches need."""

from collections.abc import Callable

from xdsl.ir import Block, Operation, SSAValue

from qstrata.dialects.classical.types import is_integer_like, width_of
from qstrata.dialects.ir.constructs import conditions_of, construct_of, register_name
from qstrata.dialects.ir.fast_ir import ops_under
from qstrata.dialects.ir.values import Constant, Value, arguments_of, constant_of
from qstrata.dialects.semantics.arithmetic import signed, wrap
from qstrata.dialects.timing import slot_of
from qstrata.transforms.analysis.backward_slices import slice_behind

_BITS, _BITS_OF_LDI, _BITS_UNDER_LDUI = 32, 20, 17
_FLAGS = (
    {"eq": "eq", "ne": "ne"}
    | {f"u{o}": f"{o}u" for o in ("lt", "le", "gt", "ge")}
    | {f"s{o}": o for o in ("lt", "le", "gt", "ge")}
)


def needed_values(top: Block) -> set[SSAValue]:
    """Those that decide when gates run. Results are read from the instruments, and take no register."""
    timed = (op for op in ops_under(top) if op.regions and slot_of(op) is not None)
    return set(slice_behind(condition for op in timed for condition in conditions_of(op)))


class Arithmetic:
    """An integer is zero-extended in its register. Registers are virtual here, as `{0}`, `{1}` and so on."""

    def __init__(self, say: Callable[..., None], refuse: Callable[[Operation, str], Exception]) -> None:
        self.say, self.refuse, self.count = say, refuse, 0
        self.registers: dict[SSAValue, str] = {}

    def fresh(self) -> str:
        self.count += 1
        return f"{{{self.count - 1}}}"

    def load(self, number: int, into: str | None = None) -> str:
        register, number = into or self.fresh(), signed(wrap(number, _BITS), _BITS)
        if abs(number) < 1 << _BITS_OF_LDI - 1:
            self.say(f"ldi {register}, {number}")
        else:
            low, high = wrap(number, _BITS_UNDER_LDUI), wrap(number, _BITS) >> _BITS_UNDER_LDUI
            self.say(f"ldi {register}, {low}", f"ldui {register}, {register}, {high}")
        return register

    def of(self, value: Value) -> str:
        if (known := constant_of(value)) is not None:
            return self.load(known.value)
        assert isinstance(value, SSAValue)
        if not is_integer_like(value.type) or width_of(value.type) > _BITS:
            raise self.refuse(construct_of(value), f"a value that is not an integer of at most {_BITS} bits")
        name = register_name(value) if construct_of(value).regions else value
        return self.registers.get(name) or self.registers.setdefault(name, self.fresh())

    def apply(self, mnemonic: str, first: str, second: str, into: str | None = None) -> str:
        self.say(f"{mnemonic} {(into := into or self.fresh())}, {first}, {second}")
        return into

    def copy(self, source: str, into: str | None = None) -> str:
        return self.apply("or", source, source, into)

    def compare(self, first: str, second: str) -> None:
        """The flags are ready one instruction later."""
        self.say(f"cmp {first}, {second}", "nop")

    def _all_ones_if(self, bit: Value) -> str:
        return self.apply("sub", self.load(0), self.of(bit))

    def _integer(self, op: Operation, primitive: str, given: tuple[Value, ...]) -> str:
        """It may have ones above its width."""
        width, at = width_of(given[0].type), constant_of(given[-1])
        if primitive in ("add", "sub", "and", "or", "xor"):
            return self.apply(primitive, *map(self.of, given))
        if primitive in ("move", "zext", "trunc"):
            return self.of(given[0])
        if primitive == "sext":
            sign = self.load(1 << width - 1)
            return self.apply("sub", self.apply("xor", self.of(given[0]), sign), sign)
        if primitive == "select":
            no = self.of(given[2])
            return self.apply(
                "xor", no, self.apply("and", self.apply("xor", self.of(given[1]), no), self._all_ones_if(given[0]))
            )
        if primitive == "set_bit" and at is not None:
            bit = self.apply("and", self._all_ones_if(given[1]), self.load(1 << min(at.value, _BITS)))
            return self.apply("or", self.apply("and", self.of(given[0]), self.load(~(1 << min(at.value, _BITS)))), bit)
        if primitive == "shl" and at is not None:
            integer = self.of(given[0])
            for _ in range(min(at.value, width)):
                integer = self.apply("add", integer, integer)
            return integer
        raise self.refuse(op, f"the operation '{primitive}'")

    def compute(self, op: Operation, primitive: str) -> None:
        given, result = arguments_of(op), self.of(op.results[0])
        if primitive == "get_bit" and isinstance(at := constant_of(given[1]), Constant):
            self.compare(self.apply("and", self.of(given[0]), self.load(1 << min(at.value, _BITS))), self.load(0))
            self.say(f"fbr ne, {result}")
        elif primitive in _FLAGS:
            sides = (
                self._integer(op, "sext", (side,))
                if primitive[0] == "s" and width_of(side.type) < _BITS
                else self.of(side)
                for side in given
            )
            self.compare(*sides)
            self.say(f"fbr {_FLAGS[primitive]}, {result}")
        else:
            integer, width = self._integer(op, primitive, given), width_of(op.results[0].type)
            is_exact = width == _BITS or primitive not in ("add", "sub", "trunc", "sext", "shl", "set_bit")
            self.apply("and", integer, integer if is_exact else self.load((1 << width) - 1), result)
