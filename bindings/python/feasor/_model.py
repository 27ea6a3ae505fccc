"""A linear model with its names."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from feasor._arrays import Flags, Indices, Reals
from feasor._errors import Error
from feasor.sets import Set


@dataclass(eq=False)
class Objective:
    """½xᵀQx + coefficients·x + constant. The solvers ignore it, and the writers keep it."""

    name: str
    coefficients: Reals
    constant: float = 0.0
    quadratic: Any = None
    """The lower triangle of Q, as a sparse array."""


@dataclass
class Semicontinuous:
    """A column that is 0, or else lies between these bounds."""

    col: int
    lower: float
    upper: float


@dataclass(eq=False)
class SpecialOrderedSet:
    """At most `type` of the columns are nonzero, and they are neighbours by their weights."""

    name: str
    type: int
    columns: Indices
    weights: Reals


@dataclass
class Indicator:
    """A row that must lie between these bounds only if a binary column has this value."""

    row: int
    col: int
    value: bool
    lower: float
    upper: float
    equivalence: bool = False
    """The column has that value only if the row holds, too."""


@dataclass(eq=False)
class QuadraticRow:
    """A row that must lie between these bounds once xᵀ·products·x, a sparse array, is added."""

    row: int
    products: Any
    lower: float
    upper: float


@dataclass(eq=False, kw_only=True)
class Constraint:
    """matrix·x lies in `set`. The matrix is the identity if it is left out.

    It may be a `LinearOperator` of SciPy's, or anything with `shape`, `matvec` and `rmatvec`.
    """

    matrix: Any = None
    set: Set
    name: str = ""


@dataclass(eq=False, repr=False, kw_only=True)
class LinearModel:
    """row_lower ≤ a·x ≤ row_upper and lower ≤ x ≤ upper, where `a` is a sparse array.

    Those five hold the relaxation of the semicontinuous columns, ordered sets and indicators, which
    solvers keep only under `integer=True`.
    """

    a: Any
    row_lower: Reals
    row_upper: Reals
    lower: Reals
    upper: Reals
    row_names: list[str]
    column_names: list[str]
    integer: Flags = field(default_factory=lambda: np.zeros(0, dtype=np.bool_))
    """For each column, or empty."""
    name: str = ""
    objectives: list[Objective] = field(default_factory=list)
    maximize: bool = False
    warnings: list[str] = field(default_factory=list)
    """What the reader relaxed, skipped or assumed."""
    semicontinuous: list[Semicontinuous] = field(default_factory=list)
    ordered_sets: list[SpecialOrderedSet] = field(default_factory=list)
    indicators: list[Indicator] = field(default_factory=list)
    quadratic_rows: list[QuadraticRow] = field(default_factory=list)
    """This and the next three are for `conflict` and `maxfs` alone. Above, such rows are free."""
    nonlinear_rows: list[int] = field(default_factory=list)
    """Those of which only the name is kept."""
    constraints: list[Constraint] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)
    """Patterns of the rows that were one constraint in the tool that the model came from."""

    def __repr__(self) -> str:
        rows, cols = len(self.row_names), len(self.column_names)
        return f"<LinearModel {self.name!r} with {rows} rows and {cols} columns>"


def model_from_fields(fields: dict[str, Any]) -> LinearModel:
    """From the form in which the compiled module returns one."""
    fields["objectives"] = [Objective(**item) for item in fields["objectives"]]
    fields["semicontinuous"] = [Semicontinuous(*item) for item in fields["semicontinuous"]]
    fields["ordered_sets"] = [SpecialOrderedSet(*item) for item in fields["ordered_sets"]]
    fields["indicators"] = [Indicator(*item) for item in fields["indicators"]]
    fields["quadratic_rows"] = [QuadraticRow(*item) for item in fields["quadratic_rows"]]
    return LinearModel(**fields)


def require_plain(model: LinearModel, taker: str, *, quadratic: bool = False) -> None:
    """Refuses a model with a kind of constraint that `taker` would lose."""
    rows = [*model.nonlinear_rows, *(item.row for item in model.quadratic_rows if not quadratic)]
    names = [model.row_names[row] for row in rows] + [item.name for item in model.constraints]
    if names:
        raise Error(f"the constraint {names[0]} is not linear, and {taker} cannot take it")
