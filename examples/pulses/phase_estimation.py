"""The paper's phase estimation, pulse by pulse, of a phase that three bits cannot hold exactly."""

from sweeps import compiled, plot

TURNS = 0.6
result = compiled("phase_estimation", "transmon-cr").run(4000, seed=1, inputs={"turns": TURNS})
shots = dict(sorted((int(bits, 2) / 8, count) for bits, count in result.histogram("c").items()))
plot("phase_estimation", "estimate (turns)", "shots", lambda axes: axes.bar(list(shots), list(shots.values()), 0.1))
print(f"likeliest estimate of {TURNS}: {max(shots, key=shots.get)}")
