"""Which service a request goes to: the one that was named, or else a private one."""

import atexit
import os
import threading
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import urllib3

from conicd._errors import ConicdError, NoAnswerError
from conicd._private import PrivateService
from conicd._wire import CBOR, JSON

#: Waits out a busy service or a restart, for some ten seconds. Its Idempotency-Key makes a change safe to repeat.
PATIENT = urllib3.Retry(
    total=5, backoff_factor=0.3, status_forcelist=(429, 502, 503), allowed_methods=None, raise_on_status=False
)
#: Waits out a busy service, but not a silent one.
PROMPT = PATIENT.new(connect=0, read=0, other=0)
TIMEOUT = urllib3.Timeout(connect=10, read=None)
FIRST_TIMEOUT = urllib3.Timeout(connect=4, read=10)


@cache
def _connections(_process: int) -> urllib3.PoolManager:
    """One pool for each process: a forked child that wrote to its parent's sockets would read others' answers."""
    return urllib3.PoolManager(maxsize=8)


@dataclass(frozen=True)
class Endpoint:
    url: str
    key: str | None = field(repr=False)
    #: CBOR, unless the service is of the first release.
    media_type: str = CBOR
    retries: urllib3.Retry = PATIENT

    def send(self, method: str, path: str, data: bytes | None, headers: dict[str, str], **options: Any) -> Any:
        key = {"Authorization": f"Bearer {self.key}"} if self.key else {}
        options = {"retries": self.retries, "timeout": TIMEOUT, **options}
        try:
            response = _connections(os.getpid()).request(
                method, f"{self.url}/v1{path}", body=data, headers=headers | key, **options
            )
        except urllib3.exceptions.HTTPError as error:
            raise NoAnswerError(f"conicd at {self.url} has stopped answering.") from error
        if response.status < 400:
            return response
        fault = response.json() if "problem+json" in response.headers.get("Content-Type", "") else {}
        raise ConicdError(f"conicd: {fault.get('detail', f'HTTP {response.status}')}", fault.get("code", "unreachable"))


@cache
def connect(url: str, key: str | None) -> Endpoint:
    """Only a service that has once answered is waited for."""
    endpoint = Endpoint(url, key)
    try:
        response = endpoint.send("GET", "/cones", None, {}, retries=PROMPT, timeout=FIRST_TIMEOUT)
    except NoAnswerError as error:
        advice = "Start it with `npm start` in conicd's checkout. Or give no URL, and no CONICD_URL, for a private one."
        raise ConicdError(f"conicd at {url} cannot be reached. {advice}", "unreachable") from error.__cause__
    return endpoint if CBOR in response.headers.get("Accept-Post", "") else replace(endpoint, media_type=JSON)


class LocalService:
    """The service for callers that name none. Threads share it. A forked child has its own."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._private: PrivateService | None = None

    def private(self) -> PrivateService:
        """Starts it if need be."""
        with self._lock:
            if not (self._private and self._private.is_running()):
                self.close()
                self._private = PrivateService()
            return self._private

    def find(self) -> Endpoint:
        private = self.private()
        return Endpoint(private.url(), private.key, retries=PROMPT)

    def known(self) -> Endpoint | None:
        """Starts nothing and takes no lock, so a finaliser may call it."""
        private = self._private
        return Endpoint(private.known_url(), private.key) if private and private.known_url() else None

    def forget(self, endpoint: Endpoint) -> None:
        with self._lock:
            if self._private and endpoint.url == self._private.known_url():
                self.close()

    def close(self) -> None:
        if self._private:
            self._private.release()
        self._private = None

    def after_fork(self) -> None:
        self._lock = threading.Lock()
        self.close()


LOCAL = LocalService()
atexit.register(LOCAL.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=LOCAL.after_fork)
