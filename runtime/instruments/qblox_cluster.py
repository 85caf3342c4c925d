"""Uploading sequences to a Qblox cluster, running them, and reading their bins."""

import math
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta, Struct

from qstrata._base.diagnostics import Error, Place
from qstrata.runtime.instruments.bins import Bins, Evaluator, ResultEntries
from qstrata.runtime.results import Result, require_shots, result_of
from qstrata.target.json_document import JsonDocument

_SHOT_COUNT = re.compile(r"\A(\s*move )[0-9]+(?=, R0\b)")
_POLL_SECONDS = 0.002


class _ModuleEntry(Struct):
    type: str
    parameters: dict[str, Any]


class _SequencerEntry(Struct):
    slot: int
    sequencer: int
    connections: list[str]
    bins_a_shot: Annotated[int, Meta(ge=0)]
    parameters: dict[str, Any]


class _Settings(Struct):
    instruction_set: str
    most_shots: Annotated[int, Meta(ge=1)]
    period: Annotated[int, Meta(ge=0)]
    modules: dict[int, _ModuleEntry]
    sequencers: dict[Annotated[str, Meta(pattern=r"^\w+\Z")], _SequencerEntry]
    results: ResultEntries


class _Sequence(Struct):
    program: str
    waveforms: dict[str, Any]
    weights: dict[str, Any]
    acquisitions: dict[str, dict[str, int]]


@contextmanager
def _driver_errors(task: str) -> Iterator[None]:
    """Turn any failure of the driver into an `Error`.

    The driver has no exception class of its own: it raises those of Python, of sockets and of QCoDeS.
    """
    try:
        yield
    except Error:
        raise
    except Exception as failure:
        raise Error(f"the cluster failed to {task}: {type(failure).__name__}: {failure}") from failure


def _stop(sequencers: dict[str, Any]) -> list[Error]:
    """Try to stop every sequencer, and return the errors.

    A sequencer left with sync enabled would block the cluster's next program.
    """
    errors = []
    for name, sequencer in sequencers.items():
        try:
            with _driver_errors(f"stop the sequencer of {name}"):
                try:
                    sequencer.stop_sequencer()
                finally:
                    sequencer.sync_en(False)
        except Error as error:
            errors.append(error)
    return errors


@contextmanager
def _stopping(sequencers: dict[str, Any]) -> Iterator[None]:
    """Stop the sequencers on exit. A failure to stop them does not hide the error that ended the run."""
    try:
        yield
    except BaseException as failure:
        errors = _stop(sequencers)
        if isinstance(failure, Error):
            failure.others += errors
        raise
    if errors := _stop(sequencers):
        errors[0].others += errors[1:]
        raise errors[0]


