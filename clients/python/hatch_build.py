"""Builds the service from the checkout around this folder, and puts it in the package."""

import runpy
import shutil
import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BundleHook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        package = Path(self.root, "conicd")
        scripts = Path(self.root, "../../scripts")
        # A source distribution has no checkout around it, and carries the bundle already.
        if not (scripts / "bundle.js").exists():
            return
        shutil.rmtree(package / "bundle", ignore_errors=True)
        try:
            node = runpy.run_path(str(package / "_node.py"))["find_node"]()
            if not (shutil.which("npm") or (scripts / "../node_modules").exists()):
                raise LookupError("Building conicd's service needs npm, which comes with Node.")
        except LookupError as error:
            # Whoever only calls a service elsewhere needs no Node.
            self.app.display_warning(f"{error} This package will have the client alone.")
            return
        subprocess.run([node, scripts / "build.js"], check=True)
        subprocess.run([node, scripts / "bundle.js", package / "bundle"], check=True)
