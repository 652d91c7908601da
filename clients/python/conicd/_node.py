"""Finds Node. The build runs this file too, so it imports nothing of the package."""

import re
import shutil
import subprocess

ADVICE = "conicd needs Node 20.18, or 22.11 or later: install it from https://nodejs.org, or by your package manager."


def find_node() -> str:
    """Its path. A LookupError says in one line what to do."""
    node = shutil.which("node")
    if node is None:
        raise LookupError(f"There is no node on the PATH. {ADVICE}")
    try:
        printed = subprocess.run([node, "--version"], stdin=subprocess.DEVNULL, capture_output=True, text=True).stdout
    except OSError:
        printed = ""
    found = re.search(r"^v(\d+)\.(\d+)\S*", printed, re.MULTILINE)
    if found is None:
        raise LookupError(f"{node} does not run. {ADVICE}")
    version = int(found[1]), int(found[2])
    if not ((20, 18) <= version < (21, 0) or version >= (22, 11)):
        raise LookupError(f"{node} is {found[0]}. {ADVICE}")
    return node
