"""A convex function of a smooth map, such as nonlinear least squares."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike

from feasor import _core
from feasor._arrays import MatrixLike, Operator, Reals
from feasor._result import Callback, PointResult
from feasor._solve import solve
from feasor.convex import ConvexFunction

Method: TypeAlias = Literal[
    "automatic", "exact", "line_search", "inexact", "inexact_gradient", "one_newton_step"
]


@dataclass(eq=False, repr=False, kw_only=True)
class CompositeResult(PointResult):
    """`solved`: x meets the target, or no step from it gains. The result is a local one."""

    objective: float
    factorizations: int


def composite(
    function: Callable[[Reals], ArrayLike],
    jacobian: Callable[[Reals], MatrixLike | Operator],
    *,
    outer: ConvexFunction | None = None,
    variables: int | None = None,
    method: Method | None = None,
    target: float | None = None,
    decrease_tolerance: float | None = None,
    step: float | None = None,
    sufficient_decrease: float | None = None,
    shrink: float | None = None,
    accuracy_factor: float | None = None,
    accuracy_power: float | None = None,
    previous_step: ArrayLike | None = None,
    scale_variables: bool | None = None,
    confirm: bool | None = None,
    tolerance: float | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    threads: int | None = None,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> CompositeResult:
    """Minimizes outer(function(x)) by linearized proximal steps.

    Args:
        jacobian: Dense, sparse, or an operator with `matvec` and `rmatvec`. While a matrix's
            pattern stays the same, its analysis is reused.
        outer: Convex and finite everywhere. By default ½‖·‖².
        variables: The length of x, unless `start` gives it.
        method: All but "automatic" are Hu, Li and Yang's, with the parameters from `step` to
            `previous_step`.
        target: The solve ends once the objective is this small.
        decrease_tolerance: x is at rest once a step promises less than this share.
        scale_variables: Measure each variable by its column of the Jacobian. By default True.
        confirm: Check that a point at rest is stationary. By default True.
        tolerance: x is at rest once a step is this share of it. By default 1e-10.

    `help(feasor)` describes the options that all solvers share.
    """
    return solve(_core.composite, locals().copy(), CompositeResult)


@dataclass(kw_only=True)
class JacobianCheck:
    """The entry of a Jacobian that differs most from central differences."""

    error: float
    """Relative to the largest entry of its row. More than about 1e-6 suggests a mistake."""
    row: int
    col: int
    given: float
    estimated: float


def check_jacobian(
    function: Callable[[Reals], ArrayLike],
    jacobian: Callable[[Reals], MatrixLike | Operator],
    x: ArrayLike,
) -> JacobianCheck:
    """Compares a Jacobian with two evaluations of the function for each variable."""
    return JacobianCheck(**_core.check_jacobian(locals()))
