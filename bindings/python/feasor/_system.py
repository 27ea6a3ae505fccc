"""Turns a model, and rows given by name, into the arrays that the library takes."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from feasor import _core
from feasor._arrays import Flags, flags, indices, shape_of, vector
from feasor._errors import Error, refusal
from feasor._files import checked_quadratic_rows, model_or_none
from feasor._model import LinearModel, require_plain
from feasor._solve import Arguments

Rows: TypeAlias = str | Iterable[str] | ArrayLike
"""Names or patterns such as "balance*", indices, or True or False for each row."""
Weights: TypeAlias = ArrayLike | Mapping[str, float] | Mapping[int, float]

SYSTEM = ("row_lower", "row_upper", "lower", "upper")
OF_ROWS = ("row_lower", "row_upper", "hard")
OF_COLUMNS = ("lower", "upper", "integer", "point", "start", "x")


def _by_name(value: Any) -> Mapping[Any, Any] | None:
    """A mapping, or a pandas Series whose index is text, as a mapping. Otherwise None."""
    if (
        hasattr(value, "to_dict")
        and value.ndim == 1
        and any(isinstance(key, str) for key in value.index)
    ):
        return dict(value.items())
    return value if isinstance(value, Mapping) else None


def _align_by_name(arguments: Arguments, model: LinearModel) -> None:
    """Puts vectors that are given by name into the model's order."""
    # The weights of `maxfs` are those of the rows, and may be patterns. Those of `project` are not.
    of_columns = OF_COLUMNS if "hard" in arguments else (*OF_COLUMNS, "weights")
    for fields, names in ((OF_ROWS, model.row_names), (of_columns, model.column_names)):
        for field in fields:
            if (given := _by_name(arguments.get(field))) is None:
                continue
            if odd := set(given) ^ set(names):
                raise refusal(
                    field, f"must have just the model's names, and differs in {min(odd, key=str)!r}"
                )
            arguments[field] = [given[name] for name in names]


def unpack_model(arguments: Arguments) -> Arguments:
    """If "a" is a model, puts its arrays and names in its place. The caller's own bounds win."""
    source, integer = arguments["a"], arguments.get("integer")
    if isinstance(arguments.get("groups"), str):
        arguments["groups"] = [arguments["groups"]]
    is_matrix = source is None or type(source) is np.ndarray or hasattr(source, "tocsr")
    if is_matrix and integer is None:
        return arguments
    model = None if is_matrix else model_or_none(source)
    if isinstance(integer, bool | np.bool_):
        arguments["integer"] = None
        if integer and source is None:
            raise refusal("integer", "needs plain rows, and there are none")
        if integer and model is None:
            arguments["integer"] = np.full(shape_of(source)[1], True)
        elif integer and model is not None:
            unmarked = np.full(len(model.column_names), False)
            arguments.update(integer=model.integer if len(model.integer) else unmarked, logic=model)
    if model is None:
        return arguments
    _align_by_name(arguments, model)
    arguments.update({name: getattr(model, name) for name in SYSTEM if arguments[name] is None})
    relaxed_integers = np.count_nonzero(model.integer) if arguments.get("integer") is None else 0
    others = len(model.semicontinuous), len(model.ordered_sets), len(model.indicators)
    arguments.update(
        a=model.a,
        row_names=list(model.row_names),
        column_names=list(model.column_names),
        relaxed=[relaxed_integers, *others],
        allow_crossed_bounds=True,
    )
    if "logic" in arguments and any(others):
        arguments["row_names"] += _core.name_further_rows(arguments)
        arguments["relaxed"] = [0, 0, 0, 0]
    if "groups" in arguments:
        _add_curved_rows(arguments, model)
    else:
        require_plain(model, "this call")
    return arguments


def _add_curved_rows(arguments: Arguments, model: LinearModel) -> None:
    """For the calls that take groups, and with them every kind of constraint."""
    constraints = [*model.constraints, *(arguments["constraints"] or ())]
    arguments["row_names"] += [
        item.name or f"constraints[{k}]" for k, item in enumerate(constraints)
    ]
    counts = arguments.get("minimize") in (None, "count")
    arguments.update(
        model_name=model.name,
        quadratic_rows=checked_quadratic_rows(model),
        nonlinear_rows=model.nonlinear_rows,
        constraints=constraints,
        groups=[*(arguments["groups"] or ()), *(model.groups if counts else ())],
    )
    _weigh_bounds_by_name(arguments)


def _weigh_bounds_by_name(arguments: Arguments) -> None:
    if (named := _by_name(arguments.get("bound_weights"))) is None:
        return
    weights = np.full(len(arguments["column_names"]), np.inf)
    matches = _matching(arguments, list(named), "bound_weights", "column")
    for columns, key in zip(matches, named, strict=True):
        weights[columns] = _one_number(named, key, "bound_weights")
    arguments["bound_weights"] = weights


