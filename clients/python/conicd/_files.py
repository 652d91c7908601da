"""Solves of the model files that PuLP and Pyomo write."""

from urllib.parse import urlencode

from conicd._errors import pass_on_warnings
from conicd._service import Service
from conicd._wire import Answer, Json


def solve_file(service: Service, content: bytes, settings: Json, verbose: bool) -> Answer:
    """Settings that are None are left out. The users of these libraries expect a vertex, so `polish` is on."""
    given = {"polish": True} | {name: value for name, value in settings.items() if value is not None}
    query = urlencode({name: str(value).lower() for name, value in given.items()})
    result = (
        service.follow(f"/jobs?{query}", content) if verbose else service.call("POST", f"/solve?{query}", content)[0]
    )
    if verbose:
        print(f"{result['status']} after {result['solve_time']:.3f} s, objective {result['objective_value']}")
    return pass_on_warnings(result)


def has_incumbent(result: Answer) -> bool:
    """Whether a search with integers has a feasible point. A continuous solve that is cut short promises none."""
    return "nodes" in result and result["objective_value"] is not None
