"""A service of this process's own, from the bundle in the package."""

import json
import os
import subprocess
import threading
from pathlib import Path
from typing import IO, cast

from conicd._errors import ConicdError, NoAnswerError
from conicd._node import find_node
from conicd._wire import CBOR, Answer, Json, decode, encode

ENTRY = Path(__file__).parent / "bundle" / "private-service.js"
HEADER_BYTES = 4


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
        self._owner, self._lock, self._url, self.key = os.getpid(), threading.Lock(), "", ""
        # In a session of its own, Ctrl-C stops the solve and not the service. A forked child must inherit no buffer.
        self._process = subprocess.Popen(
            [node, ENTRY],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._input, self._output = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)

    def is_running(self) -> bool:
        return self._process.poll() is None

    def known_url(self) -> str:
        """Empty until it serves HTTP."""
        return self._url

    def url(self) -> str:
        if not self._url:
            with self._lock:
                self._url = self._url or self._exchange(b"").decode()
        return self._url

    def solve_small(self, request: Json) -> Answer | None:
        """None if it is left to HTTP, as it is while another thread has the pipes."""
        if not self._lock.acquire(blocking=False):
            return None
        try:
            result = self._exchange(encode(request, CBOR))
        except NoAnswerError:
            return None
        finally:
            self._lock.release()
        return decode(result, CBOR) if result else None

    def release(self) -> None:
        """Ends it. In a forked child it only closes the child's copy of the pipes, which would keep it alive."""
        if os.getpid() == self._owner:
            self._process.kill()
            self._process.wait()
        else:
            # Only the parent can wait for it, and Popen warns of a process that nobody has waited for.
            self._process.returncode = 0
        self._input.close()
        self._output.close()

    def _await_key(self) -> str:
        # A wrapper around Node may print lines of its own.
        report = json.loads(next((line for line in self._output if line.startswith(b'{"')), b"{}"))
        if "key" not in report:
            reason = report.get("error", "Node has ended. Its reason is on standard error.")
            raise ConicdError(f"conicd's private service did not start: {reason}", "unreachable")
        return str(report["key"])

    def _read(self, count: int) -> bytes:
        received = b""
        while len(received) < count:
            if not (more := self._output.read(count - len(received))):
                raise BrokenPipeError
            received += more
        return received

    def _exchange(self, message: bytes) -> bytes:
        try:
            self.key = self.key or self._await_key()
            unsent = len(message).to_bytes(HEADER_BYTES, "little") + message
            while unsent:
                unsent = unsent[self._input.write(unsent) :]
            return self._read(int.from_bytes(self._read(HEADER_BYTES), "little"))
        except BaseException as error:
            # After Ctrl-C, the next caller would read this one's answer. Other threads repeat their calls on a new one.
            self.release()
            if isinstance(error, BrokenPipeError | ValueError):
                raise NoAnswerError("conicd's private service has ended.") from error
            raise
