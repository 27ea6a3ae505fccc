"""A smooth function plus a convex penalty."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from feasor import _core
from feasor._arrays import MatrixLike, Operator, Reals
from feasor._result import Callback, PointResult
from feasor._solve import solve
from feasor.convex import ConvexFunction


@dataclass(eq=False)
class Metric:
    """The positive definite diag(diagonal) + matrix, or diag(diagonal) + factorᵀ·factor."""

    diagonal: ArrayLike | None = None
    matrix: MatrixLike | None = None
    factor: MatrixLike | None = None


class BregmanCore:
    """A core K for Chancelier's auxiliary problem, with the penalty g that it handles."""

    def enter(self, x: Reals) -> ArrayLike:
        """Returns x, moved into the interior of the domain of K."""
        raise NotImplementedError

    def penalty(self, x: Reals) -> float:
        """g(x), for x in the domain of K."""
        return 0.0

    def distance(self, y: Reals, x: Reals) -> float:
        """The Bregman distance D_K(y, x)."""
        raise NotImplementedError

    def solve(self, x: Reals, gradient: Reals, step: float) -> ArrayLike:
        """Returns the y that minimizes gradientᵀy + g(y) + D_K(y, x)/step."""
        raise NotImplementedError

    def criticality(self, x: Reals, gradient: Reals) -> float:
        """A measure, in the units of the gradient, that is zero just where x is critical."""
        raise NotImplementedError


class EntropyCore:
    """What `entropy_core` returns. Only `minimize` can use it."""

    def __init__(self, total: float) -> None:
        self._recipe = {"total": total}


def entropy_core(total: float = 1) -> EntropyCore:
    """The core Σ xⱼ·log xⱼ, on the simplex x ≥ 0, Σx = total."""
    return EntropyCore(total)


@dataclass(eq=False, repr=False, kw_only=True)
class MinimizeResult(PointResult):
    """`solved`: x is critical to the tolerance. `infeasible`: constraints and bounds conflict."""

    objective: float
    criticality: float
    """The largest entry of a subgradient at x, relative to that at the start."""
    violation: float
    max_violation: float
    multipliers: Reals
    """One for each row of `constraints`."""


def minimize(
    a: MatrixLike | Operator | None = None,
    b: ArrayLike | None = None,
    *,
    smooth: Callable[[Reals], tuple[float, ArrayLike]] | None = None,
    penalty: ConvexFunction | None = None,
    variables: int | None = None,
    constraints: MatrixLike | None = None,
    row_lower: ArrayLike | None = None,
    row_upper: ArrayLike | None = None,
    method: Literal["automatic", "scalar", "diagonal", "quasi_newton"] | None = None,
    metric: Callable[[Reals], Metric] | None = None,
    core: BregmanCore | EntropyCore | None = None,
    relaxation: float | None = None,
    lipschitz: float | None = None,
    inexactness: float | None = None,
    tolerance: float | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    threads: int | None = None,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> MinimizeResult:
    """Minimizes ½‖a·x − b‖² + penalty(x), or smooth(x) + penalty(x).

    Args:
        a: A matrix, or an operator with `matvec` and `rmatvec`.
        smooth: Returns the value and the gradient at x. It need not be convex.
        penalty: One from `feasor.convex`, or your own.
        variables: The length of x, where nothing else gives it.
        constraints: A matrix, with row_lower ≤ constraints·x ≤ row_upper.
        method, metric, core: Three ways to choose the geometry of a step.
        relaxation: The share of each step that is taken, by default 1.
        lipschitz: Of the gradient. With it the step is fixed, and without it backtracked.
        inexactness: How rough an inner solve may be, at least 1.
        tolerance: On the criticality. By default 1e-6.

    `help(feasor)` describes the options that all solvers share.
    """
    return solve(_core.minimize, locals().copy(), MinimizeResult)
