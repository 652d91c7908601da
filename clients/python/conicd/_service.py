"""The HTTP calls."""

import json
import os
import uuid
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from multiprocessing.reduction import ForkingPickler
from typing import Any, TextIO

import urllib3

from conicd._data import to_settings, to_start, to_wire
from conicd._endpoint import LOCAL, Endpoint, connect
from conicd._errors import ConicdError, NoAnswerError
from conicd._log import print_events
from conicd._private import PrivateService
from conicd._wire import CBOR, JSON, Answer, Json, decode, encode

#: For each key that was pickled, the random name that stood in for it.
_ALIASES: dict[str, str] = {}


def _unpickle(url: str | None, alias: str | None) -> "Service":
    return Service.at(url, next((key for key, name in list(_ALIASES.items()) if name == alias), None))


@dataclass(frozen=True)
class Service:
    #: For each of these, None leaves the choice to the time of each call.
    url: str | None
    api_key: str | None = field(repr=False)

    @staticmethod
    def at(url: str | None, api_key: str | None) -> "Service":
        return Service(url.rstrip("/") if url else None, api_key or os.environ.get("CONICD_API_KEY"))

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds no key. This process gets it back, and another takes CONICD_API_KEY."""
        return _unpickle, (self.url, self.api_key and _ALIASES.setdefault(self.api_key, uuid.uuid4().hex))

    def is_current(self) -> bool:
        """Whether it takes CBOR, changes of A and P, and starts, which came together."""
        return self._endpoint().media_type == CBOR

    def problem_body(self, numbers: Json) -> Json:
        body = {name: to_wire(value) for name, value in numbers.items()}
        for name in () if self.is_current() else body.keys() & {"A", "P"}:
            del body[name]["shape"]
        return body

    def solve_fields(self, settings: Json, start: Mapping[str, Any] | None) -> Json:
        if start is None or not self.is_current():
            return {"settings": to_settings(settings)}
        return {"settings": to_settings(settings), "start": to_start(start)}

    def call(
        self, method: str, path: str, body: Json | bytes | None = None, etag: str | None = None
    ) -> tuple[Answer, str | None]:
        """Returns the answer and its ETag. Bytes are a model file."""
        endpoint = self._endpoint()
        try:
            return _call(endpoint, method, path, body, etag)
        except NoAnswerError:
            if self._named_url():
                raise
        LOCAL.forget(endpoint)
        return _call(self._endpoint(), method, path, body, etag)

    def private(self) -> PrivateService | None:
        """The private service, if that is where calls go."""
        return None if self._named_url() else LOCAL.private()

    def follow(self, path: str, body: Json | bytes, etag: str | None = None, log: TextIO | None = None) -> Answer:
        """Submits a job, prints its log as it is made, and returns its result."""
        job = f"/jobs/{self.call('POST', path, body, etag)[0]['id']}"
        try:
            print_events(self._events(job), log)
            return self.call("GET", f"{job}/result")[0]
        finally:
            self.discard(job)

    def discard(self, path: str) -> None:
        """Deletes, if that can be done at once: it is also called as the interpreter exits."""
        try:
            endpoint = self._endpoint() if self._named_url() else LOCAL.known()
            if endpoint:
                endpoint.send("DELETE", path, None, {}, retries=False, timeout=2.0)
        except ConicdError:
            return

    def _named_url(self) -> str:
        return self.url or os.environ.get("CONICD_URL", "").strip().rstrip("/")

    def _key(self) -> str | None:
        return self.api_key or os.environ.get("CONICD_API_KEY")

    def _endpoint(self) -> Endpoint:
        url = self._named_url()
        return connect(url, self._key()) if url else LOCAL.find()

    def _events(self, job: str) -> Iterator[tuple[str, Json]]:
        """Each iteration or report of a job. Reconnects if the stream stops before the job does."""
        seen, latest, event = "0", "0", ""
        while event not in ("end", "error"):
            response = self._endpoint().send(
                "GET", f"{job}/events", None, {"Last-Event-ID": seen}, preload_content=False
            )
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


def _call(
    endpoint: Endpoint, method: str, path: str, body: Json | bytes | None, etag: str | None
) -> tuple[Answer, str | None]:
    media_type = endpoint.media_type
    headers = {"Content-Type": "application/octet-stream" if isinstance(body, bytes) else media_type}
    headers |= {"Accept": media_type} | ({"If-Match": etag} if etag else {})
    if method != "GET":
        headers["Idempotency-Key"] = uuid.uuid4().hex
    response = endpoint.send(method, path, encode(body, media_type) if isinstance(body, dict) else body, headers)
    return decode(response.data, response.headers.get("Content-Type", JSON)), response.headers.get("ETag")


# What multiprocessing sends to its own workers is never stored, so the key goes with it.
ForkingPickler.register(Service, lambda service: (Service, (service.url, service.api_key)))
