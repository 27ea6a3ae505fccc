"""Models of PuLP, Pyomo, linopy and highspy as a `LinearModel`, in their own names.

A tool is recognized by the module of its model's class, so none is imported unless it is in use.
The user's model is never changed.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from feasor._errors import Error
from feasor._model import Indicator, LinearModel, Objective, Semicontinuous, SpecialOrderedSet

# The components that are read, or that constrain nothing. Any other would be lost in silence.
PYOMO_COMPONENTS = {
    *("Disjunct", "Disjunction"),
    *("Block", "Constraint", "Objective", "SOSConstraint", "Var"),
    *("BooleanVar", "BuildAction", "BuildCheck", "ContinuousSet", "Expression", "ExternalFunction"),
    *("Param", "Port", "RangeSet", "Set", "SetOf", "Suffix"),
}


def _sparse(entries: Any, rows: Any, cols: Any, shape: tuple[int, int]) -> Any:
    import scipy.sparse

    places = np.asarray(rows, dtype=np.intp), np.asarray(cols, dtype=np.intp)
    return scipy.sparse.csr_array((np.asarray(entries, dtype=np.float64), places), shape=shape)


def _interval(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def _relax_semicontinuous(model: LinearModel, columns: Iterable[int]) -> None:
    for col in columns:
        lower, upper = float(model.lower[col]), float(model.upper[col])
        model.semicontinuous.append(Semicontinuous(int(col), lower, upper))
        model.lower[col], model.upper[col] = min(lower, 0), max(upper, 0)


def _relax_indicators(model: LinearModel, switches: Iterable[tuple[int, int, bool]]) -> None:
    """Each is a row, a column, and the value at which the row must hold."""
    for row, col, value in switches:
        lower, upper = float(model.row_lower[row]), float(model.row_upper[row])
        model.indicators.append(Indicator(int(row), int(col), bool(value), lower, upper))
        model.row_lower[row], model.row_upper[row] = -math.inf, math.inf


class _Builder:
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

    def column(self, variable: Any) -> int:
        """Its number."""
        key = self.key(variable)
        if key not in self.numbers:
            name, lower, upper, is_integer = self.describe(variable)
            self.numbers[key] = len(self.columns)
            self.columns.append((name, *_interval(lower, upper), is_integer))
        return self.numbers[key]

    def add_row(
        self, name: str, terms: Iterable[tuple[Any, float]], lower: float, upper: float
    ) -> None:
        """lower ≤ Σ coefficient·variable ≤ upper."""
        self.entries += [
            (value, len(self.rows), self.column(variable)) for variable, value in terms
        ]
        self.rows.append((name, lower, upper))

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

        places = part(self.entries, 1, int), part(self.entries, 2, int)
        return LinearModel(
            a=_sparse(part(self.entries, 0), *places, (len(self.rows), len(self.columns))),
            row_names=[row[0] for row in self.rows],
            row_lower=part(self.rows, 1),
            row_upper=part(self.rows, 2),
            column_names=[column[0] for column in self.columns],
            lower=part(self.columns, 1),
            upper=part(self.columns, 2),
            integer=part(self.columns, 3, bool),
            **rest,
        )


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
    builder = _Builder(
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


def _describe_pyomo_variable(variable: Any) -> tuple[str, Any, Any, bool]:
    if variable.fixed and variable.value is None:
        raise Error(f"the variable {variable.name} is fixed, but has no value")
    if variable.fixed:
        return variable.name, variable.value, variable.value, variable.is_integer()
    if not (variable.is_continuous() or variable.is_integer()):
        raise Error(f"the domain of {variable.name} is neither an interval nor its integers")
    return variable.name, variable.lb, variable.ub, variable.is_integer()


def _has_a_value(variable: Any) -> bool:
    """Whether a Pyomo variable can be a column, and has a value within its own bounds."""
    try:
        _, lower, upper, is_integer = _describe_pyomo_variable(variable)
    except Error:
        return False
    lower, upper = _interval(lower, upper)
    return bool((np.ceil(lower) if is_integer else lower) <= upper)


def _pyomo_variables(block: Any) -> list[Any]:
    """Pyomo ignores a variable that nothing active uses, so such a one must cause no conflict."""
    import pyomo.core as pyomo
    from pyomo.core.expr import identify_variables

    variables = list(block.component_data_objects(pyomo.Var))
    faulty = {id(variable) for variable in variables if not _has_a_value(variable)}
    if faulty:
        for item in block.component_data_objects((pyomo.Constraint, pyomo.Objective), active=True):
            faulty -= {id(variable) for variable in identify_variables(item.expr)}
    return [variable for variable in variables if id(variable) not in faulty]


def _linear_form_of_pyomo(row: Any, stand_ins: dict[int, Any]) -> Any:
    """Pyomo reads a fixed variable as a number. A free stand-in keeps it in the row, so that a
    conflict can name it, unless the row is linear only because it is fixed."""
    from pyomo.core.expr import replace_expressions
    from pyomo.repn import generate_standard_repn

    bodies = [replace_expressions(row.body, stand_ins), row.body] if stand_ins else [row.body]
    for body in bodies:
        if (form := generate_standard_repn(body, quadratic=False)).is_linear():
            return form
    raise Error(f"the constraint {row.name} is not linear")


def _add_pyomo_rows(builder: _Builder, block: Any, stand_ins: dict[int, Any]) -> range:
    """Returns their numbers."""
    import pyomo.core as pyomo

    first = len(builder.rows)
    for row in block.component_data_objects(pyomo.Constraint, active=True):
        form = _linear_form_of_pyomo(row, stand_ins)
        lower, upper = _interval(row.lb, row.ub)
        terms = zip(form.linear_vars, form.linear_coefs, strict=True)
        builder.add_row(row.name, terms, lower - form.constant, upper - form.constant)
    return range(first, len(builder.rows))


def _add_disjunctions(
    builder: _Builder, block: Any, stand_ins: dict[int, Any]
) -> list[tuple[int, int, bool]]:
    """A disjunct's rows hold if its binary is 1. Returns those indicators."""
    from pyomo.gdp import Disjunct, Disjunction

    switches = []
    plain = PYOMO_COMPONENTS - {"Disjunct", "Disjunction", "SOSConstraint"}
    for disjunct in block.component_data_objects(Disjunct, active=True):
        held = disjunct.component_data_objects(active=True, descend_into=True)
        if unread := {component.ctype.__name__ for component in held} - plain:
            raise Error(f"the disjunct {disjunct.name} has a {min(unread)}; transform it first")
        col = builder.column(disjunct.binary_indicator_var)
        switches += [(row, col, True) for row in _add_pyomo_rows(builder, disjunct, stand_ins)]
    for choice in block.component_data_objects(Disjunction, active=True):
        terms = [(disjunct.binary_indicator_var, 1.0) for disjunct in choice.disjuncts]
        builder.add_row(choice.name, terms, 1, 1 if choice.xor else math.inf)
    return switches


