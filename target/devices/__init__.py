"""The built-in families of devices, with their calibrations."""

from qstrata.target.devices.family import Family
from qstrata.target.devices.transmons import TRANSMON_CR, TRANSMON_CZ

FAMILIES: dict[str, Family] = {family.name: family for family in (TRANSMON_CZ, TRANSMON_CR)}
DEFAULT_FAMILY = TRANSMON_CZ.name
