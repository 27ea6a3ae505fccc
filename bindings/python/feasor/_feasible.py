"""Any point of a system that need not be convex."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from feasor import _core
from feasor._arrays import MatrixLike, Reals
from feasor._constraints import Quadratic
from feasor._files import ModelLike
from feasor._model import Constraint
from feasor._result import Callback, PointResult
from feasor._solve import solve
from feasor._system import unpack_model


@dataclass(eq=False, repr=False, kw_only=True)
class FeasibleResult(PointResult):
    """`solved`: `violation` meets the tolerance. After `stalled`, a point may still exist.

    `infeasible` comes only for convex constraints, with the certificate of `project`.
    """

    violation: float
    max_violation: float
    multipliers: Reals
    contacts: Reals
    method: str


def feasible(
    a: MatrixLike | ModelLike | None = None,
    *,
    row_lower: ArrayLike | None = None,
    row_upper: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    constraints: Sequence[Constraint] | None = None,
    inequalities: Sequence[Quadratic] | None = None,
    function: Callable[[Reals], ArrayLike] | None = None,
    jacobian: Callable[[Reals], MatrixLike] | None = None,
    function_lower: ArrayLike | None = None,
    function_upper: ArrayLike | None = None,
    variables: int | None = None,
    method: Literal["automatic", "lpa", "finite", "averaged"] | None = None,
    starts: int | None = None,
    cuts: Literal["all", "worst"] | None = None,
    epsilon: Callable[[int], float] | None = None,
    tolerance: float | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    threads: int | None = None,
    seed: int | None = None,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> FeasibleResult:
    """Looks for a point that satisfies all constraints, by local methods.

    Args:
        a: A matrix, with row_lower ≤ a·x ≤ row_upper, or a model.
        lower, upper: Bounds on x, which hold exactly.
        constraints: Their sets may be nonconvex.
        inequalities: Quadratic ones, which may be indefinite, or equations.
        function, jacobian: Your own function, and its derivatives.
        function_lower, function_upper: Its bounds, by default -inf and 0. So a lower bound of 0
            gives equations.
        variables: The length of x, where nothing else gives it.
        method: "lpa" is Hu, Li and Yang's, "finite" Pang's, and "averaged" Chancelier's.
        starts: The most starting points to try, by default 20 for "automatic" and otherwise 1.
        cuts, epsilon: For "finite": which inequalities give cuts, and the margin at step i.
        tolerance: On the violation, in the constraints' own units. By default 1e-6.

    `help(feasor)` describes the options that all solvers share.
    """
    return solve(_core.feasible, unpack_model(locals().copy()), FeasibleResult)
