"""What the converters of other tools' models share."""

import math
from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np

from feasor._model import (
    Indicator,
    LinearModel,
    Objective,
    QuadraticRow,
    Semicontinuous,
    SpecialOrderedSet,
)


def sparse_array(entries: Any, rows: Any, cols: Any, shape: tuple[int, ...]) -> Any:
    """Entries in the same place add up."""
    import scipy.sparse

    places = np.asarray(rows, dtype=np.intp), np.asarray(cols, dtype=np.intp)
    return scipy.sparse.csr_array((np.asarray(entries, dtype=np.float64), places), shape=shape)


def interval(lower: float | None, upper: float | None) -> tuple[float, float]:
    """None stands for no bound."""
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def relax_semicontinuous(model: LinearModel, columns: Iterable[int]) -> None:
    """Makes them semicontinuous within their bounds, which then widen to hold 0."""
    for col in columns:
        lower, upper = float(model.lower[col]), float(model.upper[col])
        model.semicontinuous.append(Semicontinuous(int(col), lower, upper))
        model.lower[col], model.upper[col] = min(lower, 0), max(upper, 0)


def relax_indicators(model: LinearModel, switches: Iterable[tuple[int, int, bool]]) -> None:
    """Each is a row, a column, and the value at which the row must hold."""
    for row, col, value in switches:
        lower, upper = float(model.row_lower[row]), float(model.row_upper[row])
        model.indicators.append(Indicator(int(row), int(col), bool(value), lower, upper))
        model.row_lower[row], model.row_upper[row] = -math.inf, math.inf


class Builder:
    """Collects a model row by row, for tools in which each variable is an object.

    Variables overload ==, so they are told apart by `key`.
    """

    def __init__(
        self, describe: Callable[[Any], tuple[str, Any, Any, bool]], key: Callable[[Any], Hashable]
    ) -> None:
        self.describe = describe
        self.key = key
        self.numbers: dict[Hashable, int] = {}
        self.columns: list[tuple[str, float, float, bool]] = []
        self.rows: list[tuple[str, float, float]] = []
        self.entries: list[tuple[float, int, int]] = []
        self.quadratic_rows: list[QuadraticRow] = []
        self.nonlinear_rows: list[int] = []

    def column(self, variable: Any) -> int:
        """Its number."""
        key = self.key(variable)
        if key not in self.numbers:
            name, lower, upper, is_integer = self.describe(variable)
            self.numbers[key] = len(self.columns)
            self.columns.append((name, *interval(lower, upper), is_integer))
        return self.numbers[key]

    def add_row(
        self, name: str, terms: Iterable[tuple[Any, float]], lower: float, upper: float
    ) -> None:
        """lower ≤ Σ coefficient·variable ≤ upper."""
        self.entries += [
            (value, len(self.rows), self.column(variable)) for variable, value in terms
        ]
        self.rows.append((name, lower, upper))

    def add_products(self, products: Iterable[tuple[Any, Any, float]]) -> None:
        """Makes the last row quadratic. Each product is two variables and a coefficient."""
        terms = [(value, self.column(u), self.column(v)) for u, v, value in products if value != 0]
        if terms:
            name, lower, upper = self.rows[-1]
            self.rows[-1] = name, -math.inf, math.inf
            self.quadratic_rows.append(QuadraticRow(len(self.rows) - 1, terms, lower, upper))

    def set_aside(self, name: str) -> None:
        """Adds a row of which only the name is kept."""
        self.nonlinear_rows.append(len(self.rows))
        self.rows.append((name, -math.inf, math.inf))

    def ordered_set(
        self, name: str, kind: int, members: Iterable[tuple[Any, float]]
    ) -> SpecialOrderedSet:
        """From pairs of a variable and its weight."""
        pairs = [(self.column(variable), weight) for variable, weight in members]
        columns = np.array([col for col, _ in pairs], dtype=np.intp)
        return SpecialOrderedSet(name, kind, columns, np.array([w for _, w in pairs], dtype=float))

    def objective(
        self, name: str, terms: Iterable[tuple[Any, float]], constant: float
    ) -> Objective:
        """Call it after all else, since it fixes the number of columns."""
        pairs = [(self.column(variable), value) for variable, value in terms]
        coefficients = np.zeros(len(self.columns))
        for col, value in pairs:
            coefficients[col] += value
        return Objective(name, coefficients, constant)

    def finish(self, **rest: Any) -> LinearModel:
        """The model, with the other fields as given."""

        def part(table: list[Any], place: int, kind: type = float) -> Any:
            return np.array([item[place] for item in table], dtype=kind)

        for row in self.quadratic_rows:
            values, first, second = zip(*row.products, strict=True)
            row.products = sparse_array(values, first, second, (len(self.columns),) * 2)
        places = part(self.entries, 1, int), part(self.entries, 2, int)
        return LinearModel(
            a=sparse_array(part(self.entries, 0), *places, (len(self.rows), len(self.columns))),
            row_names=[row[0] for row in self.rows],
            row_lower=part(self.rows, 1),
            row_upper=part(self.rows, 2),
            column_names=[column[0] for column in self.columns],
            lower=part(self.columns, 1),
            upper=part(self.columns, 2),
            integer=part(self.columns, 3, bool),
            quadratic_rows=self.quadratic_rows,
            nonlinear_rows=self.nonlinear_rows,
            **rest,
        )
