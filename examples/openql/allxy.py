"""AllXY: 21 pairs of pulses, which with no errors give a staircase of 0, a half and 1."""

from functools import partial

from experiment import chosen_platform, fractions_of_ones, print_bars

PAIRS = """i,i x,x y,y x,y y,x x90,i y90,i x90,y90 y90,x90 x90,y y90,x x,y90 y,x90 x90,x x,x90 y90,y y,y90
x,i y,i x90,x90 y90,y90""".split()


def pulses(pair, kernel):
    for gate in pair.split(","):
        kernel.gate(gate, [0])


print_bars(PAIRS, fractions_of_ones("allxy", chosen_platform(), [partial(pulses, pair) for pair in PAIRS]))
