"""The nearest point that satisfies convex constraints."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

from feasor import _core
from feasor._arrays import MatrixLike, Operator, Reals
from feasor._files import ModelLike
from feasor._model import Constraint
from feasor._result import Callback, PointResult
from feasor._solve import solve
from feasor._system import unpack_model

Method: TypeAlias = Literal["automatic", "dykstra", "accelerated", "interior_point"]
Preconditioner: TypeAlias = Callable[[Reals], ArrayLike] | Operator | MatrixLike


@dataclass(eq=False, repr=False, kw_only=True)
class ProjectResult(PointResult):
    """`solved`: `violation`, `gap` and `local_error` meet the tolerance.

    Under `infeasible`, `multipliers` and `contacts` are a certificate.
    """

    distance: float
    lower_bound: float
    """Proven: no feasible point is nearer."""
    violation: float
    """The largest miss of a row, relative to the size of its terms."""
    max_violation: float
    """The largest miss of a row or a set, in their own units."""
    gap: float
    local_error: float
    multipliers: Reals
    """One for each row of `a`, then of each constraint, then for each variable's bounds."""
    contacts: Reals
    """The point of the sets at which the multipliers are normal."""
    method: str
    exact: bool = False
    """On a polyhedron: all optimality conditions hold to about 1e-10, or to rounding."""


def project(
    a: MatrixLike | ModelLike | None = None,
    *,
    point: ArrayLike | None = None,
    row_lower: ArrayLike | None = None,
    row_upper: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    constraints: Sequence[Constraint] | None = None,
    variables: int | None = None,
    weights: ArrayLike | None = None,
    distance: Literal["euclidean", "entropy"] | None = None,
    method: Method | None = None,
    tolerance: float | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    threads: int | None = None,
    seed: int | None = None,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
    progress: bool = False,
    start_multipliers: ArrayLike | None = None,
    preconditioner: Preconditioner | None = None,
    integer: bool | ArrayLike | None = None,
) -> ProjectResult:
    """Finds the point nearest to `point` that satisfies all constraints.

    Args:
        a: A matrix, with row_lower ≤ a·x ≤ row_upper, or a model.
        point: By default the origin.
        lower, upper: Bounds on x, which hold exactly.
        constraints: Each with a convex set.
        variables: The length of x, where nothing else gives it.
        weights: The distance is √Σ weightsⱼ·(xⱼ − pointⱼ)².
        distance: "entropy" is the relative one, as in raking. It needs plain rows and bounds.
        method: "dykstra" is Wang and Pong's. "accelerated" factors no matrix.
            "interior_point" passes over the direct methods and warm starts.
        tolerance: On the result's three errors. By default 1e-6.
        start_multipliers: An earlier result's, which are a better warm start than `start`.
        preconditioner: A function, an operator or a matrix that approximates (a·W⁻¹·aᵀ)⁻¹, where
            W has the weights. Newton's method then goes first, and factors nothing.
        integer: As for `maxfs`. The distance is then Σ weightsⱼ·|xⱼ − pointⱼ|.

    `help(feasor)` describes the options that all solvers share.
    """
    return solve(_core.project, unpack_model(locals().copy()), ProjectResult)
