"""Random well-typed expressions, over variables of every scalar type."""

import math

from hypothesis import strategies as st

INTEGERS = ["int[3]", "uint[5]", "int[8]", "uint[16]", "int[32]", "uint[32]", "int[33]", "int", "uint", "int[70]"]
FLOATS = ["float[16]", "float[32]", "float"]
ANGLES = ["angle[3]", "angle[20]", "angle", "angle[40]"]
REGISTERS = ["bit[3]", "bit[8]", "bit[32]", "bit[40]"]
COMPLEX = ["complex", "complex[float[32]]"]
TYPES = ["bool", "bit", *INTEGERS, *FLOATS, *ANGLES, *REGISTERS, *COMPLEX]


def _width(type_):
    return int(type_[type_.index("[") + 1 : -1]) if "[" in type_ else 32 if type_ == "angle" else 64


class _Writer:
    def __init__(self, random):
        self.random = random
        self.variables = {}
        """The type, the literal and the input value of each."""

    def either(self, *makers):
        return self.random.choice(makers)()

    def of(self, types, depth):
        return self.expression(self.random.choice(types), depth - 1)

    def value(self, type_):
        random = self.random
        if type_ in ("bool", "bit"):
            truth = random.random() < 0.5
            return str(truth).lower(), truth
        if type_ in REGISTERS:
            bits = "".join(random.choices("01", k=_width(type_)))
            return f'"{bits}"', bits
        if type_ in INTEGERS:
            low = -(1 << _width(type_) - 1) if type_[0] == "i" else 0
            high = low + (1 << _width(type_)) - 1
            number = random.choice([low, high, 1, 2, 3, max(low, -1), random.randint(low, high)])
            return str(number), number
        real = random.choice([0.5, -1.25, math.pi, random.uniform(-9, 9), random.uniform(-300, 300)])
        return (f"{real} + 0.75im", complex(real, 0.75)) if type_ in COMPLEX else (str(real), real)

    def variable(self, type_):
        name = f"v{len(self.variables)}"
        self.variables[name] = type_, *self.value(type_)
        return name

    def binary(self, types, operators, depth):
        return f"({self.of(types, depth)} {self.random.choice(operators.split())} {self.of(types, depth)})"

    def expression(self, type_, depth):
        if depth <= 0:
            return self.variable(type_)
        pick, same = self.random.choice, [type_]
        shifted = [lambda: f"({self.of(same, depth)} {pick(['<<', '>>'])} {self.of(['uint[5]'], depth)})"]
        if type_ in ("bool", "bit"):
            makers = [
                lambda: self.binary(pick([INTEGERS, INTEGERS + FLOATS, ANGLES]), "< <= > >= == !=", depth),
                lambda: self.binary(["bool", "bit"], "&& || == ^", depth),
                lambda: f"!{self.of(INTEGERS + REGISTERS, depth)}",
                lambda: f"{self.variable(pick(INTEGERS + ANGLES + REGISTERS))}[{self.of(['int[3]'], depth)} % 3]",
            ]
        elif type_ in INTEGERS:
            makers = [
                lambda: self.binary(pick([same, INTEGERS]), "+ - * / % & | ^", depth),
                lambda: f"{pick('-~')}{self.of(same, depth)}",
                lambda: f"({self.of(same, depth)} ** {self.of(['uint[5]'], depth)})",
                lambda: f"popcount({self.of(REGISTERS, depth)})",
                lambda: self.of([*FLOATS, "bool", "bit[3]"], depth),
                *shifted,
            ]
        elif type_ in FLOATS:
            functions = "sin cos tan arctan exp log sqrt floor ceiling arcsin -".split()
            makers = [
                lambda: self.binary(FLOATS + INTEGERS[:3], "+ - * /", depth),
                lambda: self.binary(FLOATS, "** %", depth),
                lambda: f"{pick(functions)}({self.of(FLOATS, depth)})",
                lambda: f"{pick(['real', 'imag'])}({self.of(COMPLEX, depth)})",
                lambda: self.of(ANGLES + INTEGERS, depth),
            ]
        elif type_ in ANGLES:
            makers = [
                lambda: self.binary(ANGLES, "+ -", depth),
                lambda: f"({self.of(same, depth)} {pick('*/')} {self.of(['uint[5]'], depth)})",
                lambda: self.of(FLOATS, depth),
                *shifted,
            ]
        elif type_ in REGISTERS:
            makers = [
                lambda: self.binary(same, "& | ^", depth),
                lambda: f"{pick(['rotl', 'rotr'])}({self.of(same, depth)}, {self.of(['int[8]'], depth)})",
                lambda: f"uint[{_width(type_)}]({self.of(INTEGERS, depth)})",
                *shifted,
            ]
        else:
            makers = [lambda: self.binary(COMPLEX, "+ - * /", depth), lambda: f"sqrt({self.of(COMPLEX, depth)})"]
        return f"{type_}({self.either(*makers)})"


def write_case(random):
    """One expression as a program of constants and as one of inputs, and the values of those inputs."""
    writer, type_ = _Writer(random), random.choice(TYPES)
    statement = f"output {type_} result;\nresult = {writer.expression(type_, random.randint(1, 3))};\n"
    variables = writer.variables.items()
    constants = "".join(f"{kind} {name} = {literal};\n" for name, (kind, literal, _) in variables)
    inputs = "".join(f"input {kind} {name};\n" for name, (kind, _, _) in variables)
    return constants + statement, inputs + statement, {name: value for name, (_, _, value) in variables}


cases = st.randoms(use_true_random=True).map(write_case)