def _one_number(named: Mapping[Any, Any], key: Any, field: str) -> float:
    if not isinstance(value := vector(named[key], field), float):
        raise refusal(field, f"has {named[key]!r} for {key!r}; it must be one number")
    return value


def _further_rows(arguments: Arguments) -> int:
    """Those of the logic and the convex sets, which an array may leave out."""
    logic = arguments.get("logic")
    of_logic = 0 if logic is None else len(logic.semicontinuous) + len(logic.ordered_sets)
    return of_logic + len(arguments.get("constraints") or ())


def _count_rows(arguments: Arguments) -> int:
    if arguments.get("sets") is not None:
        arguments["sets"] = list(arguments["sets"])
    return shape_of(arguments["a"])[0] + len(arguments.get("sets") or ()) + _further_rows(arguments)


def _matching(
    arguments: Arguments, patterns: list[Any], field: str, kind: str = "row"
) -> list[Any]:
    """For each name or pattern, its rows or its columns."""
    if "row_names" not in arguments:
        raise refusal(field, "names rows, but a matrix has no names; give them by position")
    names = arguments[f"{kind}_names"]
    # A whole name is looked up, since matching each as a pattern would take quadratic time.
    rows: dict[Any, Any] = {name: row for row, name in reversed(list(enumerate(names)))}
    others = [pattern for pattern in patterns if pattern not in rows]
    try:
        matched = _core.match_names(
            {"names": names, "patterns": others, "field": field, "kind": kind}
        )
    except Error as error:
        for pattern in others:
            if any(name.startswith(f"{pattern}[") for name in names):
                raise refusal(
                    field, f"has {pattern!r}, which is indexed; write '{pattern}[*]'"
                ) from error
        raise
    rows.update(zip(others, matched, strict=True))
    return [rows[pattern] for pattern in patterns]


def _positions(items: list[Any], count: int, field: str) -> Any:
    """The items as indices among `count` rows."""
    rows = indices(items, field)
    if (outside := rows[(rows < 0) | (rows >= count)]).size > 0:
        raise refusal(field, f"has the index {outside[0]}, but there are {count} rows")
    return rows


def select_rows(arguments: Arguments, field: str) -> Flags:
    """For each row, whether the argument `field`, which is `Rows`, includes it."""
    given, count = arguments[field], _count_rows(arguments)
    if isinstance(given, Mapping):
        raise refusal(field, "is a mapping; give a list of names, of indices or of flags")
    is_one = isinstance(given, str) or not np.iterable(given)
    items = [given] if is_one else list(given)
    chosen = np.full(count, False)
    if any(isinstance(item, str) for item in items):
        for rows in _matching(arguments, items, field):
            chosen[rows] = True
    elif np.asarray(items).dtype == np.bool_:
        if len(items) not in (count, count - _further_rows(arguments)):
            raise refusal(field, f"has {len(items)} entries, but there are {count} rows")
        chosen[: len(items)] = flags(items, field)
    else:
        rows = _positions(items, count, field)
        if len(np.unique(rows)) < len(rows):
            raise refusal(field, "repeats an index; write flags as True and False")
        chosen[rows] = True
    return chosen


def merge_weights(arguments: Arguments) -> None:
    """Makes "weights" an array if they are given by name, with infinity for the "hard" rows."""
    given = arguments["weights"]
    named = _by_name(given)
    if arguments["hard"] is None and named is None:
        return
    weights = np.ones(_count_rows(arguments))
    if named is not None:
        patterns = [key for key in named if isinstance(key, str)]
        matched = iter(_matching(arguments, patterns, "weights") if patterns else ())
        for key in named:
            value = _one_number(named, key, "weights")
            is_text = isinstance(key, str)
            weights[next(matched) if is_text else _positions([key], len(weights), "weights")] = (
                value
            )
    elif given is not None:
        values = vector(given, "weights")
        length = len(weights) if isinstance(values, float) else len(values)
        if length not in (len(weights), len(weights) - _further_rows(arguments)):
            raise refusal("weights", f"has {length} entries, but there are {len(weights)} rows")
        weights[:length] = values
    if arguments["hard"] is not None:
        weights[select_rows(arguments, "hard")] = np.inf
    arguments["weights"] = weights


def find_index(arguments: Arguments, field: str, names: str) -> None:
    """Replaces the argument `field` by its index in the argument `names`, if it is a name."""
    if arguments[field] is None:
        raise refusal(field, "is None; it must be a name or an index")
    if isinstance(name := arguments[field], str):
        if name not in arguments.get(names, ()):
            raise refusal(field, f"is {name!r}, which is not among the model's {names}")
        arguments[field] = arguments[names].index(name)
