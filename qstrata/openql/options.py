"""OpenQL's global options. A program reads them when it compiles, and explicit arguments override them."""

from qstrata._base.callers import misuse

_YES_OR_NO = ("no", "yes")
_CHOICES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("optimize", "scheduler_uniform", "scheduler_commute"), _YES_OR_NO),
    **dict.fromkeys(
        ("clifford_prescheduler", "clifford_postscheduler", "clifford_premapper", "clifford_postmapper"), _YES_OR_NO
    ),
    "use_default_gates": ("yes", "no"),
    "scheduler": ("ALAP", "ASAP"),
    "mapper": ("no", "base", "baserc", "minextend", "minextendrc", "maxfidelity"),
    "decompose_toffoli": ("no", "NC", "AM"),
    "cz_mode": ("manual",),
}
"""The values of each option, with the default first."""
_WITHOUT_EFFECT = frozenset(
    """log_level issue_skip_319 unique_output prescheduler write_qasm_files write_report_files
    scheduler_heuristic scheduler_commute_rotations scheduler_post179 print_dot_graphs mapmaxalters mapinitone2one
    mapassumezeroinitstate mapprepinitsstate maplookahead mappathselect mapselectswaps maprecNN2q mapselectmaxlevel
    mapselectmaxwidth maptiebreak mapusemoves mapreverseswap mapdecompositionrulepattern initialplace
    initialplace2qhorizon quantumsim generate_code""".split()
)
"""These options tune or log passes that qstrata does not have."""
_DEFAULTS = {name: choices[0] for name, choices in _CHOICES.items()} | {"output_dir": "test_output"}
_SYNONYMS = dict.fromkeys(("true", "y", "1"), "yes") | dict.fromkeys(("false", "n", "0"), "no")
_values = dict(_DEFAULTS)


def initialize() -> None:
    """Put every option back to its default."""
    _values.clear()
    _values.update(_DEFAULTS)


def _require_known(option: str) -> None:
    if option not in _DEFAULTS and option not in _WITHOUT_EFFECT:
        raise misuse(f"there is no option {option!r}; those with an effect are {', '.join(_DEFAULTS)}")


def set_option(option: str, value: str) -> None:
    _require_known(option)
    normalized = _SYNONYMS.get(str(value).lower(), str(value).lower())
    matching = [choice for choice in _CHOICES.get(option, ()) if choice.lower() == normalized]
    if option in _CHOICES and not matching:
        raise misuse(f"the option {option} is {' or '.join(_CHOICES[option])}, not {value!r}")
    _values[option] = matching[0] if matching else str(value)


def dump_options() -> str:
    """List the options that have an effect, and any other that has been set."""
    return "".join(f"{option}: {value}\n" for option, value in _values.items())


def print_options() -> None:
    print(dump_options(), end="")


def get_option(option: str) -> str:
    _require_known(option)
    return _values.get(option, "LOG_NOTHING" if option == "log_level" else "")


def get_version() -> str:
    """Return the version of qstrata."""
    from importlib.metadata import version

    return version("qstrata")
