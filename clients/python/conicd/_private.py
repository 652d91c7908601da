"""A service of this process's own, from the bundle in the package."""

import json
import os
import subprocess
from pathlib import Path

from conicd._errors import ConicdError
from conicd._node import find_node

ENTRY = Path(__file__).parent / "bundle" / "private-service.js"


class PrivateService:
    """It ends when its standard input closes, which the system sees to when this process ends, however that happens."""

    def __init__(self) -> None:
        try:
            node = find_node()
        except LookupError as error:
            raise ConicdError(str(error), "unreachable") from None
        if not ENTRY.exists():
            advice = "Install it again with both on the PATH, or set CONICD_URL."
            raise ConicdError(f"conicd was built without Node or npm, so it has no service. {advice}", "unreachable")
        self._owner = os.getpid()
        # In a session of its own, Ctrl-C stops the solve and not the service.
        self._process = subprocess.Popen(
            [node, ENTRY],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def await_address(self) -> tuple[str, str]:
        """Its URL and its key."""
        # A wrapper around Node may print lines of its own.
        lines = (line for line in self._process.stdout or () if line.startswith(b'{"'))
        report = json.loads(next(lines, b"{}"))
        if "url" not in report:
            reason = report.get("error", "Node has ended. Its reason is on standard error.")
            raise ConicdError(f"conicd's private service did not start: {reason}", "unreachable")
        return report["url"], report["key"]

    def is_running(self) -> bool:
        if os.getpid() == self._owner:
            return self._process.poll() is None
        try:
            os.kill(self._process.pid, 0)
        except OSError:
            return False
        return True

    def release(self) -> None:
        """Ends it. In a forked child it only closes the child's copy of the pipes, which would keep it alive."""
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            pipe.close()
        if os.getpid() == self._owner:
            self._process.kill()
            self._process.wait()
        else:
            # Only the parent can wait for it, and Popen warns of a process that nobody has waited for.
            self._process.returncode = 0
