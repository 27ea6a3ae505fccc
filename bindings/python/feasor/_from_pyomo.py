"""A model of Pyomo's as a `LinearModel`."""

import math
from typing import Any

import numpy as np

from feasor._builder import Builder, interval, relax_indicators
from feasor._errors import Error
from feasor._model import LinearModel

# The components that are read, or that constrain nothing. Any other would be lost in silence.
PYOMO_COMPONENTS = {
    *("Disjunct", "Disjunction"),
    *("Block", "Constraint", "Objective", "SOSConstraint", "Var"),
    *("BooleanVar", "BuildAction", "BuildCheck", "ContinuousSet", "Expression", "ExternalFunction"),
    *("Param", "Port", "RangeSet", "Set", "SetOf", "Suffix"),
}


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
    lower, upper = interval(lower, upper)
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


def _form_of(row: Any, stand_ins: dict[int, Any]) -> Any:
    """Its linear form, or else its quadratic one, or else None.

    Pyomo reads a fixed variable as a number. A free stand-in keeps it in the row, so that a
    conflict can name it, unless the row is of a lower degree because it is fixed.
    """
    from pyomo.core.expr import replace_expressions
    from pyomo.repn import generate_standard_repn

    bodies = [replace_expressions(row.body, stand_ins), row.body] if stand_ins else [row.body]
    for quadratic in (False, True):
        for body in bodies:
            if (form := generate_standard_repn(body, quadratic=quadratic)).nonlinear_expr is None:
                return form
    return None


def _add_pyomo_rows(
    builder: Builder, block: Any, stand_ins: dict[int, Any], conditional: bool = False
) -> list[int]:
    """Returns the numbers of those that are kept. A conditional one must be linear for that."""
    import pyomo.core as pyomo

    numbers = []
    for row in block.component_data_objects(pyomo.Constraint, active=True):
        form = _form_of(row, stand_ins)
        if form is None or (conditional and not form.is_linear()):
            builder.set_aside(row.name)
            continue
        numbers.append(len(builder.rows))
        lower, upper = interval(row.lb, row.ub)
        terms = zip(form.linear_vars, form.linear_coefs, strict=True)
        builder.add_row(row.name, terms, lower - form.constant, upper - form.constant)
        products = zip(form.quadratic_vars, form.quadratic_coefs, strict=True)
        builder.add_products((u, v, value) for (u, v), value in products)
    return numbers


def _add_disjunctions(
    builder: Builder, block: Any, stand_ins: dict[int, Any]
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
        rows = _add_pyomo_rows(builder, disjunct, stand_ins, conditional=True)
        switches += [(row, col, True) for row in rows]
    for choice in block.component_data_objects(Disjunction, active=True):
        terms = [(disjunct.binary_indicator_var, 1.0) for disjunct in choice.disjuncts]
        builder.add_row(choice.name, terms, 1, 1 if choice.xor else math.inf)
    return switches


def from_pyomo(block: Any) -> LinearModel:
    """A fixed variable stays a column, with equal bounds."""
    import pyomo.core as pyomo
    from pyomo.repn import generate_standard_repn

    if not block.is_constructed():
        raise Error("the Pyomo model is abstract; pass the result of create_instance()")
    kinds = {kind.__name__ for kind in block.collect_ctypes(active=True)}
    if unread := kinds - PYOMO_COMPONENTS:
        raise Error(f"the Pyomo model has a {min(unread)}; transform it into linear rows first")

    builder = Builder(_describe_pyomo_variable, id)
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
    relax_indicators(model, switches)
    return model
