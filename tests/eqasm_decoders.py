"""Machines that run QuMIS and CC-Light text, built from the instruction sets and a platform's raw JSON alone."""

import json
import operator
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

MOST_STEPS = 200_000
WORD = 1 << 32


class Played(NamedTuple):
    time: int
    name: str
    qubits: tuple[int, ...]


class RawPlatform:
    def __init__(self, file):
        self.data = json.loads(re.sub("//.*", "", Path(file).read_text()))
        self.settings, self.entries = self.data["hardware_settings"], {}
        for key, entry in self.data["instructions"].items():
            name, *operands = re.split("[ ,]+", key.strip())
            if "duration" in entry and "all" not in operands:
                self.entries.setdefault((name, tuple(int(operand[1:]) for operand in operands)), entry)
        self.edges = (
            {edge["id"]: (edge["src"], edge["dst"]) for edge in self.data["topology"].get("edges", ())}
            if "topology" in self.data
            else {}
        )
        self.is_qumis = self.data["eqasm_compiler"].startswith("qumis")

    def cycles(self, nanoseconds):
        return -(-nanoseconds // self.settings["cycle_time"])

    def entry(self, name, qubits):
        return self.entries.get((name, tuple(qubits))) or self.entries[name, ()]

    def duration(self, op):
        return self.cycles(self.entry(op.name, op.qubits)["duration"])

    def latency(self, op):
        return self.cycles(self.entry(op.name, op.qubits).get("latency", 0))

    def as_scheduled(self, played):
        """Without the latencies, which QuMIS meets by sending early and CC-Light by sending late."""
        sign = 1 if self.is_qumis else -1
        return sorted(op._replace(time=op.time + sign * self.latency(op)) for op in played)


def _assemble(text):
    lines, labels = [], {}
    for line in filter(None, (line.partition("#")[0].strip() for line in text.splitlines())):
        if line.endswith(":"):
            assert line[:-1] not in labels
            labels[line[:-1]] = len(lines)
        else:
            mnemonic, _, rest = line.partition(" ")
            lines.append((mnemonic, rest.strip(), [part.strip() for part in rest.split(",")]))
    return lines, labels


def _within(text, low, high):
    assert low <= int(text) <= high, f"{text} does not fit its field"
    return int(text)


def _register(name, letter="r", count=32):
    assert name[0] == letter
    return _within(name[1:], 0, count - 1)


def _holds(flag, first, second):
    if flag in ("always", "never"):
        return flag == "always"
    if not flag.endswith("u"):
        first, second = ((value + WORD // 2) % WORD - WORD // 2 for value in (first, second))
    return getattr(operator, flag[:2])(first, second)


_ARITHMETIC = {"add": operator.add, "sub": operator.sub, "and": operator.and_, "or": operator.or_, "xor": operator.xor}


class CcLight:
    """Runs one shot, up to the branch back to `start`. `outcome(qubit)` gives the result of each measurement."""

    def __init__(self, text, platform, outcome=lambda qubit: 0):
        self.platform, self.outcome, self.now = platform, outcome, 0
        self.played, self.registers, self.masks, self.results, self.compared = [], {}, {}, {}, (0, 0)
        (lines, labels), at = _assemble(text), 0
        for _ in range(MOST_STEPS):
            (mnemonic, rest, operands), at = lines[at], at + 1
            if mnemonic == "br":
                assert [line[0] for line in lines[at : at + 2]] == ["nop", "nop"], "a delay slot is not empty"
                if operands == ["always", "start"]:
                    return
                at = labels[operands[1]] if _holds(operands[0], *self.compared) else at
            elif mnemonic.isdecimal():
                self._bundle(_within(mnemonic, 0, 7), rest)
            elif mnemonic in ("smis", "smit"):
                self._set_mask(mnemonic[3], operands[0], rest.partition(",")[2])
            else:
                assert mnemonic != "cmp" or lines[at][0] not in ("br", "fbr"), "the flags are not ready"
                self._classical(mnemonic, *operands)
        raise AssertionError("the shot does not end")

    def _set_mask(self, letter, register, members):
        _register(register, letter, 32 if letter == "s" else 64)
        numbers = [_within(n, 0, self.platform.settings["qubit_number"] - 1) for n in re.findall(r"\d+", members)]
        step = 1 if letter == "s" else 2
        self.masks[register] = [tuple(numbers[at : at + step]) for at in range(0, len(numbers), step)]
        assert letter == "s" or set(self.masks[register]) <= set(self.platform.edges.values())

    def _bundle(self, interval, text):
        self.now += interval
        for mnemonic, register in map(str.split, text.split("|")):
            for qubits in self.masks[register]:
                names = [
                    name
                    for (name, own), entry in self.platform.entries.items()
                    if entry["cc_light_instr"] == mnemonic and own in ((), qubits)
                ]
                op = Played(self.now, min(names, key=len), qubits)
                busy = {qubit for other in self.played[-40:] if other.time == self.now for qubit in other.qubits}
                assert busy.isdisjoint(qubits), f"two operations at once: {op}"
                self.played.append(op)
                if self.platform.entry(op.name, qubits)["type"] == "readout":
                    self.results[qubits[0]] = self.outcome(qubits[0]), self.now + self.platform.duration(op)

    def _classical(self, mnemonic, first, second=None, third=None):
        def read(name):
            return self.registers[_register(name)]

        if mnemonic == "qwait":
            self.now += _within(first, 0, (1 << 20) - 1)
        elif mnemonic == "cmp":
            self.compared = read(first), read(second)
        elif mnemonic == "fbr":
            self.registers[_register(second)] = int(_holds(first, *self.compared))
        elif mnemonic == "fmr":
            self.registers[_register(first)], ready = self.results[_register(second, "q")]
            assert ready <= self.now, "a result is fetched before its measurement has ended"
        elif mnemonic == "ldi":
            self.registers[_register(first)] = _within(second, -(1 << 19), (1 << 19) - 1) % WORD
        elif mnemonic == "ldui":
            self.registers[_register(first)] = _within(third, 0, (1 << 15) - 1) << 17 | read(second) % (1 << 17)
        elif mnemonic != "nop":
            self.registers[_register(first)] = _ARITHMETIC[mnemonic](read(second), read(third)) % WORD


# The starts and widths of the marks that spell each codeword of a `pulse_trigger`.
_MARKS = [
    [(0, 1)],
    [(0, 1), (3, 1)],
    [(0, 1), (2, 1)],
    [(0, 1), (2, 2)],
    [(0, 2)],
    [(0, 2), (3, 1)],
    [(0, 3)],
    [(0, 4)],
]


def signals_of(platform, entry, start=0):
    """Each is a time, a channel, and the codeword of a generator or the cycles for which a marker is high."""
    kind, keys, duration = entry["qumis_instr"], entry["qumis_instr_kw"], platform.cycles(entry["duration"])
    if kind == "pulse":
        return {(start, f"awg{keys['awg_nr']}", keys["codeword"] % 8)}
    if kind == "trigger":
        marks = [(keys["trigger_bit"], 0, platform.cycles(keys["trigger_duration"]))]
    elif kind == "codeword_trigger":
        marks = [(bit, 0, duration) for bit in keys["codeword_bits"]]
        marks += [(keys["codeword_ready_bit"], 1, platform.cycles(keys["codeword_ready_bit_duration"]))]
    elif kind == "pulse_trigger":
        marks = [(keys["trigger_channel"], *mark) for mark in _MARKS[keys["codeword"]]]
    else:
        assert kind == "trigger_sequence"
        marks = [(keys["trigger_channel"], offset, keys["trigger_width"]) for offset in (0, duration)]
    return {(start + offset, f"marker{bit}", width) for bit, offset, width in marks if width}


class Qumis:
    """Runs one shot, up to the branch back to `start`."""

    def __init__(self, text, platform):
        self.platform, self.now, self.signals, self.triggers = platform, 0, set(), []
        (lines, labels), at, registers = _assemble(text), 0, {}
        for _ in range(MOST_STEPS):
            (mnemonic, _, operands), at = lines[at], at + 1
            if mnemonic == "wait":
                self.now += _within(operands[0], 1, (1 << 15) - 1)
            elif mnemonic == "pulse":
                self._pulse(operands)
            elif mnemonic == "trigger":
                assert re.fullmatch("[01]{7}", operands[0])
                assert not self.triggers or sum(self.triggers[-1][:2]) <= self.now, "two triggers overlap"
                self.triggers.append((self.now, _within(operands[1], 1, 2047), operands[0]))
            elif mnemonic == "mov":
                registers[_register(operands[0], count=16)] = _within(operands[1], 0, WORD - 1)
            elif mnemonic == "sub":
                into, first, second = (_register(name, count=16) for name in operands)
                registers[into] = (registers[first] - registers[second]) % WORD
            else:
                is_equal = registers[_register(operands[0])] == registers[_register(operands[1])]
                is_taken = {"beq": is_equal, "bne": not is_equal}[mnemonic]
                if operands[2] == "start":
                    self.shots = None if mnemonic == "beq" else registers[_register(operands[1])] + 1
                    self._read_markers()
                    return
                at = labels[operands[2]] if is_taken else at
        raise AssertionError("the shot does not end")

    def _pulse(self, words):
        assert len(words) == 3 and all(re.fullmatch("0000|1[01]{3}", word) for word in words)
        assert not any(time == self.now for time, _, _ in self.signals), "two pulse instructions at once"
        self.signals |= {(self.now, f"awg{at}", int(word[1:], 2)) for at, word in enumerate(words) if word[0] == "1"}

    def _read_markers(self):
        """The leftmost digit is marker 1. What is high without a break is one mark."""
        marks = defaultdict(list)
        for start, width, mask in self.triggers:
            for own in (marks[at + 1] for at, digit in enumerate(mask) if digit == "1"):
                if own and sum(own[-1]) == start:
                    own[-1][1] += width
                else:
                    own.append([start, width])
        self.signals |= {(start, f"marker{bit}", width) for bit, own in marks.items() for start, width in own}

    @property
    def played(self):
        """The earliest signal that is left starts the instruction that explains the most."""
        left, found = set(self.signals), []
        while left:
            first = min(left)
            options = [
                (signals_of(self.platform, entry, first[0]), key) for key, entry in self.platform.entries.items()
            ]
            fitting = [(signals, key) for signals, key in options if first in signals and signals <= left]
            assert fitting, f"no instruction sends {first}"
            signals, key = max(fitting, key=lambda option: len(option[0]))
            left -= signals
            found.append(Played(first[0], *key))
        return found


def decode(text, platform, **options):
    return (Qumis if platform.is_qumis else CcLight)(text, platform, **options)


def broken_rules(platform, ops):
    """What operations, at their times in a schedule, break of a platform's buffers, edges and resources."""
    maps = {
        kind: {int(key): listed for key, listed in resource.get("connection_map", {}).items()}
        for kind, resource in platform.data.get("resources", {}).items()
    }
    numbers, ops, broken, last = {pair: at for at, pair in platform.edges.items()}, sorted(ops), [], {}
    for at, op in enumerate(ops):
        entry, end = platform.entry(op.name, op.qubits), op.time + platform.duration(op)
        if len(op.qubits) == 2 and numbers and op.qubits not in numbers:
            broken.append(("topology", op))
        for qubit in op.qubits:
            kind, since = last.get(qubit, ("none", op.time))
            if op.time < since + platform.cycles(platform.settings.get(f"{kind}_{entry['type']}_buffer", 0)):
                broken.append(("buffer" if op.time >= since else "qubits", op))
            last[qubit] = entry["type"], end
        for other in ops[at + 1 :]:
            if other.time >= end:
                break
            for pair in ((op, other), (other, op)):
                broken += ((rule, *pair) for rule in _clashes(platform, maps, numbers, *pair))
    return broken


def _clashes(platform, maps, numbers, first, second):
    one, two = (platform.entry(op.name, op.qubits) for op in (first, second))
    kinds, edge = (one["type"], two["type"]), numbers.get(first.qubits)

    def share(kind):
        return any(
            set(unit) & set(first.qubits) and set(unit) & set(second.qubits) for unit in maps.get(kind, {}).values()
        )

    if (
        kinds == ("mw", "mw")
        and share("qwgs")
        and (first.time, one["cc_light_instr"]) != (second.time, two["cc_light_instr"])
    ):
        yield "qwgs"
    if kinds == ("readout", "readout") and share("meas_units") and first.time != second.time:
        yield "meas_units"
    if kinds == ("flux", "flux") and numbers.get(second.qubits) in maps.get("edges", {}).get(edge, ()):
        yield "edges"
    if kinds == ("flux", "mw") and set(second.qubits) & set(maps.get("detuned_qubits", {}).get(edge, ())):
        yield "detuned_qubits"
