"""Matrices, vectors and linear models in files. Readers take gzip; writers use it for ".gz"."""

import dataclasses
import os
import warnings
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from feasor import _core
from feasor._arrays import MatrixLike, Reals
from feasor._errors import refusal
from feasor._model import LinearModel, model_from_fields
from feasor._modelling_tools import from_tool

Path: TypeAlias = str | os.PathLike[str]
ModelLike: TypeAlias = Any
"""A `LinearModel`, the path of an MPS or LP file, or a model of PuLP, Pyomo, linopy or highspy."""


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
    # The reader says last that integers are relaxed, which is for each solve to decide.
    if model.integer.any():
        model.warnings.pop()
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
        return _read(source, None)
    model = from_tool(source)
    pass_on(model.warnings if model else [], depth=3)
    return model


def to_model(source: ModelLike) -> LinearModel:
    """Converts a model of PuLP, Pyomo, linopy or highspy, or reads one from a path."""
    model = model_or_none(source)
    if model is None:
        raise refusal("model", f"is a {type(source).__name__}, which is no linear model")
    return model


def checked(source: ModelLike) -> LinearModel:
    """The model with well-formed matrices, which the compiled module copies without a check."""
    import scipy.sparse

    def well_formed(matrix: Any) -> Any:
        stored = scipy.sparse.csr_array(matrix)
        stored.check_format()
        return stored

    model = to_model(source)
    objectives = [
        item
        if item.quadratic is None
        else dataclasses.replace(item, quadratic=well_formed(item.quadratic))
        for item in model.objectives
    ]
    return dataclasses.replace(model, a=well_formed(model.a), objectives=objectives)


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
