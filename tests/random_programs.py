"""Random OpenQASM 3 programs with feedback, each valid and each sure to end."""

from harness import HEADER
from hypothesis import strategies as st

EXTERNS = {"mix": lambda a, b: (3 * a + b) % 7}
MIXED_TARGET, NAMED_QUBITS = "line:6", (0, 5)

_ONE_QUBIT = ["h", "h", "x", "y", "s", "t", "sx", "sdg"]
_ROTATIONS = ["rx", "ry", "rz", "p"]
_TWO_QUBIT = ["cx", "cx", "cz", "swap", "ch", "cy"]
_MODIFIERS = ["inv @ ", "pow(2) @ ", "pow(0.5) @ ", "pow(-3) @ "]


class _Writer:
    def __init__(self, random, qubits, physical=()):
        self.random, self.qubits = random, qubits
        self.physical = physical
        """The physical qubits that statements may use beside the virtual ones."""
        self.measurements = 5
        """What is left of a budget that keeps the tree of outcomes small."""
        self.names = 0
        self.counters = []
        self.loops = 0
        self.in_subroutine = False

    def pick(self, *choices):
        return self.random.choice(choices)

    def either(self, *makers):
        return self.pick(*makers)()

    def fresh(self, stem):
        self.names += 1
        return f"{stem}{self.names}"

    def operands(self, count):
        if count == 1 and self.random.random() < 0.12:
            return f"q[{self.pick('n', *self.counters)} % {self.qubits}]"
        names = [f"q[{index}]" for index in self.random.sample(range(self.qubits), count)]
        # At most one is physical, since two might not be coupled.
        if self.physical and self.random.random() < 0.3:
            names[self.random.randrange(count)] = f"${self.pick(*self.physical)}"
        return ", ".join(names)

    def bit(self):
        return f"c[{self.random.randrange(3)}]"

    def integer(self, depth=2):
        leaves = [lambda: "n", lambda: str(self.random.randrange(5)), lambda: f"int({self.bit()})"]
        leaves += [lambda: self.pick("k", "uint[3](c)", *self.counters)]
        if not depth:
            return self.either(*leaves)
        return self.either(
            *leaves,
            lambda: f"({self.integer(depth - 1)} {self.pick('+', '-', '*', '&', '^')} {self.integer(depth - 1)})",
            lambda: f"({self.integer(depth - 1)} {self.pick('/', '%', '<<', '>>')} {self.random.randint(1, 3)})",
            lambda: f"mix(uint[4]({self.integer(depth - 1)}), {self.bit()})",
        )

    def condition(self):
        return self.either(
            self.bit,
            self.bit,
            lambda: f"!{self.bit()}",
            lambda: f"{self.bit()} {self.pick('&&', '||', '^', '==')} {self.bit()}",
            lambda: f"c {self.pick('==', '!=', '>')} {self.random.randrange(4)}",
            lambda: f"{self.integer(1)} {self.pick('<', '==', '>=')} {self.integer(1)}",
        )

    def angle(self):
        return self.either(
            lambda: f"{self.random.uniform(-7, 7):.3f}",
            lambda: self.pick("pi", "pi / 2", "-pi / 4", "0"),
            lambda: self.pick("theta", "-theta", "a", "-a", "a + 0.3", "theta / 2 + 1"),
            lambda: f"0.7 * int[4]({self.integer(1)})",
        )

    def gate(self):
        return self.either(
            lambda: f"{self.pick(*_ONE_QUBIT)} {self.operands(1)};",
            lambda: f"h {self.operands(1)};",
            lambda: f"{self.pick(*_ROTATIONS)}({self.angle()}) {self.operands(1)};",
            lambda: f"{self.pick(*_TWO_QUBIT)} {self.operands(2)};",
            lambda: f"{self.pick(*_TWO_QUBIT)} {self.operands(2)};",
            lambda: (
                f"{self.pick('cp', 'crx', 'twist', 'inv @ twist', 'negctrl @ ry')}({self.angle()}) {self.operands(2)};"
            ),
            lambda: f"{self.pick('ccx', 'cswap', 'ctrl @ twist(0.4)', 'ctrl @ negctrl @ h')} {self.operands(3)};",
            lambda: f"{self.pick(*_MODIFIERS)}{self.pick(*_ONE_QUBIT, f'rx({self.angle()})')} {self.operands(1)};",
            lambda: f"pow(int[3]({self.integer(1)})) @ {self.pick('t', 'sx', 'ry(0.4)')} {self.operands(1)};",
        )

    def measurement(self, weight):
        if self.measurements < weight:
            return self.gate()
        self.measurements -= weight
        return self.either(
            lambda: f"{self.bit()} = measure {self.operands(1)};",
            lambda: f"{self.bit()} = measure {self.operands(1)};",
            lambda: f"a[{self.random.randrange(4)}] = measure {self.operands(1)};",
            lambda: f"reset {self.operands(1)};",
        )

    def assignment(self):
        return self.either(
            lambda: f"n {self.pick('=', '+=', '^=')} {self.integer()};",
            lambda: f"k {self.pick('=', '+=', '-=')} {self.integer()};",
            lambda: self.pick("a <<= 1;", "a >>= 1;", "a += pi / 4;", "c = rotl(c, 1);", "c[n % 3] = !c[0];"),
        )

    def block(self, depth, weight):
        return "{\n" + self.statements(self.random.randint(1, 3), depth - 1, weight) + "\n}"

    def loop_body(self, depth, weight):
        self.loops += 1
        body = self.block(depth, 2 * weight)
        self.loops -= 1
        return body

    def counted_loop(self, depth, weight):
        counter = self.fresh("i")
        values = self.pick("[0:1]", "[2:-1:1]", "{2, 0}", "[1:n % 3]", "[0:2]", f"[0:int({self.bit()})]")
        self.counters.append(counter)
        body = self.loop_body(depth, weight)
        self.counters.pop()
        return f"for {self.pick('int', 'uint[4]')} {counter} in {values} {body}"

    def open_loop(self, depth, weight):
        tries = self.fresh("t")
        condition = f"{tries} < 2 && ({self.condition()})"
        body = self.loop_body(depth, weight)
        return f"{{ {self.pick('uint[2]', 'int')} {tries} = 0; while ({condition}) {{ {tries} += 1; {body} }} }}"

    def way_out(self):
        ways = ["return k;"] * 2 if self.in_subroutine else []
        return f"if ({self.condition()}) {self.pick('end;', *ways, *['break;', 'continue;'] * 3 * bool(self.loops))}"

    def timing(self):
        return self.either(
            lambda: f"barrier {self.operands(2)};",
            lambda: f"delay[{self.pick('30ns', '7dt', '10.5ns')}] {self.operands(self.random.randint(1, 2))};",
            lambda: "barrier;",
            lambda: f"{{ stretch g; delay[{self.pick('g', '2 * g')}] {', '.join(f'q[{i}]' for i in range(2))}; }}",
        )

    def statement(self, depth, weight):
        simple = [self.gate] * 5 + [lambda: self.measurement(weight)] * 3 + [self.assignment, self.timing]
        if not depth:
            return self.either(*simple, self.way_out)
        return self.either(
            *simple,
            self.way_out,
            lambda: f"if ({self.condition()}) {self.block(depth, weight)}",
            lambda: f"if ({self.condition()}) {self.block(depth, weight)} else {self.block(depth, weight)}",
            lambda: f"switch (n) {{ case 0, 3 {self.block(depth, weight)} case 1 {self.block(1, weight)} }}",
            lambda: self.counted_loop(depth, weight),
            lambda: self.open_loop(depth, weight),
            lambda: f"box {self.block(depth, weight)}",
            lambda: self.gate() if self.in_subroutine or weight > 1 else "k = routine(q, c, n, k, a, theta);",
        )

    def statements(self, count, depth, weight):
        return "\n".join(self.statement(depth, weight) for _ in range(count))

    def program(self):
        self.in_subroutine, self.measurements = True, 1
        routine = self.statements(self.random.randint(1, 3), 2, 1)
        self.in_subroutine, self.measurements = False, 5
        arguments = f"qubit[{self.qubits}] q, bit[3] c, uint[4] n, int k, angle[4] a, float theta"
        return f"""{HEADER}input float theta;
extern mix(uint[4], bit) -> uint[4];
gate twist(w) x, y {{ ry(w / 2) x; cx x, y; gphase(w); rx(0.3 - w) y; }}
def routine({arguments}) -> int {{
{routine}
return k + 1;
}}
qubit[{self.qubits}] q;
bit[3] c;
uint[4] n = 1;
int k = -2;
angle[4] a = pi / 8;
ry(1.1) q[0];
h q[1];
c[0] = measure q[0];
{self.statements(self.random.randint(2, 9), 2, 1)}
bit[{self.qubits}] last = measure q;
"""


def write_program(random):
    return _Writer(random, random.randint(3, 4)).program()


def write_mixed_program(random):
    """It names both ends of `MIXED_TARGET`. What it does to one of them may come to nothing."""
    busy, other = random.sample(NAMED_QUBITS, 2)
    physical = random.choice([(busy,), (busy,), (busy, other)])
    idle = random.choice(["h $N; h $N;", "id $N;", "ignore($N);", "if (false) x $N;", "rz(0.3) $N;"])
    ending = ["def ignore(qubit unused) { }", f"h ${busy}; h ${busy};", idle.replace("N", str(other))]
    ending += (f"bit last{number} = measure ${number};" for number in physical)
    return _Writer(random, 3, physical).program() + "\n".join(ending) + "\n"


mixed_programs = st.randoms(use_true_random=True).map(write_mixed_program)
programs = st.randoms(use_true_random=True).map(write_program)
