"""A linear model with its names."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from feasor._arrays import Flags, Indices, Reals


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

    def __repr__(self) -> str:
        rows, cols = len(self.row_names), len(self.column_names)
        return f"<LinearModel {self.name!r} with {rows} rows and {cols} columns>"


def model_from_fields(fields: dict[str, Any]) -> LinearModel:
    """From the form in which the compiled module returns one."""
    fields["objectives"] = [Objective(**item) for item in fields["objectives"]]
    fields["semicontinuous"] = [Semicontinuous(*item) for item in fields["semicontinuous"]]
    fields["ordered_sets"] = [SpecialOrderedSet(*item) for item in fields["ordered_sets"]]
    fields["indicators"] = [Indicator(*item) for item in fields["indicators"]]
    return LinearModel(**fields)