def _from_pyomo(block: Any) -> LinearModel:
    import pyomo.core as pyomo
    from pyomo.repn import generate_standard_repn

    if not block.is_constructed():
        raise Error("the Pyomo model is abstract; pass the result of create_instance()")
    kinds = {kind.__name__ for kind in block.collect_ctypes(active=True)}
    if unread := kinds - PYOMO_COMPONENTS:
        raise Error(f"the Pyomo model has a {min(unread)}; transform it into linear rows first")

    builder = _Builder(_describe_pyomo_variable, id)
    stand_ins = {}
    for variable in _pyomo_variables(block):
        builder.column(variable)
        if variable.fixed:
            stand_in = stand_ins[id(variable)] = pyomo.Var()
            stand_in.construct()
            builder.numbers[id(stand_in)] = builder.column(variable)
    _add_pyomo_rows(builder, block, stand_ins)
    switches = (
        _add_disjunctions(builder, block, stand_ins) if kinds & {"Disjunct", "Disjunction"} else []
    )
    ordered_sets = [
        builder.ordered_set(item.name, item.level, item.get_items())
        for item in block.component_data_objects(pyomo.SOSConstraint, active=True)
    ]
    rest: dict[str, Any] = {"name": block.name, "ordered_sets": ordered_sets}
    if (goal := next(block.component_data_objects(pyomo.Objective, active=True), None)) is not None:
        form = generate_standard_repn(goal.expr, quadratic=False)
        if form.is_linear():
            terms = zip(form.linear_vars, form.linear_coefs, strict=True)
            rest["objectives"] = [builder.objective(goal.name, terms, form.constant)]
            rest["maximize"] = not goal.is_minimizing()
        else:
            rest["warnings"] = ["the objective is not linear, and is left out"]
    model = builder.finish(**rest)
    _relax_indicators(model, switches)
    return model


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
        a=_sparse(joined(entries), joined(rows, int), joined(cols, int), shape),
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
    _relax_indicators(model, switches)
    _relax_semicontinuous(model, np.flatnonzero(joined(semicontinuous, bool)).tolist())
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
    _relax_semicontinuous(
        model, np.flatnonzero(is_among(kind.kSemiContinuous, kind.kSemiInteger)).tolist()
    )
    return model


_CONVERTERS = {
    ("pulp", "LpProblem"): _from_pulp,
    ("pyomo", "BlockData"): _from_pyomo,
    ("pyomo", "_BlockData"): _from_pyomo,
    ("linopy", "Model"): _from_linopy,
    ("highspy", "_Highs"): _from_highspy,
    ("highspy", "HighsLp"): _from_highspy,
    ("highspy", "HighsModel"): _from_highspy,
}


def from_tool(source: Any) -> LinearModel | None:
    """None if `source` is not a model of one of the tools."""
    for kind in type(source).__mro__:
        if convert := _CONVERTERS.get((kind.__module__.partition(".")[0], kind.__name__)):
            return convert(source)
    return None
