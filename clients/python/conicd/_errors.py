"""What the client raises, and what it warns of."""

import inspect
import warnings

from conicd._wire import Answer

try:
    from cvxpy.error import SolverError
except ImportError:
    SolverError = RuntimeError


class ConicdError(SolverError):  # type: ignore[misc]
    """A request was refused, or gave no answer. `code` is the service's, "unreachable" or "no_solution"."""

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message)
        self.code = code

    def __reduce__(self) -> tuple[type["ConicdError"], tuple[str, str]]:
        """It must cross from a worker process to its parent."""
        return ConicdError, (str(self), self.code)


class NoAnswerError(ConicdError):
    """The connection failed."""

    def __init__(self, message: str) -> None:
        super().__init__(message, "unreachable")


class ConicdWarning(UserWarning):
    """A choice that was made for you, or why an answer is inexact. `code` says which."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


def warn(code: str, message: str) -> None:
    """It names the line of the user's own code."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("conicd", "cvxpy", "pulp", "pyomo"):
        frame, level = frame.f_back, level + 1
    warnings.warn(ConicdWarning(message, code), stacklevel=level)


def pass_on_warnings(result: Answer) -> Answer:
    for warning in result.get("warnings", []):
        warn(warning["code"], warning["detail"])
    return result
