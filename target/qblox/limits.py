"""What a cluster can do. Times are in nanoseconds; docs/qblox.md says where each figure comes from."""

from typing import NamedTuple

INSTRUCTION_SET = "2.0"
SLOTS, SEQUENCERS, REGISTERS = 20, 6, 64
SHORTEST, LONGEST_WAIT = 4, 65_535
"""The least and the most time from one real-time instruction to the next."""
CYCLE, QUEUE_DEPTH = 4, 32
WAVEFORM_SAMPLES, WAVEFORMS = 16_384, 1024
WEIGHT_SAMPLES, WEIGHTS = 16_384, 32
BINS = 3_000_000
"""The number of acquisition bins in a module."""
ACQUISITION_SPACING, LONGEST_INTEGRATION = 300, (1 << 24) - 4
TRIGGER_ADDRESSES, TRIGGER_SPACING = 15, 252
EARLIEST_TRIGGER, LATEST_TRIGGER = 212, 364
"""The earliest and the latest time after the end of an acquisition at which a sequencer counts its trigger."""
FULL_SCALE, PHASE_STEPS, STEPS_A_HERTZ, HIGHEST_MODULATION = 32_767, 10**9, 4, 500e6
LOWEST_OSCILLATOR, HIGHEST_OSCILLATOR = 2e9, 18e9


class ModuleKind(NamedTuple):
    outputs: int
    inputs: int
    instructions: int
    oscillators: tuple[str, ...] = ()
    """The prefix of the parameter names of each output's local oscillator."""
    switches: tuple[int, ...] = ()
    """The marker bit that enables each output."""


MODULES = {
    "QCM": ModuleKind(4, 0, 16_384),
    "QRM": ModuleKind(2, 2, 12_288),
    "QCM-RF": ModuleKind(2, 0, 16_384, ("out0_lo", "out1_lo"), (0b01, 0b10)),
    "QRM-RF": ModuleKind(1, 1, 12_288, ("out0_in0_lo",), (0b10,)),
}
