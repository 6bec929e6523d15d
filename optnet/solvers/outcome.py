"""What to ask of a solver, and what came back."""

import importlib.util
import math
import shutil
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

from optnet.data.arrays import Floats
from optnet.errors import InputError, LimitError, require_at_least, require_choice

MILP_SOLVERS = ("highs", "scip", "cbc", "glpk")
CONVEX_SOLVERS = ("clarabel", "scs")
TIME_LIMIT = 30.0
# What "optimal" leaves between objective and bound. No relative gap is allowed.
ABSOLUTE_GAP = 1e-9
# Seeds are taken modulo this, to fit in 32 bits.
SEEDS = 2**31 - 2
# Thirty years. A longer limit means the same, and would overflow some clocks.
_LONGEST_LIMIT = 1e9
_LOOSEST_FOR_SCIP = 1e-3

# The module or program that each solver needs, and how to get it.
_NEEDS = {
    "highs": ("highspy", "pip install highspy"),
    "scip": ("pyscipopt", "pip install pyscipopt"),
    "cbc": (
        "cbc",
        "apt install coinor-cbc, brew install cbc, or conda install -c conda-forge coin-or-cbc",
    ),
    "glpk": (
        "glpsol",
        "apt install glpk-utils, brew install glpk, or conda install -c conda-forge glpk",
    ),
    "clarabel": ("clarabel", "pip install clarabel"),
    "scs": ("scs", "pip install scs"),
}

Status = Literal[
    "optimal",
    "inaccurate",
    "time limit",
    "iteration limit",
    "interrupted",
    "infeasible",
    "unbounded",
    "failed",
]
Setting = bool | int | float | str


def missing(solver: str) -> str | None:
    """Why a solver cannot be used and how to install it, or None if it is there."""
    need, remedy = _NEEDS[solver]
    found = shutil.which(need) if solver in ("cbc", "glpk") else importlib.util.find_spec(need)
    return None if found else f"The solver {solver} is not installed. To get it: {remedy}."


def whole_bound(bound: float) -> int:
    """A solver's lower bound on a count, rounded up with room for its tolerance."""
    return math.ceil(bound - 1e-4)


@dataclass(frozen=True)
class Options:
    """The same options for every solver. None leaves a solver's own default."""

    solver: str | None = None
    time_limit: float = TIME_LIMIT
    tolerance: float | None = None
    seed: int | None = None
    presolve: bool = True

    def __post_init__(self) -> None:
        require_at_least("The time limit", self.time_limit, 0)
        object.__setattr__(self, "time_limit", min(self.time_limit, _LONGEST_LIMIT))
        require_at_least("The seed", self.seed or 0, 0)
        if self.solver is not None:
            require_choice("solver", self.solver, MILP_SOLVERS + CONVEX_SOLVERS)
        # HiGHS would ignore a smaller one without a word.
        least = 1e-12 if self.solver in CONVEX_SOLVERS else 1e-10
        if self.tolerance is not None and not least <= self.tolerance <= 0.1:
            raise InputError(f"The tolerance is {self.tolerance}. Give one from {least} to 0.1.")

    def among(self, solvers: tuple[str, ...]) -> Self:
        """For work with both kinds of model: the chosen solver applies only to its own kind."""
        return self if self.solver in solvers else replace(self, solver=None)

    def until(self, deadline: float) -> Self:
        """The same options with the time that is left, by `time.monotonic`."""
        return replace(self, time_limit=max(deadline - time.monotonic(), 0))

    def choose(self, solvers: tuple[str, ...]) -> str:
        """The solver to use for a model that one of `solvers` must solve."""
        solver = self.solver or solvers[0]
        if solver not in solvers:
            raise InputError(f"{solver} cannot solve this model. Choose from {', '.join(solvers)}.")
        if reason := missing(solver):
            raise InputError(reason)
        if solver == "scip" and (self.tolerance or 0) > _LOOSEST_FOR_SCIP:
            raise LimitError(
                f"The tolerance is {self.tolerance}. For scip, give {_LOOSEST_FOR_SCIP} or less."
            )
        return solver


@dataclass(frozen=True)
class Outcome:
    """One solve. `status` and `bound` are the solver's claims; the rest is recomputed.

    `objective` is None if no solution came back. `violation` is the most by which that solution
    breaks a constraint, a variable's bounds or integrality, in the model's units.
    """

    solver: str
    version: str
    status: Status
    objective: float | None
    bound: float | None
    violation: float | None
    seconds: float
    message: str
    applied: Mapping[str, Setting] = field(default_factory=dict, repr=False)
    log: str = field(default="", repr=False)

    @property
    def gap(self) -> float | None:
        """The distance from the objective to the bound."""
        if self.objective is None or self.bound is None:
            return None
        return abs(self.objective - self.bound)


class Reply(NamedTuple):
    """What a solver handed back, before anything is recomputed. `message` is in its own words."""

    status: Status
    message: str
    values: Floats | None = None
    duals: Floats | None = None
    bound: float | None = None
    version: str = ""
    applied: Mapping[str, Setting] = {}
    log: str = ""

    def outcome(
        self, solver: str, objective: float | None, violation: float | None, seconds: float
    ) -> Outcome:
        return Outcome(
            solver=solver,
            version=self.version,
            status=self.status,
            objective=objective,
            bound=self.bound,
            violation=violation,
            seconds=seconds,
            message=self.message,
            applied=dict(self.applied),
            log=self.log,
        )
