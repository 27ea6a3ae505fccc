"""A problem of CVXPY's as a `LinearModel`, without its objective.

CVXPY brings each constraint into the conic form b - A·x ∈ K of the solver SCS, with further
variables of its own. An affine constraint gives one row for each entry. Any other becomes a group:
its linear rows and its cones.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from feasor import sets
from feasor._builder import Builder, sparse_array
from feasor._errors import Error
from feasor._model import Constraint, LinearModel

# A column is known by its name, its bounds, whether it is whole, and what tells it from all others.
Column = tuple[str, float, float, bool, Any]
# A cone is its set, and for each entry of that a place in the cone's part of b - A·x and a factor.
Cone = tuple[sets.Set, list[tuple[int, float]]]

UNREAD_ATTRIBUTES = ("complex", "imag", "hermitian", "diag", "sparsity")


def _entry_names(name: str, shape: tuple[int, ...]) -> list[str]:
    """CVXPY lays out an array by columns."""
    places = itertools.product(*map(range, reversed(shape)))
    return [f"{name}[{','.join(map(str, place[::-1]))}]" if shape else name for place in places]


def _columns_of(variable: Any) -> list[Column]:
    has = variable.attributes
    if unread := [name for name in UNREAD_ATTRIBUTES if has.get(name)]:
        raise Error(
            f"the variable {variable.name()} is {unread[0]}; only real, dense ones are read"
        )

    def marked(name: str) -> Any:
        flags = np.full(variable.shape or (1,), has[name] is True)
        if not isinstance(has[name], bool):
            flags[tuple(getattr(variable, f"{name}_idx"))] = True
        return flags.ravel(order="F")

    def spread(bound: Any) -> Any:
        values = np.asarray(getattr(bound, "value", bound), dtype=float)
        return np.broadcast_to(values, variable.shape).ravel(order="F")

    lower, upper = map(spread, has.get("bounds") or (-math.inf, math.inf))
    is_binary = marked("boolean")
    lower = np.where(is_binary | variable.is_nonneg(), np.maximum(lower, 0), lower)
    upper = np.minimum(upper, 0) if variable.is_nonpos() else upper
    upper = np.where(is_binary, np.minimum(upper, 1), upper)
    names = _entry_names(variable.name(), variable.shape)
    keys = [(variable.id, k) for k in range(variable.size)]
    return list(zip(names, lower, upper, is_binary | marked("integer"), keys, strict=True))


def _cones_of(dims: Any) -> Iterator[Cone]:
    """In SCS's order. It has a cone's radius first, and a matrix as its scaled lower triangle."""
    for size in dims.soc:
        yield sets.cone(), [(k, 1) for k in (*range(1, size), 0)]
    for order in dims.psd:
        lower = {
            pair: k
            for k, pair in enumerate(itertools.combinations_with_replacement(range(order), 2))
        }
        entries = itertools.product(range(order), repeat=2)
        yield (
            sets.psd(order),
            [(lower[min(i, j), max(i, j)], 1 if i == j else 0.5**0.5) for i, j in entries],
        )
    for _ in range(dims.exp):
        yield sets.exponential_cone(), [(0, 1), (1, 1), (2, 1)]
    for alpha in dims.p3d:
        yield sets.power_cone(alpha), [(2, 1), (0, 1), (1, 1)]


def _plain_twin(variable: Any) -> Any:
    """Without attributes, it stays itself in the conic form. Convexity may rest on its sign."""
    import cvxpy

    twin = cvxpy.Variable(variable.shape)
    twin.is_nonneg, twin.is_nonpos = variable.is_nonneg, variable.is_nonpos
    return twin


class _Converter:
    def __init__(self, variables: list[Any]) -> None:
        self.builder = Builder(lambda column: column[:4], lambda column: column[4])
        self.plain = {id(variable): _plain_twin(variable) for variable in variables}
        self.columns = {
            self.plain[id(variable)].id: _columns_of(variable) for variable in variables
        }
        for column in itertools.chain(*self.columns.values()):
            self.builder.column(column)
        self.cones: list[tuple[str, sets.Set, int, list[tuple[float, int, int]]]] = []
        self.groups: list[str] = []

    def add(self, name: str, given: Any) -> None:
        """Sets it aside unless it is convex by CVXPY's rules."""
        import cvxpy

        constraint = given.tree_copy(self.plain)
        if not constraint.is_dcp() or isinstance(constraint, cvxpy.FiniteSet):
            self.builder.set_aside(name)
            return
        # The objective keeps a constraint without variables from being folded away.
        problem = cvxpy.Problem(cvxpy.Minimize(cvxpy.Variable()), [constraint])
        data = problem.get_problem_data(cvxpy.SCS, ignore_dpp=True)[0]
        a, b, dims = data["A"].tocsr(), data["b"], data["dims"]
        own: dict[int, Column] = {}
        for key, first in data["param_prob"].var_id_to_col.items():
            own.update(enumerate(self.columns.get(key, ()), first))
        linear = dims.zero + dims.nonneg
        is_affine = linear == len(b) == constraint.size and all(j in own for j in a.indices)
        names = (
            iter(_entry_names(name, constraint.shape))
            if is_affine
            else (f"{name}:{k}" for k in itertools.count())
        )

        def terms_of(i: int) -> list[tuple[Column, float]]:
            entries = slice(a.indptr[i], a.indptr[i + 1])
            return [
                (own.get(j) or (f"{name}:t{j}", -math.inf, math.inf, False, (names, j)), value)
                for j, value in zip(a.indices[entries], a.data[entries], strict=True)
            ]

        for i in range(linear):
            self._add_row(next(names), terms_of(i), b[i], is_equation=i < dims.zero)
        # A set has no constant term, so that stands on a column which a row sets to 1.
        one: Column = f"{name}:one", -math.inf, math.inf, False, names
        if b[linear:].any():
            self._add_row(next(names), [(one, 1)], 1, is_equation=True)
        first = linear
        for cone, places in _cones_of(dims):
            entries = [
                (-factor * value, place, self.builder.column(column))
                for place, (k, factor) in enumerate(places)
                for column, value in [*terms_of(first + k), (one, -b[first + k])]
                if value != 0
            ]
            self.cones.append((next(names), cone, len(places), entries))
            first += 1 + max(k for k, _ in places)
        if not is_affine:
            self.groups.append(f"{name}:*")

    def _add_row(
        self, name: str, terms: list[tuple[Column, float]], side: float, is_equation: bool
    ) -> None:
        """An inequality whose terms are all negative was most likely written with >=."""
        if not is_equation and all(value <= 0 for _, value in terms):
            self.builder.add_row(
                name, [(column, -value) for column, value in terms], 0 - side, math.inf
            )
        else:
            self.builder.add_row(name, terms, side if is_equation else -math.inf, side)

    def finish(self) -> LinearModel:
        """The model, once all is added."""
        constraints = []
        for name, cone, size, entries in self.cones:
            values, rows, cols = ([entry[k] for entry in entries] for k in range(3))
            matrix = sparse_array(values, rows, cols, (size, len(self.builder.columns)))
            constraints.append(Constraint(matrix=matrix, set=cone, name=name))
        return self.builder.finish(constraints=constraints, groups=self.groups)


def from_cvxpy(problem: Any) -> LinearModel:
    """A constraint is named by its label, or else by its place, as in "constraints[2]"."""
    if unset := [p.name() for c in problem.constraints for p in c.parameters() if p.value is None]:
        raise Error(f"the parameter {unset[0]} has no value")
    converter = _Converter(problem.variables())
    for k, constraint in enumerate(problem.constraints):
        converter.add(getattr(constraint, "label", None) or f"constraints[{k}]", constraint)
    for variable in problem.variables():
        if variable.ndim == 2 and variable.size > 1 and variable.is_symmetric():
            converter.add(f"symmetric[{variable.name()}]", variable == variable.T)
        if variable.attributes["PSD"] or variable.attributes["NSD"]:
            sign = 1 if variable.attributes["PSD"] else -1
            converter.add(f"definite[{variable.name()}]", sign * variable >> 0)
    return converter.finish()
