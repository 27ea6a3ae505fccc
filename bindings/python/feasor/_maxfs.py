"""The maximum feasible subsystem, the reasons for its answer, and the repaired model."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from feasor import _core
from feasor._arrays import Indices, MatrixLike, Reals
from feasor._conflict import Conflict, Diagnosis, named_conflict, named_suspects
from feasor._errors import refusal
from feasor._files import ModelLike, checked
from feasor._model import Constraint, LinearModel, model_from_fields
from feasor._result import Callback, PointResult, names_of
from feasor._solve import Arguments, run, solve
from feasor._system import Rows, Weights, find_index, merge_weights, unpack_model
from feasor.sets import Set

Loss: TypeAlias = Literal["logarithmic", "rational", "mean_square"]


@dataclass(eq=False)
class Alternative:
    """A second way to satisfy each row: row i also holds if row i of this system does."""

    a: MatrixLike
    row_lower: ArrayLike | None = None
    row_upper: ArrayLike | None = None


@dataclass(kw_only=True)
class SgpSteps:
    """The steps of Ye and Pong's Algorithm 2. None leaves the value of their section 6."""

    first_step: float | None = None
    min_step: float | None = None
    max_step: float | None = None
    shrink: float | None = None
    sufficient_decrease: float | None = None
    memory: int | None = None


@dataclass(kw_only=True)
class EasOptions:
    """The schedule of Ye and Pong's Algorithm 1. None leaves the value of their section 6."""

    loss: Loss | None = None
    first_epsilon: float | None = None
    epsilon_factor: float | None = None
    last_epsilon: float | None = None
    first_step_tolerance: float | None = None
    step_tolerance_factor: float | None = None
    last_step_tolerance: float | None = None
    steps: SgpSteps | None = None


@dataclass(eq=False, kw_only=True)
class WayOut:
    """Rows, and variables' bounds, without which the rest holds."""

    rows: Indices
    bounds: Indices
    groups: list[str]
    names: list[str]
    """Those groups, and then the other rows and columns."""
    violated_weight: float


@dataclass(eq=False, repr=False, kw_only=True)
class MaxfsResult(Diagnosis):
    """`optimal`: proven best. `solved`: the search ran to its end.

    `infeasible`: the hard rows conflict. The counts are always taken at x, on your data.
    """

    rows: int
    satisfied: int
    """How many of the rows hold."""
    violated: Indices
    """The rows that do not, in rising order."""
    excess: Reals
    """How far each of those lies above its upper bound or, if negative, below its lower one."""
    violated_bounds: Indices
    """The variables outside their bounds, which `bound_weights` allows."""
    bound_excess: Reals
    violated_weight: float
    lower_bound: float
    """Proven: no point has a smaller `violated_weight`."""
    proof_tried: bool
    proof_radius: float
    """The proof is rigorous for all x with no entry larger than this."""
    borderline: Indices
    """Satisfied rows that can all hold only thanks to the tolerance."""
    borderline_excess: Reals
    borderline_bounds: Indices
    borderline_bound_excess: Reals
    total_violation: float
    """The sum that `minimize` names."""
    total_violation_bound: float
    """A proven lower bound on that sum."""
    max_violation: float
    conflict: Conflict | None = None
    """Among the hard rows, under `infeasible`."""
    checked: bool = True
    """The bound, or the conflict, was checked on your data, and rests on no outside solver."""
    moves_are_least: bool = False
    """Otherwise the excesses are upper estimates of the moves that are needed."""
    violated_groups: list[str] = field(default_factory=list)
    ways_out: list[WayOut] = field(default_factory=list)
    """The lightest first. None holds another."""

    @property
    def violated_names(self) -> list[str]:
        """The names of the violated rows."""
        return names_of(self.violated, self.row_names)

    @property
    def violated_bound_names(self) -> list[str]:
        """The names of the variables outside their bounds."""
        return names_of(self.violated_bounds, self.column_names)


