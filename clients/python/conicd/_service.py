"""The HTTP calls."""

import json
import os
import uuid
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import urllib3

from conicd._data import to_wire
from conicd._wire import CBOR, JSON, Answer, Json, decode, encode

try:
    from cvxpy.error import SolverError
except ImportError:
    SolverError = RuntimeError

#: Waits out a busy service or a restart, for some ten seconds. Every call is safe to repeat: a change has If-Match.
RETRY = urllib3.Retry(
    total=5, backoff_factor=0.3, status_forcelist=(429, 502, 503), allowed_methods=None, raise_on_status=False
)
TIMEOUT = urllib3.Timeout(connect=10, read=None)


class ConicdError(SolverError):  # type: ignore[misc]
    """The service refused a request, or could not be reached. `code` is the service's, or "unreachable"."""

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message)
        self.code = code

    def __reduce__(self) -> tuple[type["ConicdError"], tuple[str, str]]:
        """It must cross from a worker process to its parent."""
        return ConicdError, (str(self), self.code)


class ConicdWarning(UserWarning):
    """A choice that the service made, or why an answer is not firm. `code` is the service's."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


def pass_on_warnings(result: Json) -> None:
    for warning in result.get("warnings", []):
        warnings.warn(ConicdWarning(warning["detail"], warning["code"]), stacklevel=3)


@cache
def _media_type(service: "Service") -> str:
    """CBOR, unless the service is of the first release."""
    return CBOR if CBOR in service.send("GET", "/cones", None, {}).headers.get("Accept-Post", "") else JSON


@cache
def _connections(_process: int) -> urllib3.PoolManager:
    """One pool for each process: a forked child that wrote to its parent's sockets would read others' answers."""
    return urllib3.PoolManager(maxsize=8)


@dataclass(frozen=True)
class Service:
    url: str
    api_key: str | None = field(repr=False)

    @staticmethod
    def at(url: str, api_key: str | None) -> "Service":
        return Service(url.rstrip("/"), api_key or os.environ.get("CONICD_API_KEY"))

    def is_current(self) -> bool:
        """Whether it takes CBOR, changes of A and P, and starts, which came together."""
        return _media_type(self) == CBOR

    def problem_body(self, numbers: Json) -> Json:
        body = {name: to_wire(value) for name, value in numbers.items()}
        for name in () if self.is_current() else body.keys() & {"A", "P"}:
            del body[name]["shape"]
        return body

    def send(self, method: str, path: str, data: bytes | None, headers: dict[str, str], **options: Any) -> Any:
        key = {"Authorization": f"Bearer {self.api_key}"} if self.api_key else {}
        options = {"retries": RETRY, "timeout": TIMEOUT, **options}
        try:
            response = _connections(os.getpid()).request(
                method, f"{self.url}/v1{path}", body=data, headers=headers | key, **options
            )
        except urllib3.exceptions.HTTPError as error:
            raise ConicdError(f"conicd at {self.url} cannot be reached. Is it running?", "unreachable") from error
        if response.status < 400:
            return response
        fault = response.json() if "problem+json" in response.headers.get("Content-Type", "") else {}
        raise ConicdError(f"conicd: {fault.get('detail', f'HTTP {response.status}')}", fault.get("code", "unreachable"))

    def call(
        self, method: str, path: str, body: Json | None = None, etag: str | None = None
    ) -> tuple[Answer, str | None]:
        """Returns the answer and its ETag."""
        media_type = _media_type(self)
        headers = {"Content-Type": media_type, "Accept": media_type} | ({"If-Match": etag} if etag else {})
        if method == "POST" and path.endswith("/jobs"):
            headers["Idempotency-Key"] = uuid.uuid4().hex
        response = self.send(method, path, None if body is None else encode(body, media_type), headers)
        return decode(response.data, response.headers.get("Content-Type", JSON)), response.headers.get("ETag")

    def discard(self, path: str) -> None:
        """Deletes, if that can be done at once: it is also called as the interpreter exits."""
        try:
            self.send("DELETE", path, None, {}, retries=False, timeout=2.0)
        except ConicdError:
            return

    def events(self, job: str) -> Iterator[tuple[str, Json]]:
        """Each iteration or report of a job, as it is made. Reconnects if the stream stops before the job does."""
        seen, latest, event = "0", "0", ""
        while event not in ("end", "error"):
            response = self.send("GET", f"{job}/events", None, {"Last-Event-ID": seen}, preload_content=False)
            try:
                for line in response:
                    name, _, value = line.decode().strip().partition(": ")
                    event = value if name == "event" else event
                    latest = value if name == "id" else latest
                    if name == "data" and event in ("iteration", "incumbent", "progress"):
                        seen = latest
                        yield event, json.loads(value)
            except urllib3.exceptions.HTTPError:
                continue
