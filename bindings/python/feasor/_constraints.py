"""Constraints beyond linear rows, and the file that holds them."""

import os
from dataclasses import dataclass
from typing import TypeAlias

from numpy.typing import ArrayLike

from feasor import _core
from feasor._arrays import MatrixLike, Reals
from feasor._model import Constraint
from feasor.sets import _BuiltIn

Path: TypeAlias = str | os.PathLike[str]


@dataclass(eq=False)
class Quadratic:
    """½xᵀ·quadratic·x + linear·x + constant ≤ 0. With `indices`, x holds just those variables."""

    quadratic: MatrixLike | None = None
    linear: ArrayLike | None = None
    constant: float = 0.0
    indices: ArrayLike | None = None
    is_equation: bool = False
    """It must equal 0."""


@dataclass(eq=False)
class ProblemFile:
    """The contents of a problem.json, as arguments for `project` and `feasible`."""

    point: Reals | float | None
    constraints: list[Constraint]
    inequalities: list[Quadratic]
    weights: Reals | float | None


def read_problem(path: Path, *, threads: int | None = None) -> ProblemFile:
    """Reads a problem.json, and the Matrix Market files that it refers to."""
    point, constraints, inequalities, weights, names = _core.read_problem(locals())
    return ProblemFile(
        point,
        [
            Constraint(matrix=matrix, set=_BuiltIn("from a file", pointer=held), name=name)
            for (matrix, held), name in zip(constraints, names, strict=True)
        ],
        [Quadratic(*item) for item in inequalities],
        weights,
    )