def maxfs(
    a: MatrixLike | ModelLike | None = None,
    *,
    row_lower: ArrayLike | None = None,
    row_upper: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    sparsity: int | None = None,
    weights: Weights | None = None,
    hard: Rows | None = None,
    bound_weights: Weights | None = None,
    alternatives: Sequence[Alternative] | None = None,
    sets: Sequence[Set] | None = None,
    domain: Set | None = None,
    variables: int | None = None,
    integer: bool | ArrayLike | None = None,
    constraints: Sequence[Constraint] | None = None,
    groups: str | Sequence[str] | None = None,
    suspects: bool = False,
    ways_out: int | None = None,
    target: float | None = None,
    minimize: Literal["count", "violation", "squares"] | None = None,
    method: Literal["automatic", "eas"] | None = None,
    starts: int | None = None,
    eas: EasOptions | None = None,
    tolerance: float | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    threads: int | None = None,
    seed: int | None = None,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> MaxfsResult:
    """Finds a point that satisfies as many rows as possible.

    Args:
        a: A matrix, with row_lower ≤ a·x ≤ row_upper, or a model.
        lower, upper: Bounds on x, which hold exactly.
        sparsity: x has at most this many nonzeros.
        weights: The cost of dropping each row, by default 1. For a model, {pattern: cost} too.
        hard: Rows that must hold: names or patterns such as "balance*", indices, or flags.
        bound_weights: The cost of dropping each variable's bounds, by default infinite. It takes
            patterns too.
        alternatives: Other ways to satisfy each row.
        sets: Further rows, each of which holds if x lies in that set.
        domain: A set in which x must lie, in place of the bounds and the sparsity.
        variables: The length of x, where nothing else gives it.
        integer: True keeps a model's integers and logic, or makes all of a matrix's x whole.
        constraints, groups, suspects: As for `conflict`. A group weighs as its heaviest member.
        ways_out: Lists up to this many different sets to drop.
        target: Stops once what is minimized is at most this.
        minimize: The "count" of the violated rows, their total "violation", or its "squares".
        method: "eas" is Ye and Pong's, with the options `eas`.
        starts: The most starting points to try, by default 1.
        tolerance: A row holds when violated by at most this. By default 1e-6.

    `help(feasor)` describes the options that all solvers share.
    """
    arguments = unpack_model(locals().copy())
    if hard is not None or weights is not None:
        merge_weights(arguments)
    result = solve(_core.maxfs, arguments, MaxfsResult)
    if result.conflict is not None:
        result.conflict = named_conflict(result.conflict, arguments)
    result.suspects = named_suspects(result.suspects, arguments)
    ways: list[Any] = result.ways_out
    result.ways_out = [WayOut(**way) for way in ways]
    return result


def _explain(arguments: Arguments, key: str, names: str) -> Conflict | None:
    find_index(unpack_model(arguments), key, names)
    found = run(_core.explain, arguments)
    return None if found is None else named_conflict(found, arguments)


def explain_row(
    a: MatrixLike | ModelLike,
    x: ArrayLike,
    row: int | str,
    *,
    row_lower: ArrayLike | None = None,
    row_upper: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    bound_weights: Weights | None = None,
    integer: bool | ArrayLike | None = None,
    constraints: Sequence[Constraint] | None = None,
    groups: str | Sequence[str] | None = None,
    tolerance: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
) -> Conflict | None:
    """Why `maxfs` dropped a row: a small conflict among it and the rows that x satisfies.

    There is none if the row could hold too, or if the time limit comes first.
    """
    return _explain(locals().copy(), "row", "row_names")


def explain_bound(
    a: MatrixLike | ModelLike,
    x: ArrayLike,
    col: int | str,
    *,
    row_lower: ArrayLike | None = None,
    row_upper: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    bound_weights: Weights | None = None,
    integer: bool | ArrayLike | None = None,
    constraints: Sequence[Constraint] | None = None,
    groups: str | Sequence[str] | None = None,
    tolerance: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
) -> Conflict | None:
    """The same as `explain_row`, for the bound of a variable that x violates."""
    return _explain(locals().copy(), "col", "column_names")


@dataclass(eq=False, repr=False, kw_only=True)
class SgpResult(PointResult):
    """`solved`: the last step met the tolerance."""

    objective: float


def sgp(
    a: MatrixLike | ModelLike | None = None,
    *,
    row_lower: ArrayLike | None = None,
    row_upper: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    sparsity: int | None = None,
    weights: Weights | None = None,
    hard: Rows | None = None,
    alternatives: Sequence[Alternative] | None = None,
    sets: Sequence[Set] | None = None,
    domain: Set | None = None,
    variables: int | None = None,
    loss: Loss | None = None,
    epsilon: float | None = None,
    steps: SgpSteps | None = None,
    step_tolerance: float | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    threads: int | None = None,
    seed: int | None = None,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> SgpResult:
    """Ye and Pong's Algorithm 2 alone: minimizes the smoothed count for one `epsilon`.

    The problem is given as for `maxfs`.
    """
    arguments = unpack_model(locals().copy())
    merge_weights(arguments)
    return solve(_core.sgp, arguments, SgpResult)


@dataclass(eq=False, kw_only=True)
class RepairedModel:
    """A model that has been made feasible."""

    model: LinearModel
    moved_rows: Indices
    """Rows that count as satisfied, but whose bounds had to move by `row_moves`."""
    row_moves: Reals
    moved_bounds: Indices
    """The same for variables."""
    bound_moves: Reals


def repair_model(
    model: ModelLike, result: MaxfsResult, repair: Literal["drop", "relax"] = "drop"
) -> RepairedModel:
    """The model with each violated bound removed, or moved just far enough for the result's x."""
    if not isinstance(result, MaxfsResult):
        raise refusal("result", f"is a {type(result).__name__}; it must be a result of maxfs")
    fields = _core.repair_model({"model": checked(model), "result": result, "repair": repair})
    fields["model"] = model_from_fields(fields["model"])
    return RepairedModel(**fields)
