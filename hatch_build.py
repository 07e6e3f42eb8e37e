"""Gives the installed code one import name, `gridhedge`.

`model/` imports itself relatively. `app.py` and `pages/` are scripts and cannot, so the wheel gets
copies of them that say `gridhedge.model` and `gridhedge.pages`.
"""

import re
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_OWN_IMPORT = re.compile(rb"^(\s*from )(?=(model|pages)[. ])", re.MULTILINE)


class OneImportName(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder, root = tempfile.TemporaryDirectory(), Path(self.root)
        scripts = root / "app.py", *(root / "pages").rglob("*.py")
        files = {
            script.relative_to(root): _OWN_IMPORT.sub(rb"\1gridhedge.", script.read_bytes())
            for script in scripts
        }
        # Without this, a clone in a folder named gridhedge could pass for part of the package.
        files[Path("__init__.py")] = b""
        for name, content in files.items():
            copy = self._folder.name / name
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
            build_data["force_include"][str(copy)] = name.as_posix()

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
