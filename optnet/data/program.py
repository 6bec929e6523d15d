"""A linear or mixed-integer program as arrays: what solvers are given, and model files hold."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optnet.data.arrays import Floats, Mask

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Rows(NamedTuple):
    """A sparse matrix, in the attributes of SciPy's `csr_array`.

    SciPy itself is avoided here: once any of it is loaded, Pyomo spends seconds loading the rest.
    """

    data: Floats
    indices: NDArray[np.intp]
    indptr: NDArray[np.intp]
    shape: tuple[int, int]


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise, or maximise, cost·x + offset.

    It is subject to row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper, with whole numbers
    where `integer` is true. A side that has no limit is infinite.
    """

    cost: Floats
    matrix: "Rows | csr_array"
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    offset: float = 0.0
    maximise: bool = False

    @property
    def entry_rows(self) -> NDArray[np.intp]:
        """The row of each of the matrix's entries."""
        return np.repeat(np.arange(self.row_lower.size), np.diff(self.matrix.indptr))

    def by_column(self) -> Rows:
        """The matrix's transpose."""
        columns, size = self.matrix.indices, self.cost.size
        order = np.argsort(columns, kind="stable")
        starts = np.append(0, np.cumsum(np.bincount(columns, minlength=size)))
        shape = size, self.row_lower.size
        return Rows(self.matrix.data[order], self.entry_rows[order], starts, shape)

    def objective(self, values: Floats) -> float:
        return float(self.cost @ values + self.offset)

    def violation(self, values: Floats) -> float:
        """The most by which the values break a constraint, a bound or integrality."""
        terms = self.matrix.data * values[self.matrix.indices]
        rows = np.bincount(self.entry_rows, terms, minlength=self.row_lower.size)
        whole = values[self.integer]
        excesses = (
            self.row_lower - rows,
            rows - self.row_upper,
            self.lower - values,
            values - self.upper,
            np.abs(whole - np.round(whole)),
        )
        return float(max(excess.max(initial=0) for excess in excesses))


class LinearForm(NamedTuple):
    """A program, with the Pyomo objects behind its columns, its rows and its objective."""

    program: Program
    variables: list[Any]
    constraints: list[Any]
    objective: Any


def linear_form(model: Any) -> LinearForm | None:
    """A Pyomo model as arrays, or None unless it is linear and has one objective.

    Fixed variables count as constants, and those that nothing uses are left out.
    """
    import pyomo.environ as pyo
    from pyomo.repn import generate_standard_repn

    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    special = list(model.component_objects((pyo.SOSConstraint, pyo.Suffix), active=True))
    if len(objectives) != 1 or special:
        return None
    constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    sides = [constraint.to_bounded_expression(evaluate_bounds=True) for constraint in constraints]
    expressions = [*(body for _, body, _ in sides), objectives[0].expr]
    sums = [generate_standard_repn(expression, quadratic=False) for expression in expressions]
    if not all(terms.is_linear() for terms in sums):
        return None

    # The objective is the last sum. Columns are in the order in which their variables first appear.
    variables = list({id(x): x for terms in sums for x in terms.linear_vars}.values())
    objective = _coefficients(sums[-1:], variables)
    cost = np.zeros(len(variables))
    cost[objective.indices] = objective.data
    constants = np.array([terms.constant for terms in sums], dtype=float)
    program = Program(
        cost=cost,
        matrix=_coefficients(sums[:-1], variables),
        row_lower=_limits([lower for lower, _, _ in sides], -np.inf) - constants[:-1],
        row_upper=_limits([upper for _, _, upper in sides], np.inf) - constants[:-1],
        lower=_limits([variable.lb for variable in variables], -np.inf),
        upper=_limits([variable.ub for variable in variables], np.inf),
        integer=np.array([variable.is_integer() for variable in variables], dtype=bool),
        offset=float(constants[-1]),
        maximise=objectives[0].sense == pyo.maximize,
    )
    return LinearForm(program, variables, constraints, objectives[0])


def _coefficients(sums: list[Any], variables: list[Any]) -> Rows:
    column = {id(variable): at for at, variable in enumerate(variables)}
    values = np.array([x for terms in sums for x in terms.linear_coefs], dtype=float)
    columns = np.array([column[id(x)] for terms in sums for x in terms.linear_vars], dtype=np.intp)
    starts = np.cumsum([0, *(len(terms.linear_vars) for terms in sums)])
    return Rows(values, columns, starts, (len(sums), len(variables)))


def _limits(given: list[float | None], absent: float) -> Floats:
    return np.array([absent if limit is None else limit for limit in given], dtype=float)
