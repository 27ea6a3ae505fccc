"""A model of PySCIPOpt's as a `LinearModel`. It is the original problem, also after a solve."""

import ast
import math
import operator
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from feasor._builder import Builder, relax_indicators
from feasor._errors import Error
from feasor._model import LinearModel

OPERATIONS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Pow: operator.pow,
}


def _limit(source: Any, value: float) -> float:
    return math.copysign(math.inf, value) if source.isInfinity(abs(value)) else value


def _sides(source: Any, row: Any) -> tuple[float, float]:
    return _limit(source, source.getLhs(row)), _limit(source, source.getRhs(row))


def _terms(source: Any, row: Any) -> list[tuple[Any, float]]:
    return list(zip(source.getConsVars(row), source.getConsVals(row), strict=True))


def _value_of(node: ast.expr) -> float:
    """Of plain arithmetic on numbers. Anything else is NaN."""
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        return float(node.value)
    if isinstance(node, ast.UnaryOp):
        return _value_of(node.operand) * (-1 if isinstance(node.op, ast.USub) else 1)
    if isinstance(node, ast.BinOp) and type(node.op) in OPERATIONS:
        return float(OPERATIONS[type(node.op)](_value_of(node.left), _value_of(node.right)))
    return math.nan


def _summands(text: str) -> Iterator[str]:
    """Those of the outermost sum, so that a long row needs no deep recursion."""
    depth, start = 0, 0
    for mark in re.finditer(r"[()]|(?<=[\d)])[+-]", text):
        depth += {"(": 1, ")": -1}.get(mark[0], 0)
        if depth == 0 and mark[0] in "+-":
            yield text[start : mark.start()]
            start = mark.start()
    yield text[start:]


def _constant_term(line: str) -> float:
    """The value at 0 of a row in SCIP's own format, or NaN if that is not clear."""
    parts = re.split(r" [<>=]= ", line)
    body = re.sub(r"<x\d+>(\[\w\])?", "0", parts[len(parts) // 3]).replace("^", "**")
    try:
        return sum(_value_of(ast.parse(part, mode="eval").body) for part in _summands(body))
    except (ArithmeticError, RecursionError, SyntaxError):
        return math.nan


def _nonlinear_rows_as_text(source: Any) -> Iterator[str]:
    """In the model's order. SCIP gives out the constant of such a row only in a file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.cip"
        source.writeProblem(str(path), genericnames=True, verbose=False)
        text = path.read_text(errors="replace")
    yield from re.findall(r"^ *\[nonlinear\] <c\d+>: (.*);$", text, re.MULTILINE)


def _add_nonlinear(builder: Builder, source: Any, row: Any, text: str) -> None:
    constant = _constant_term(text) if source.checkQuadraticNonlinear(row) else math.nan
    if not math.isfinite(constant):
        builder.set_aside(row.name)
        return
    mixed, squares, plain = source.getTermsQuadratic(row)
    terms = [*plain, *((variable, linear) for variable, _, linear in squares)]
    builder.add_row(row.name, terms, *(side - constant for side in _sides(source, row)))
    builder.add_products([*mixed, *((variable, variable, value) for variable, value, _ in squares)])


def _add_indicator(
    builder: Builder, source: Any, row: Any, variables: list[Any]
) -> tuple[int, int, bool]:
    """SCIP keeps it as a linear row with a slack, which the binary or its negation sets to 0."""
    linear, slack = source.getLinearConsIndicator(row), source.getSlackVarIndicator(row)
    terms = [term for term in _terms(source, linear) if term[0].ptr() != slack.ptr()]
    builder.add_row(row.name, terms, *_sides(source, linear))
    binary = source.getConsVars(row)[0]
    is_negated = binary.getStatus() == "NEGATED"
    if is_negated:
        # Only its name leads from a negation to the variable.
        named = [variable for variable in variables if f"{variable.name}_neg" == binary.name]
        if len(named) != 1:
            raise Error(f"the binary of the indicator {row.name} needs a name of its own")
        binary = named[0]
    return len(builder.rows) - 1, builder.column(binary), not is_negated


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
    for variable in variables:
        builder.column(variable)
    switches, ordered_sets, texts = [], [], _nonlinear_rows_as_text(source)
    for row, kind in rows:
        if row in inner_rows:
            continue
        if kind == "linear":
            builder.add_row(row.name, _terms(source, row), *_sides(source, row))
        elif kind == "nonlinear":
            _add_nonlinear(builder, source, row, next(texts, ""))
        elif kind == "indicator":
            switches.append(_add_indicator(builder, source, row, variables))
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
