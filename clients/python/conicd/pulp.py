"""conicd for PuLP: `problem.solve(conicd.pulp.CONICD())`."""

import tempfile
from pathlib import Path
from typing import Any

import pulp

from conicd._errors import warn
from conicd._files import has_incumbent, solve_file
from conicd._service import Service

__all__ = ["CONICD"]

STATUSES = {
    "Optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    "Infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "Unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}
#: PuLP's own solvers say this of a search that a limit has stopped.
FEASIBLE = (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible)
UNSOLVED = (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)


def _write(problem: Any, mip: bool) -> tuple[bytes, dict[str, str], dict[str, str]]:
    """MPS, and from each of its column and row names to PuLP's."""
    problem.checkDuplicateVars()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.mps")
        variables, columns, rows, _ = problem.writeMPS(str(path), rename=True, mip=mip, with_objsense=True)
        lines = path.read_text().splitlines()[:-1]
    # PuLP leaves out special ordered sets, and a lower bound of 0, which MPS frees beside a negative upper one.
    lines += [f" LO BND {columns[each.name]} 0" for each in variables if each.lowBound == 0 and (each.upBound or 0) < 0]
    sets = [(order, members) for order, kind in ((1, problem.sos1), (2, problem.sos2)) for members in kind.values()]
    for k, (order, members) in enumerate(sets if mip else []):
        lines += ["SOS"] * (k == 0) + [f" S{order} SOS set{k}"]
        lines += [f"    {columns[variable.name]} {float(weight)}" for variable, weight in members.items()]
    own_columns, own_rows = ({new: old for old, new in names.items()} for names in (columns, rows))
    return "\n".join([*lines, "ENDATA\n"]).encode(), own_columns, own_rows


class CONICD(pulp.LpSolver):  # type: ignore[misc]
    """It takes PuLP's usual options. Further keywords are conicd's settings. `result` is the last whole answer."""

    name = "CONICD"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        maxNodes: int | None = None,
        url: str | None = None,
        api_key: str | None = None,
        **settings: Any,
    ) -> None:
        super().__init__(mip, msg, None, timeLimit, gapRel=gapRel, gapAbs=gapAbs, maxNodes=maxNodes, **settings)
        self._service = Service.at(url, api_key)

    def available(self) -> bool:
        return True

    def copy(self) -> "CONICD":
        url, key = self._service.url, self._service.api_key
        return CONICD(self.mip, self.msg, self.timeLimit, url=url, api_key=key, **self.optionsDict)

    def actualSolve(self, lp: Any) -> int:
        content, columns, rows = _write(lp, self.mip)
        names = {"gapRel": "relative_gap", "gapAbs": "absolute_gap", "maxNodes": "max_nodes"}
        settings = {names.get(name, name): value for name, value in self.optionsDict.items()}
        if settings.pop("warmStart", False):
            warn("start_ignored", "conicd takes no start through PuLP, so warmStart has no effect.")
        self.result = result = solve_file(self._service, content, {"time_limit": self.timeLimit} | settings, self.msg)
        status = STATUSES.get(result["status"], FEASIBLE if has_incumbent(result) else UNSOLVED)

        # A certificate of infeasibility or unboundedness is no solution, and must not be left where one is read.
        by_name = result["by_name"] if result["objective_value"] is not None else {"variables": [], "constraints": []}
        variables = {columns[entry["name"]]: entry for entry in by_name["variables"]}
        constraints = {rows[entry["name"]]: entry for entry in by_name["constraints"] if entry["name"] in rows}
        lp.assignVarsVals({name: variables.get(name, {}).get("value") for name in columns.values()})
        lp.assignVarsDj({name: variables.get(name, {}).get("reduced_cost") for name in columns.values()})
        lp.assignConsPi({name: constraints.get(name, {}).get("dual") for name in rows.values()})
        lp.assignConsSlack({name: entry["activity"] for name, entry in constraints.items()}, activity=True)
        lp.assignStatus(*status)
        return int(status[0])
