"""conicd for PuLP 3 and 4: `problem.solve(conicd.pulp.CONICD())`."""

import re
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import pulp

from conicd._errors import warn
from conicd._files import has_incumbent, solve_file
from conicd._pulp_model import IS_PULP_4, PulpModel
from conicd._service import Service
from conicd._wire import Answer, Json

__all__ = ["CONICD"]

SETTINGS = {"gapRel": "relative_gap", "gapAbs": "absolute_gap", "maxNodes": "max_nodes"}
#: Options of PuLP's own solvers that conicd has nothing for, with the value that asks for nothing.
IGNORED = {"warmStart": False, "timeMode": "elapsed", "cuts": None, "strong": None, "maxMemory": None, "path": None}
#: PuLP 4's name for a status, where it is not ours.
REASONS = {"Cancelled": "Interrupted"} | dict.fromkeys(
    ("AlmostOptimal", "AlmostInfeasible", "AlmostUnbounded"), "NumericalError"
)


def _statuses(result: Answer) -> tuple[int, int]:
    """PuLP 3's two. Its own solvers call a search Optimal that a limit has stopped with a feasible point."""
    if result["status"] in ("Optimal", "Infeasible", "Unbounded"):
        return getattr(pulp, f"LpStatus{result['status']}"), getattr(pulp, f"LpSolution{result['status']}")
    if has_incumbent(result):
        return pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible
    return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound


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
        options: Sequence[str] | None = None,
        **settings: Any,
    ) -> None:
        super().__init__(mip, msg, options, timeLimit, gapRel=gapRel, gapAbs=gapAbs, maxNodes=maxNodes, **settings)
        self._service = Service.at(url, api_key)

    def available(self) -> bool:
        return True

    def copy(self) -> "CONICD":
        url, key = self._service.url, self._service.api_key
        return CONICD(
            self.mip, self.msg, self.timeLimit, url=url, api_key=key, options=list(self.options), **self.optionsDict
        )

    def actualSolve(self, lp: Any) -> Any:
        start = pulp.apis.core.clocks() if IS_PULP_4 else None
        model, settings = PulpModel(lp, self.mip), self._settings()
        content, log_path = model.to_lp().encode(), settings.pop("logPath", None)
        if settings.pop("keepFiles", False):
            Path(f"{lp.name}-pulp.lp").write_bytes(content)
        with open(log_path, "w") if log_path else nullcontext(sys.stdout if self.msg else None) as log:
            self.result = result = solve_file(self._service, content, settings, log)
        model.assign(result)
        if not IS_PULP_4:
            lp.assignStatus(*_statuses(result))
            return lp.status
        reason = pulp.LpSolveStatus[REASONS.get(result["status"], result["status"])]
        has_solution = result["status"] == "Optimal" or has_incumbent(result)
        return self.buildStats(lp, reason, has_solution, start=start, best_bound=result.get("objective_bound"))

    def _settings(self) -> Json:
        settings = {SETTINGS.get(name, name): value for name, value in self.optionsDict.items()}
        for name, idle in IGNORED.items():
            if (value := settings.pop(name, idle)) != idle:
                code = "start_ignored" if name == "warmStart" else "option_ignored"
                warn(code, f"conicd has nothing for {name}={value!r} through PuLP, so {name} has no effect.")
        for option in self.options:
            name, *value = re.split(r"[\s=]+", option.strip(), maxsplit=1)
            settings[name] = value[0] if value else True
        return {"time_limit": self.timeLimit} | settings
