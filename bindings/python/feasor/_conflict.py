"""Why a linear system has no solution."""

import dataclasses
import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from feasor import _core
from feasor._arrays import Indices, MatrixLike, Reals
from feasor._files import ModelLike, checked, to_model
from feasor._model import Constraint, LinearModel, model_from_fields
from feasor._result import Callback, PointResult, names_of
from feasor._solve import Arguments, solve
from feasor._system import Rows, select_rows, unpack_model


@dataclass(eq=False, kw_only=True)
class ProofCase:
    """One case of a proof: if these variables lie within these bounds, these rows fail."""

    columns: Indices
    lower: Reals
    upper: Reals
    rows: Indices


@dataclass(eq=False, kw_only=True)
class Conflict:
    """Rows, and bounds on variables, that cannot all hold. Other tools call it an IIS."""

    rows: Indices
    lower_bounds: Indices
    upper_bounds: Indices
    row_names: list[str]
    """The names of `rows`."""
    lower_bound_names: list[str]
    """The names of the variables whose lower bounds take part."""
    upper_bound_names: list[str]
    sides: list[Literal["lower", "upper", "both"]]
    """Which bound of each row takes part."""
    multipliers: Reals
    """The proof: with these weights, the rows, lower and upper bounds add up to 0 ≤ −margin."""
    margin: float
    irreducible: bool
    """Without any one row or bound, the rest can hold."""
    needs_integers: bool
    """Its proof uses whole numbers or logic, and it has no multipliers."""
    checked: bool = False
    """Its proof was checked on your data. Otherwise it rests on the outside solver's word."""
    cases: list[ProofCase] = field(default_factory=list)
    """A checked proof that needs integers, if it is short."""
    groups: list[str] = field(default_factory=list)
    """The groups that its rows and bounds belong to."""


@dataclass(kw_only=True)
class Suspect:
    """A guess: a number of a conflict that is unlike its siblings.

    With a row alone it is a side of that row, with a column alone a bound, and with both a
    coefficient.
    """

    row: int | None
    col: int | None
    name: str | None
    column_name: str | None
    side: Literal["lower", "upper", "both"]
    value: float
    typical: float
    """What it may have been meant to be."""
    median: float
    """Of its closest siblings."""
    mends: bool
    """With `typical` in its place, a point of the whole model was found."""
    copies: int
    """Siblings with the same value that were changed along with it."""


def named_suspects(suspects: list[Any], arguments: Arguments) -> list[Suspect]:
    """From the fields that the compiled module returns, and the arguments of the call."""

    def name(index: int | None, names: str) -> str | None:
        return None if index is None else names_of([index], arguments.get(names))[0]

    return [
        Suspect(
            name=name(one["row"], "row_names"), column_name=name(one["col"], "column_names"), **one
        )
        for one in suspects
    ]


@dataclass(eq=False, repr=False, kw_only=True)
class Diagnosis(PointResult):
    """What the results of `conflict` and `maxfs` share. A notebook shows the report."""

    suspects: list[Suspect] = field(default_factory=list)
    """The likeliest first."""
    set_aside: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    """The rows that are not convex. Only a convex side of such a row still counts."""
    report: str | None = None
    """One self-contained HTML page. A matrix with over 100,000 entries and no names has none."""

    def _repr_html_(self) -> str | None:
        # The frame keeps the page's style and script away from the notebook's.
        frame = '<iframe sandbox="allow-scripts" style="width:100%;height:40em;border:0"'
        return self.report and f'{frame} srcdoc="{html.escape(self.report)}"></iframe>'


def named_conflict(fields: Any, arguments: Arguments) -> Conflict:
    """From the fields that the compiled module returns, and the arguments of the call."""
    columns = arguments.get("column_names")
    fields["cases"] = [ProofCase(**case) for case in fields["cases"]]
    return Conflict(
        row_names=names_of(fields["rows"], arguments.get("row_names")),
        lower_bound_names=names_of(fields["lower_bounds"], columns),
        upper_bound_names=names_of(fields["upper_bounds"], columns),
        **fields,
    )


@dataclass(eq=False, repr=False, kw_only=True)
class ConflictResult(Diagnosis):
    """`infeasible`: there are conflicts. `solved`: there is none, and x satisfies every row."""

    conflicts: list[Conflict]
    """Each is proven, whatever the status."""
    rest_holds: bool
    """x satisfies all that has not been set aside."""
    proof_radius: float
    """The proofs are rigorous for all x with no entry larger than this."""


def conflict(
    a: MatrixLike | ModelLike | None = None,
    *,
    row_lower: ArrayLike | None = None,
    row_upper: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    integer: bool | ArrayLike | None = None,
    hard: Rows | None = None,
    all: bool = False,
    constraints: Sequence[Constraint] | None = None,
    groups: str | Sequence[str] | None = None,
    suspects: bool = False,
    tolerance: float | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    threads: int | None = None,
    seed: int | None = None,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> ConflictResult:
    """Finds a small set of rows and bounds that cannot all hold.

    Args:
        a: A matrix, with row_lower ≤ a·x ≤ row_upper and lower ≤ x ≤ upper, or a model.
        integer: True keeps a model's integers and logic, or makes all of a matrix's x whole.
        hard: The rows that you trust. A conflict is the smaller for having fewer of the others.
        all: Sets each conflict's rows aside, and goes on until the rest can hold.
        constraints: Convex sets, each of which is one further row.
        groups: Patterns, such as "truck_*_{}_*". The rows that match count as one, for each text in
            place of the {}. A pattern that matches no row is tried on the columns' bounds.
        suspects: Guesses which number is wrong, and tests each guess.
        tolerance: A row holds when violated by at most this. By default 1e-6.

    `help(feasor)` describes the options that all solvers share.
    """
    arguments = unpack_model(locals().copy())
    if hard is not None:
        arguments["hard"] = select_rows(arguments, "hard")
    result = solve(_core.conflict, arguments, ConflictResult)
    result.conflicts = [named_conflict(found, arguments) for found in result.conflicts]
    result.suspects = named_suspects(result.suspects, arguments)
    return result


def conflict_model(model: ModelLike, conflicts: Iterable[Conflict]) -> LinearModel:
    """The conflicts of a model as a model of their own, for `write_model`."""
    # Rows that were set aside are in no conflict.
    whole = dataclasses.replace(to_model(model), nonlinear_rows=[])
    return model_from_fields(
        _core.conflict_model({"model": checked(whole), "conflicts": conflicts})
    )