class Upload:
    def __init__(self, read: Callable[[str], str], folder: Path) -> None:
        document = JsonDocument(str(folder / "settings.json"), read("settings.json"))
        document.require_format(1, "settings file")
        self.settings, self.sequences = document.convert(_Settings), dict[str, _Sequence]()
        for name, entry in self.settings.sequencers.items():
            if entry.slot not in self.settings.modules:
                raise document.error("there is no module in this slot", ["sequencers", name, "slot"])
            file = f"{name}.sequence.json"
            sequence = self.sequences[name] = JsonDocument(str(folder / file), read(file)).convert(_Sequence)
            if not _SHOT_COUNT.match(sequence.program) or len(sequence.acquisitions) != bool(entry.bins_a_shot):
                raise Error(
                    "this sequence does not count its shots or its bins as qstrata's do", Place(str(folder / file))
                )
        try:
            bins = {name: entry.bins_a_shot for name, entry in self.settings.sequencers.items()}
            self.evaluator = Evaluator(self.settings.results, bins)
        except (ValueError, IndexError) as error:
            raise document.error(f"the description of the results is damaged: {error}", ["results"]) from None

    def _modules(self, cluster: Any) -> dict[int, Any]:
        """Return the modules that the settings name. All are checked before any is changed."""
        present = cluster.get_connected_modules()
        for slot, entry in self.settings.modules.items():
            module = present.get(slot)
            if not module:
                raise Error(f"slot {slot} of this cluster holds nothing, and not a {entry.type}")
            kind = "QRM" if module.is_qrm_type else "QCM" if module.is_qcm_type else "other module"
            if module.is_rf_type:
                kind += "-RF"
            if kind != entry.type:
                raise Error(f"slot {slot} of this cluster holds a {kind}, and not a {entry.type}")
            version = module.sequencers[0].get_sequencer_isa_version()
            if str(version[0]) != self.settings.instruction_set.partition(".")[0]:
                wanted = self.settings.instruction_set
                raise Error(
                    f"slot {slot} has the instruction set {'.'.join(map(str, version))}, and this is for {wanted}"
                )
        return {slot: present[slot] for slot in self.settings.modules}

    def _sequencers(self, modules: dict[int, Any]) -> dict[str, Any]:
        entries = self.settings.sequencers
        return {name: modules[entry.slot].sequencers[entry.sequencer] for name, entry in entries.items()}

    def _configure(self, modules: dict[int, Any], sequencers: dict[str, Any]) -> None:
        for slot, module in modules.items():
            module.disconnect_outputs()
            if module.is_qrm_type:
                module.disconnect_inputs()
            for sequencer in module.sequencers:
                sequencer.sync_en(False)
            for key, value in self.settings.modules[slot].parameters.items():
                module.parameters[key].set(value)
        for name, entry in self.settings.sequencers.items():
            sequencers[name].connect_sequencer(*entry.connections)
            for key, value in entry.parameters.items():
                sequencers[name].parameters[key].set(value)

    def _load(self, name: str, sequencer: Any, shots: int) -> None:
        sequence, bins = self.sequences[name], self.settings.sequencers[name].bins_a_shot * shots
        acquisitions = {key: entry | {"num_bins": bins} for key, entry in sequence.acquisitions.items()}
        memory = {"waveforms": sequence.waveforms, "weights": sequence.weights, "acquisitions": acquisitions}
        sequencer.sequence(memory | {"program": _SHOT_COUNT.sub(rf"\g<1>{shots}", sequence.program)})
        if bins:
            sequencer.delete_acquisition_data(all=True)

    @staticmethod
    def _wait_until_stopped(sequencers: dict[str, Any], deadline: float) -> None:
        running = dict(sequencers)
        while running:
            for name, sequencer in list(running.items()):
                status = sequencer.get_sequencer_status()
                if status.err_flags:
                    raise Error(f"the sequencer of {name} reports {', '.join(flag.name for flag in status.err_flags)}")
                if status.state.name == "STOPPED":
                    del running[name]
            if running and time.monotonic() > deadline:
                raise Error(f"the sequencers of {', '.join(running)} have not finished in time")
            time.sleep(_POLL_SECONDS)

    def _bins(self, name: str, sequencer: Any) -> list[tuple[int, complex]]:
        """Read a sequencer's bins. A bin is NaN if a condition skipped its acquisition, and then reads as 0."""
        sequencer.get_acquisition_status(1)
        (acquisition,) = sequencer.get_acquisitions().values()
        bins = acquisition["acquisition"]["bins"]
        parts = zip(bins["threshold"], bins["integration"]["path0"], bins["integration"]["path1"], strict=True)
        return [(0, 0j) if math.isnan(bit) else (round(bit), complex(i, q)) for bit, i, q in parts]

    def _shots(self, modules: dict[int, Any], sequencers: dict[str, Any], shots: int, timeout: float) -> Iterator[Bins]:
        sizes = {name: entry.bins_a_shot for name, entry in self.settings.sequencers.items() if entry.bins_a_shot}
        with _stopping(sequencers):
            with _driver_errors("take its settings"):
                self._configure(modules, sequencers)
            for name, sequencer in sequencers.items():
                with _driver_errors(f"load the sequence of {name}"):
                    self._load(name, sequencer, shots)
                    sequencer.arm_sequencer()
            with _driver_errors("run"):
                for sequencer in sequencers.values():
                    sequencer.start_sequencer()
                self._wait_until_stopped(sequencers, time.monotonic() + timeout + shots * self.settings.period * 1e-9)
            with _driver_errors("give its acquisitions"):
                bins = {name: self._bins(name, sequencers[name]) for name in sizes}
        for shot in range(shots):
            yield {name: bins[name][shot * size : (shot + 1) * size] for name, size in sizes.items()}

    def run(self, cluster: Any, shots: int, timeout: float) -> Result:
        """Run the shots, in several batches if the bins cannot hold them all."""
        require_shots(shots)
        if not isinstance(timeout, Real) or math.isnan(timeout):
            raise Error(f"a timeout is a number of seconds, not {timeout!r}")
        with _driver_errors("list its modules and sequencers"):
            modules = self._modules(cluster)
            sequencers = self._sequencers(modules)
        most = self.settings.most_shots
        parts = (self._shots(modules, sequencers, min(most, left), timeout) for left in range(shots, 0, -most))
        return result_of(self.evaluator.outputs, shots, self.evaluator.rows(bins for part in parts for bins in part))
