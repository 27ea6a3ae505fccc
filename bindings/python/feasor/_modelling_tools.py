"""Models of other tools as a `LinearModel`, in their own names.

A tool is recognized by the module of its model's class, so none is imported unless it is in use.
The user's model is never changed.
"""

import itertools
import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from feasor._builder import Builder, relax_indicators, relax_semicontinuous, sparse_array
from feasor._errors import Error
from feasor._from_cvxpy import from_cvxpy
from feasor._from_pyomo import from_pyomo
from feasor._from_scip import from_scip
from feasor._model import LinearModel, Objective, SpecialOrderedSet


def _pulp_rows(problem: Any) -> Mapping[str, Any]:
    """PuLP 3 has the names of unnamed rows only in its mapping, which is private from 3.3 on."""
    rows = problem._constraints if hasattr(problem, "_constraints") else problem.constraints
    return rows if isinstance(rows, Mapping) else {row.name: row for row in rows()}


def _pulp_ordered_sets(problem: Any) -> list[tuple[str, int, Mapping[Any, float]]]:
    """Each one's name, type and weights. PuLP 4 gives them out only by the variables' names."""
    if hasattr(problem, "sos1"):
        tables = problem.sos1, problem.sos2
        return [(str(name), k + 1, each) for k in (0, 1) for name, each in tables[k].items()]
    if not problem.has_sos():
        return []
    exported, variables = problem.toDataclass(), problem.variablesDict()
    return [
        ("", kind, {variables[name]: weight for name, weight in weights.items()})
        for kind, table in ((1, exported.sos1), (2, exported.sos2))
        for weights in table
    ]


def _from_pulp(problem: Any) -> LinearModel:
    import pulp

    # PuLP 4 makes a new object at each access to a variable, and also lists the unused ones.
    builder = Builder(
        lambda v: (v.name, v.lowBound, v.upBound, v.cat == pulp.LpInteger), lambda v: v.name
    )
    variables = getattr(problem, "exported_variables", problem.variables)()
    counts = Counter(variable.name for variable in variables)
    if repeated := [name for name, count in counts.items() if count > 1]:
        raise Error(f"the PuLP model has several variables named {repeated[0]}")
    for variable in variables:
        builder.column(variable)
    for name, row in _pulp_rows(problem).items():
        lower = -math.inf if row.sense == pulp.LpConstraintLE else -row.constant
        upper = math.inf if row.sense == pulp.LpConstraintGE else -row.constant
        builder.add_row(name, row.items(), lower, upper)
    ordered_sets = [
        builder.ordered_set(name, kind, weights.items())
        for name, kind, weights in _pulp_ordered_sets(problem)
    ]
    goal = problem.objective
    return builder.finish(
        name=problem.name,
        objectives=[]
        if goal is None
        else [builder.objective(goal.name or "OBJ", goal.items(), goal.constant)],
        maximize=problem.sense == pulp.LpMaximize,
        ordered_sets=ordered_sets,
    )


def _linopy_entries(name: str, labels: Any) -> tuple[Any, list[str]]:
    """Which entries of an array of variables or constraints exist, and their names."""
    exists = labels.values.ravel() != -1
    if not labels.dims:
        return exists, [name] * int(exists.sum())
    places = itertools.compress(itertools.product(*map(labels.get_index, labels.dims)), exists)
    return exists, [f"{name}[{','.join(map(str, place))}]" for place in places]


def _linopy_values(data: Any, labels: Any, exists: Any) -> Any:
    """One value for each entry that exists, or one row of them if `data` has terms."""
    arranged = data.broadcast_like(labels).transpose(*labels.dims, ...).values
    return arranged.reshape(labels.size, *arranged.shape[labels.ndim :])[exists]


def _linopy_ordered_sets(source: Any, column_of: Any) -> list[SpecialOrderedSet]:
    """One for each line of an array along its `sos_dim`, in the order of declaration."""
    sets = []
    for name, block in source.variables.items():
        if (kind := block.attrs.get("sos_type")) is None:
            continue
        lines = block.labels.transpose(..., block.attrs["sos_dim"])
        places = itertools.product(*map(lines.get_index, lines.dims[:-1]))
        for place, line in zip(places, lines.values.reshape(-1, lines.shape[-1]), strict=True):
            members = np.flatnonzero(line != -1)
            title = f"sos[{','.join(map(str, (name, *place)))}]"
            sets.append(
                SpecialOrderedSet(title, int(kind), column_of[line[members]], members.astype(float))
            )
    return sets


