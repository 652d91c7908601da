"""A job's events as a table, a line at a time."""

from collections.abc import Iterable
from typing import TextIO

from conicd._wire import Json

ITERATIONS = f"{'iter':>4} {'objective':>16} {'dual objective':>16} {'primal':>8} {'dual':>8} {'gap':>8} {'step':>6}"
SEARCH = f"  {'nodes':>9} {'objective':>16} {'bound':>16} {'gap':>9} {'seconds':>8}"


def _iteration(line: Json) -> str:
    objectives = f"{line['objective_value']:16.8e} {line['dual_objective_value']:16.8e}"
    residuals = " ".join(f"{line['residuals'][name]:8.1e}" for name in ("primal", "dual", "gap"))
    return f"{line['iteration']:4} {objectives} {residuals} {line['step']:6.3f}"


def _progress(event: str, line: Json) -> str:
    def shown(name: str, width: int, form: str) -> str:
        return ("-" if line[name] is None else format(line[name], form)).rjust(width)

    values = f"{shown('objective_value', 16, '.8e')} {shown('objective_bound', 16, '.8e')}"
    mark = "*" if event == "incumbent" else " "
    return f"{mark} {line['nodes']:9} {values} {shown('relative_gap', 9, '.4%')} {line['time']:8.2f}"


def print_events(events: Iterable[tuple[str, Json]], log: TextIO | None) -> None:
    for k, (event, line) in enumerate(events):
        if k == 0:
            print(ITERATIONS if event == "iteration" else SEARCH, file=log)
        print(_iteration(line) if event == "iteration" else _progress(event, line), file=log, flush=True)
