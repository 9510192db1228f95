"""Compiles the translations, and puts them, the templates and the styles inside the package."""

import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class AssetsHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        subprocess.run([sys.executable, root / "exdate" / "catalogues.py"], check=True)
        if version == "editable":
            return
        for pattern in ("templates", "static", "locale/*/LC_MESSAGES/*.mo"):
            for path in root.glob(pattern):
                build_data["force_include"][str(path)] = f"exdate/{path.relative_to(root)}"
