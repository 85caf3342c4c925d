"""How often a qubit is still read as 1 after some rounds of reset by feedback."""

from sweeps import compiled, plot

SHOTS = 20_000
executable, rounds = compiled("active_reset"), range(4)
left = [executable.run(SHOTS, seed=1, inputs={"rounds": n}).histogram("excited").get(1, 0) / SHOTS for n in rounds]
plot(
    "active_reset",
    "rounds of reset",
    "fraction read as 1",
    lambda axes: axes.bar(list(map(str, rounds)), left, log=True),
)
print("read as 1:", *(f"{fraction:.3f}" for fraction in left))
