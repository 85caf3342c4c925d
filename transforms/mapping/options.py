"""The options that place-qubits and route-qubits share."""

from qstrata._base.diagnostics import Error

OBJECTIVES = ("gates", "duration")


def check_options(name: str, trials: int, objective: str) -> None:
    if trials < 0:
        raise Error(f"the trials of {name} cannot be negative, as {trials} is")
    if objective not in OBJECTIVES:
        raise Error(f"the objective of routing is {' or '.join(OBJECTIVES)}, not {objective!r}")
