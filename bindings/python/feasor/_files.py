"""Matrices, vectors and linear models in files. Readers take gzip; writers use it for ".gz"."""

import dataclasses
import os
import warnings
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from feasor import _core
from feasor._arrays import MatrixLike, Reals
from feasor._constraints import Path, read_problem
from feasor._errors import refusal
from feasor._model import LinearModel, QuadraticRow, model_from_fields, require_plain
from feasor._modelling_tools import from_tool

ModelLike: TypeAlias = Any
"""A `LinearModel`, the path of an MPS, LP or JSON file, or a model that `to_model` converts."""


def read_matrix(path: Path, *, threads: int | None = None) -> Any:
    """Reads Matrix Market: an `array` file as a NumPy array, a `coordinate` one as a sparse one."""
    return _core.read_matrix(locals())


def read_vector(path: Path, *, threads: int | None = None) -> Reals:
    """Reads a Matrix Market file with one column or one row."""
    values: Reals = _core.read_vector(locals())
    return values


def write_matrix(path: Path, matrix: MatrixLike) -> None:
    """Writes a Matrix Market file that reads back to the same bits."""
    _core.write_matrix(locals())


def write_vector(path: Path, vector: ArrayLike) -> None:
    """Writes a Matrix Market file with one column."""
    _core.write_vector(locals())


def pass_on(messages: list[str], depth: int = 2) -> None:
    """Issues the library's warnings as Python's, in the name of the user, `depth` calls up."""
    for message in messages:
        warnings.warn(message, stacklevel=depth + 2)


def _read(path: Path, format: str | None) -> LinearModel:
    model = model_from_fields(_core.read_model(locals()))
    # The reader says last what is relaxed. For integers and quadratic rows, each solve decides.
    if model.integer.any():
        model.warnings.pop()
    if model.quadratic_rows and format != "json":
        logic = model.semicontinuous, model.ordered_sets, model.indicators
        del model.warnings[-1 - sum(map(bool, logic))]
    pass_on(model.warnings)
    return model


def read_model(path: Path) -> LinearModel:
    """Reads an MPS or an LP file, told apart by how it begins."""
    return _read(path, None)


def read_mps(path: Path) -> LinearModel:
    """Reads free or fixed MPS."""
    return _read(path, "mps")


def read_lp(path: Path) -> LinearModel:
    """Reads CPLEX's LP format, as modelling tools write it."""
    return _read(path, "lp")


def model_or_none(source: Any) -> LinearModel | None:
    """None if `source` is not a `ModelLike`."""
    if isinstance(source, LinearModel):
        return source
    if isinstance(source, str | os.PathLike):
        if os.fspath(source).removesuffix(".gz").endswith(".mtx"):
            raise refusal("model", f"is {source}; read a matrix with read_matrix")
        if os.fspath(source).removesuffix(".gz").endswith(".json"):
            constraints = read_problem(source).constraints
            return dataclasses.replace(_read(source, "json"), constraints=constraints)
        return _read(source, None)
    model = from_tool(source)
    pass_on(model.warnings if model else [], depth=3)
    return model


def to_model(source: ModelLike) -> LinearModel:
    """Converts a model of PuLP, Pyomo, linopy, highspy, PySCIPOpt or CVXPY, or reads a file."""
    model = model_or_none(source)
    if model is None:
        raise refusal("model", f"is a {type(source).__name__}, which is no linear model")
    return model


def _well_formed(matrix: Any) -> Any:
    import scipy.sparse

    stored = scipy.sparse.csr_array(matrix)
    stored.check_format()
    return stored


def checked_quadratic_rows(model: LinearModel) -> list[QuadraticRow]:
    """As `checked` has them."""
    return [
        dataclasses.replace(row, products=_well_formed(row.products))
        for row in model.quadratic_rows
    ]


def checked(source: ModelLike) -> LinearModel:
    """The model with well-formed matrices, which the compiled module copies without a check."""
    model = to_model(source)
    require_plain(model, "a model file", quadratic=True)
    objectives = [
        item
        if item.quadratic is None
        else dataclasses.replace(item, quadratic=_well_formed(item.quadratic))
        for item in model.objectives
    ]
    return dataclasses.replace(
        model,
        a=_well_formed(model.a),
        objectives=objectives,
        quadratic_rows=checked_quadratic_rows(model),
    )


def _write(path: Path, source: ModelLike, format: str | None) -> None:
    if not isinstance(path, str | bytes | os.PathLike):
        raise refusal(
            "path", f"is a {type(path).__name__}; the path comes first, and then the model"
        )
    pass_on(_core.write_model({"path": path, "model": checked(source), "format": format}))


def write_model(path: Path, model: ModelLike) -> None:
    """Writes LP if the name ends in ".lp" or ".lp.gz", and otherwise MPS."""
    _write(path, model, None)


def write_mps(path: Path, model: ModelLike) -> None:
    """Writes free MPS, and warns of names that it changes for the sake of other readers."""
    _write(path, model, "mps")


def write_lp(path: Path, model: ModelLike) -> None:
    """Writes the LP format, and warns of each kind of thing that it cannot hold."""
    _write(path, model, "lp")
