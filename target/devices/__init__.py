"""The built-in families of devices, with their calibrations."""

from qstrata.target.devices.family import Family
from qstrata.target.devices.transmon_cz import TRANSMON_CZ

FAMILIES: dict[str, Family] = {TRANSMON_CZ.name: TRANSMON_CZ}
DEFAULT_FAMILY = TRANSMON_CZ.name
