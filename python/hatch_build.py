"""Puts the engine in the wheel when scripts/release.py asks for it. Any other build is pure Python."""

import os
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BundleEngine(BuildHookInterface):  # type: ignore[type-arg]  # its parameters vary with the version
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        engine = os.environ.get("AUTOINFL_WHEEL_ENGINE")
        if engine:
            build_data["force_include"][engine] = f"autoinfl/bin/{Path(engine).name}"
            build_data["tag"] = f"py3-none-{os.environ['AUTOINFL_WHEEL_PLATFORM']}"
            build_data["pure_python"] = False
