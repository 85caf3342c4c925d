"""The platform of a program."""

import json
import os
from pathlib import Path
from typing import Any

from qstrata._base.callers import misuse
from qstrata._base.files import read_text
from qstrata.target.json_document import JsonDocument
from qstrata.target.platforms.built_in import default_instructions, platform_data
from qstrata.target.platforms.platform_file import read_platform


class Platform:
    """A platform, read from a file or chosen by a name that OpenQL knows, such as `none` or `cc_light.s7`."""

    def __init__(
        self, name: str = "none", platform_config: str | os.PathLike[str] | None = None, compiler_config: str = ""
    ) -> None:
        if compiler_config:
            raise misuse("a compiler configuration names OpenQL's own passes, which qstrata does not have")
        self.name, self.config_file = name, name if platform_config is None else os.fspath(platform_config)
        is_text = self.config_file.lstrip().startswith(("{", "/*", "// "))
        data = platform_data(self.config_file)
        if is_text:
            text = self.config_file
        elif data:
            text = json.dumps(data)
        else:
            text = read_text(Path(self.config_file))
        self._target = read_platform(JsonDocument(name if is_text else self.config_file, text), name)

    @classmethod
    def from_json_string(cls, name: str, platform_config_json: str, compiler_config: str = "") -> "Platform":
        return cls(name, platform_config_json, compiler_config)

    @classmethod
    def from_json(cls, name: str, platform_config_json: dict[str, Any], compiler_config: str = "") -> "Platform":
        return cls(name, json.dumps(platform_config_json), compiler_config)

    @staticmethod
    def get_platform_json_string(platform_config: str = "none") -> str:
        platform = Platform("platform", platform_config)._target.platform
        return platform.text if platform else "{}"

    @staticmethod
    def get_platform_json(platform_config: str = "none") -> dict[str, Any]:
        data: dict[str, Any] = json.loads(Platform.get_platform_json_string(platform_config))
        return data

    def _with_default_gates(self) -> "Platform | None":
        """Return this platform with the standard gates added, as OpenQL does, or None if it drives hardware."""
        platform = self._target.platform
        if platform is None or platform.instruction_set is not None:
            return None
        data = json.loads(platform.text)
        data["instructions"] = default_instructions(self._target.couplings) | (data.get("instructions") or {})
        return Platform.from_json(self.name, data)

    def get_qubit_number(self) -> int:
        return self._target.qubits
