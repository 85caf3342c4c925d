"""The results of a run."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from qstrata._base.diagnostics import Error
from qstrata._base.progress import advance_to, begin
from qstrata.runtime.host.values import Declared, result_format
from qstrata.runtime.simulation.shots import Enumerator, Machine, Sampler, explore

MOST_SHOTS = 100_000_000


class Count(NamedTuple):
    """The outputs that some shots had, by name, and how many shots had them."""

    values: dict[str, Any]
    shots: int


@dataclass(frozen=True)
class Result:
    """The distinct outputs of a run, the most frequent first."""

    shots: int
    counts: list[Count]

    def histogram(self, name: str) -> dict[Any, int]:
        """How many shots gave each value of one output. A list becomes a tuple."""
        found: dict[Any, int] = {}
        for values, shots in self.counts:
            if name not in values:
                raise Error(f"there is no output '{name}'; the outputs are: {', '.join(values) or 'none'}")
            key = _frozen(values[name])
            found[key] = found.get(key, 0) + shots
        return found

    def to_json(self) -> dict[str, Any]:
        """The data that `qstrata run --json` prints."""
        return {"shots": self.shots, "counts": [{"values": values, "count": n} for values, n in self.counts]}


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if type(value) is list else value


def _thawed(value: Any) -> Any:
    return list(map(_thawed, value)) if type(value) is tuple else value


def _tally(
    outputs: Sequence[Declared], rows: Iterable[tuple[tuple[Any, ...], Any]]
) -> list[tuple[dict[str, Any], Any]]:
    names, formats = [output.name for output in outputs], [result_format(output.type) for output in outputs]
    weights: dict[tuple[Any, ...], Any] = {}
    for row, weight in rows:
        shown = tuple([show(value) for show, value in zip(formats, row, strict=True)])
        weights[shown] = weights.get(shown, 0) + weight
    ranked = sorted(weights.items(), key=lambda item: -item[1])
    return [(dict(zip(names, map(_thawed, row), strict=True)), n) for row, n in ranked]


def require_shots(shots: int) -> None:
    if not hasattr(shots, "__index__") or not 1 <= shots <= MOST_SHOTS:
        raise Error(f"the number of shots must be a whole number from 1 to {MOST_SHOTS}, not {shots!r}")


def result_of(outputs: Sequence[Declared], shots: int, rows: Iterable[tuple[tuple[Any, ...], Any]]) -> Result:
    """Build a result from rows of machine values, each with its number of shots."""
    return Result(int(shots), [Count(*row) for row in _tally(outputs, rows)])


def _with_progress(rows: Iterable[tuple[tuple[Any, ...], int]], shots: int) -> Iterator[tuple[tuple[Any, ...], int]]:
    done = 0
    for row in rows:
        done += row[1]
        advance_to(done / shots)
        yield row


def sample(machine: Machine, outputs: Sequence[Declared], shots: int, seed: int | None) -> Result:
    require_shots(shots)
    if seed is not None and (not hasattr(seed, "__index__") or seed < 0):
        raise Error(f"a seed must be a whole number that is not negative, not {seed!r}")
    begin("run", 0)
    return result_of(outputs, shots, _with_progress(explore(machine, int(shots), Sampler(seed)), shots))


def distribution(machine: Machine, outputs: Sequence[Declared]) -> list[tuple[dict[str, Any], float]]:
    """The exact probability of each outcome, for checking one machine against another."""
    return _tally(outputs, explore(machine, 1.0, Enumerator(None)))
