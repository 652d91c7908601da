"""Solves of the model files that PuLP and Pyomo write."""

from typing import TextIO
from urllib.parse import urlencode

from conicd._data import to_settings
from conicd._errors import pass_on_warnings
from conicd._service import Service
from conicd._wire import Answer, Json


def solve_file(service: Service, content: bytes, settings: Json, log: TextIO | None) -> Answer:
    """The users of these libraries expect a vertex, so `polish` is on, and take 0 threads for any number."""
    given = {"polish": True} | to_settings(settings | {"threads": settings.get("threads") or None})
    query = urlencode({name: str(value).lower() for name, value in given.items()})
    if log is None:
        return pass_on_warnings(service.call("POST", f"/solve?{query}", content)[0])
    result = service.follow(f"/jobs?{query}", content, log=log)
    print(f"{result['status']} after {result['solve_time']:.3f} s, objective {result['objective_value']}", file=log)
    return pass_on_warnings(result)


def has_incumbent(result: Answer) -> bool:
    """Whether a search with integers has a feasible point. A continuous solve that is cut short promises none."""
    return "nodes" in result and result["objective_value"] is not None