def _from_linopy(source: Any) -> LinearModel:
    def joined(parts: list[Any], kind: type = float) -> Any:
        return np.concatenate([np.zeros(0, dtype=kind), *parts]).astype(kind)

    column_names: list[str] = []
    labels, lower, upper, integer, semicontinuous = [], [], [], [], []
    for name, block in source.variables.items():
        exists, names = _linopy_entries(name, block.labels)
        column_names += names
        labels.append(block.labels.values.ravel()[exists])
        lower.append(_linopy_values(block.lower, block.labels, exists))
        upper.append(_linopy_values(block.upper, block.labels, exists))
        integer.append(np.full(len(names), block.attrs["integer"] or block.attrs["binary"]))
        semicontinuous.append(np.full(len(names), block.attrs.get("semi_continuous", False)))
    all_labels = joined(labels, int)
    column_of = np.full(all_labels.max(initial=-1) + 1, -1)
    column_of[all_labels] = np.arange(len(all_labels))

    row_names: list[str] = []
    row_lower, row_upper, entries, rows, cols = [], [], [], [], []
    switches: list[tuple[int, int, bool]] = []
    for name, block in source.constraints.items():
        exists, names = _linopy_entries(name, block.labels)
        sign, side, values, variables = (
            _linopy_values(data, block.labels, exists)
            for data in (block.sign, block.rhs, block.coeffs, block.vars)
        )
        # linopy gives its solvers no row without a term, unless the constraint is frozen.
        has_term = (variables != -1) & (values != 0)
        kept = has_term.any(axis=1) | (type(block).__name__ == "CSRConstraint")
        sign, side, values, variables = sign[kept], side[kept], values[kept], variables[kept]
        names = list(itertools.compress(names, kept))
        row_lower.append(np.where(sign == "<=", -math.inf, side))
        row_upper.append(np.where(sign == ">=", math.inf, side))
        if getattr(block, "is_indicator", False):
            binaries, wanted = (
                _linopy_values(data, block.labels, exists)[kept]
                for data in (block.data.binary_var, block.data.binary_val)
            )
            switches += zip(itertools.count(len(row_names)), column_of[binaries], wanted)
        used = np.nonzero(has_term[kept])
        entries.append(values[used])
        rows.append(used[0] + len(row_names))
        cols.append(column_of[variables[used]])
        row_names += names

    shape = len(row_names), len(column_names)
    model = LinearModel(
        a=sparse_array(joined(entries), joined(rows, int), joined(cols, int), shape),
        row_lower=joined(row_lower),
        row_upper=joined(row_upper),
        lower=joined(lower),
        upper=joined(upper),
        row_names=row_names,
        column_names=column_names,
        integer=joined(integer, bool),
        maximize=source.objective.sense == "max",
        ordered_sets=_linopy_ordered_sets(source, column_of),
    )
    relax_indicators(model, switches)
    relax_semicontinuous(model, np.flatnonzero(joined(semicontinuous, bool)).tolist())
    if source.objective.is_linear:
        variables, values = (
            source.objective.vars.values.ravel(),
            source.objective.coeffs.values.ravel(),
        )
        used = variables != -1
        costs = np.bincount(column_of[variables[used]], values[used], minlength=shape[1])
        model.objectives.append(Objective("objective", costs.astype(np.float64)))
    else:
        model.warnings.append("the objective is not linear, and is left out")
    return model


def _from_highspy(source: Any) -> LinearModel:
    import highspy
    import scipy.sparse

    whole = source.getModel() if hasattr(source, "getModel") else source
    lp, hessian = getattr(whole, "lp_", whole), getattr(whole, "hessian_", None)
    stored, shape = lp.a_matrix_, (lp.num_row_, lp.num_col_)
    by_columns = stored.format_ == highspy.MatrixFormat.kColwise
    layout = scipy.sparse.csc_array if by_columns else scipy.sparse.csr_array

    def names(given: list[str], count: int, letter: str) -> list[str]:
        padded = given + [""] * (count - len(given))
        return [name or f"{letter}{index}" for index, name in enumerate(padded)]

    def is_among(*kinds: Any) -> Any:
        return np.array([kind in kinds for kind in lp.integrality_], dtype=np.bool_)

    kind = highspy.HighsVarType
    model = LinearModel(
        name=lp.model_name_,
        a=layout((np.array(stored.value_, dtype=float), stored.index_, stored.start_), shape=shape),
        row_lower=np.array(lp.row_lower_, dtype=float),
        row_upper=np.array(lp.row_upper_, dtype=float),
        lower=np.array(lp.col_lower_, dtype=float),
        upper=np.array(lp.col_upper_, dtype=float),
        row_names=names(lp.row_names_, shape[0], "r"),
        column_names=names(lp.col_names_, shape[1], "c"),
        integer=is_among(kind.kInteger, kind.kSemiInteger),
        objectives=[Objective("objective", np.array(lp.col_cost_, dtype=float), lp.offset_)],
        maximize=lp.sense_ == highspy.ObjSense.kMaximize,
    )
    if hessian is not None and hessian.dim_ > 0:
        parts = hessian.value_, hessian.index_, hessian.start_
        square = scipy.sparse.csc_array(parts, shape=(shape[1], shape[1]))
        model.objectives[0].quadratic = scipy.sparse.tril(square)
    relax_semicontinuous(
        model, np.flatnonzero(is_among(kind.kSemiContinuous, kind.kSemiInteger)).tolist()
    )
    return model


_CONVERTERS = {
    ("pulp", "LpProblem"): _from_pulp,
    ("pyomo", "BlockData"): from_pyomo,
    ("pyomo", "_BlockData"): from_pyomo,
    ("linopy", "Model"): _from_linopy,
    ("highspy", "_Highs"): _from_highspy,
    ("highspy", "HighsLp"): _from_highspy,
    ("highspy", "HighsModel"): _from_highspy,
    ("cvxpy", "Problem"): from_cvxpy,
    ("pyscipopt", "Model"): from_scip,
}


def from_tool(source: Any) -> LinearModel | None:
    """None if `source` is not a model of one of the tools."""
    for kind in type(source).__mro__:
        if convert := _CONVERTERS.get((kind.__module__.partition(".")[0], kind.__name__)):
            return convert(source)
    return None
