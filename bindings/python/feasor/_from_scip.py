"""A model of PySCIPOpt's as a `LinearModel`. It is the original problem, also after a solve."""

import math
from typing import Any

from feasor._builder import Builder, relax_indicators
from feasor._model import LinearModel


def _limit(source: Any, value: float) -> float:
    return math.copysign(math.inf, value) if source.isInfinity(abs(value)) else value


def _sides(source: Any, row: Any) -> tuple[float, float]:
    return _limit(source, source.getLhs(row)), _limit(source, source.getRhs(row))


def _terms(source: Any, row: Any) -> list[tuple[Any, float]]:
    return list(zip(source.getConsVars(row), source.getConsVals(row), strict=True))


def _add_quadratic(builder: Builder, source: Any, row: Any) -> None:
    mixed, squares, plain = source.getTermsQuadratic(row)
    terms = [*plain, *((variable, linear) for variable, _, linear in squares)]
    builder.add_row(row.name, terms, *_sides(source, row))
    builder.add_products([*mixed, *((variable, variable, value) for variable, value, _ in squares)])


def _add_indicator(
    builder: Builder, source: Any, row: Any, named: dict[str, Any]
) -> tuple[int, int, bool]:
    """SCIP keeps it as a linear row with a slack, which the binary or its negation sets to 0."""
    linear, slack = source.getLinearConsIndicator(row), source.getSlackVarIndicator(row)
    terms = [term for term in _terms(source, linear) if term[0].ptr() != slack.ptr()]
    builder.add_row(row.name, terms, *_sides(source, linear))
    binary = source.getConsVars(row)[0]
    is_negated = binary.getStatus() == "NEGATED"
    col = builder.column(named[binary.name.removesuffix("_neg")] if is_negated else binary)
    return len(builder.rows) - 1, col, not is_negated


def from_scip(source: Any) -> LinearModel:
    """Constraints other than linear, quadratic, indicator and ordered sets are set aside."""

    def describe(variable: Any) -> tuple[str, float, float, bool]:
        bounds = variable.getLbOriginal(), variable.getUbOriginal()
        is_integer = variable.vtype() in ("BINARY", "INTEGER")
        return variable.name, _limit(source, bounds[0]), _limit(source, bounds[1]), is_integer

    builder = Builder(describe, lambda variable: variable.ptr())
    rows = [(row, row.getConshdlrName()) for row in source.getConss(transformed=False)]
    indicators = [row for row, kind in rows if kind == "indicator"]
    slacks = {source.getSlackVarIndicator(row).ptr() for row in indicators}
    inner_rows = {source.getLinearConsIndicator(row) for row in indicators}
    variables = [
        v for v in sorted(source.getVars(), key=lambda v: v.getIndex()) if v.ptr() not in slacks
    ]
    named = {variable.name: variable for variable in variables}
    for variable in variables:
        builder.column(variable)
    switches, ordered_sets = [], []
    for row, kind in rows:
        if row in inner_rows:
            continue
        if kind == "linear":
            builder.add_row(row.name, _terms(source, row), *_sides(source, row))
        elif kind == "nonlinear" and source.checkQuadraticNonlinear(row):
            _add_quadratic(builder, source, row)
        elif kind == "indicator":
            switches.append(_add_indicator(builder, source, row, named))
        elif kind in ("SOS1", "SOS2"):
            members = ((variable, k) for k, variable in enumerate(source.getConsVars(row)))
            ordered_sets.append(builder.ordered_set(row.name, int(kind[-1]), members))
        else:
            builder.set_aside(row.name)
    costs = [(variable, variable.getObj()) for variable in variables]
    model = builder.finish(
        name=source.getProbName(),
        objectives=[builder.objective("objective", costs, source.getObjoffset())],
        maximize=source.getObjectiveSense() == "maximize",
        ordered_sets=ordered_sets,
    )
    relax_indicators(model, switches)
    return model
