"""Users' values as arrays that the library can read in place. The compiled module calls these."""

import dataclasses
from decimal import Decimal
from numbers import Real
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import ArrayLike, NDArray

from feasor._errors import Culprit, Error, refusal


class SparseMatrix(Protocol):
    """Any of SciPy's sparse arrays and matrices."""

    def tocsr(self) -> Any:
        """The same matrix, stored by rows."""


class Operator(Protocol):
    """A matrix that is known by its products, such as SciPy's `LinearOperator`."""

    @property
    def shape(self) -> tuple[int, int]:
        """Its rows and columns."""

    def matvec(self, x: Any, /) -> Any:
        """A·x"""

    def rmatvec(self, y: Any, /) -> Any:
        """Aᵀ·y"""


MatrixLike: TypeAlias = ArrayLike | SparseMatrix
Reals: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]

# In the order of the library's `Layout`.
CSR, CSC, ROW_MAJOR, COLUMN_MAJOR = range(4)
SPARSE_LAYOUTS = {"csr": CSR, "csc": CSC}
REAL = np.dtype(np.float64)
INDEX_TYPES = (np.dtype(np.int32), np.dtype(np.int64))


def _as_array(value: Any, name: str) -> NDArray[Any]:
    if type(value) is np.ndarray:
        return value
    if value is None:
        raise refusal(name, "is None; it must hold numbers")
    if np.ma.is_masked(value):
        raise refusal(name, "has masked entries; fill them first")
    if hasattr(value, "toarray"):
        value = value.toarray()
    try:
        given = np.asarray(value)
    except ValueError as error:
        raise refusal(name, "has rows of different lengths") from error
    if given.ndim > 1 and isinstance(value, list | tuple) and any(map(np.ma.is_masked, value)):
        raise refusal(name, "has masked entries; fill them first")
    return given


def reals(value: Any, name: str) -> Reals:
    """Doubles of any shape and stride, copied only if they are something else."""
    given = _as_array(value, name)
    if given.dtype == REAL and given.flags.aligned:
        return given
    if given.dtype.kind not in "biufO":
        raise refusal(name, f"has entries of type {given.dtype}; they must be real numbers")
    if given.dtype.kind == "O":
        # NumPy would parse text, and drop an imaginary part. None becomes NaN.
        for kind in set(map(type, given.flat)) - {type(None)}:
            if not issubclass(kind, Real | Decimal | np.bool_):
                verb = "holds" if given.ndim > 0 else "is"
                raise refusal(
                    name, f"{verb} a {kind.__name__}, where an array of real numbers is needed"
                )
    try:
        return given.astype(REAL)
    except (TypeError, ValueError, OverflowError) as error:
        raise refusal(name, f"must hold real numbers: {error}") from error


def _flat(given: NDArray[Any], name: str) -> NDArray[Any]:
    if given.ndim > 1 and given.size not in given.shape:
        raise refusal(name, f"has the shape {given.shape}; it must be a vector")
    return given.ravel()


def array(value: Any, name: str) -> Reals:
    """A contiguous vector. A number is a vector of one entry."""
    return _flat(reals(value, name), name)


def vector(value: Any, name: str) -> Reals | float:
    """A contiguous vector, or one number that stands for all entries."""
    if type(value) is float:
        return value
    given = reals(value, name)
    return float(given) if given.ndim == 0 else _flat(given, name)


def output(value: Any, name: str) -> Reals:
    """The array itself, if the library can write into it."""
    if type(value) is not np.ndarray or value.dtype != REAL or not value.flags.carray:
        raise refusal(name, "must be a contiguous, writable NumPy array of float64")
    return value


def indices(value: Any, name: str) -> NDArray[Any]:
    """A contiguous vector of 32-bit or 64-bit integers."""
    given = _as_array(value, name)
    if given.dtype not in INDEX_TYPES or not given.flags.aligned:
        if given.size > 0 and given.dtype.kind not in "iu":
            raise refusal(name, f"has entries of type {given.dtype}; they must be integers")
        given = given.astype(np.int64)
    return _flat(given, name)


def flags(value: Any, name: str) -> Flags:
    """A contiguous vector of Booleans. A list of indices is not taken for one."""
    given = _as_array(value, name)
    if given.dtype.kind != "b" and not np.isin(given, (0, 1)).all():
        raise refusal(name, "must hold True or False for each entry")
    return _flat(given.astype(np.bool_, copy=False), name)


def _sparse_parts(matrix: Any, shape: tuple[int, int]) -> tuple[Any, ...]:
    """The compiled module passes the three arrays through `array` and `indices` if they need it."""
    layout = SPARSE_LAYOUTS.get(matrix.format)
    if layout is None:
        matrix, layout = matrix.tocsr(), CSR
    entries, offsets, places = matrix.data, matrix.indptr, matrix.indices
    # SciPy may keep spare room behind the entries.
    if (count := offsets.item(-1)) != len(entries):
        entries, places = entries[:count], places[:count]
    return layout, *shape, 0, entries, offsets, places


def _dense_parts(matrix: Reals) -> tuple[Any, ...]:
    for layout, lines in ((ROW_MAJOR, matrix), (COLUMN_MAJOR, matrix.T)):
        count, length = lines.shape
        if lines.flags.c_contiguous:
            return layout, *matrix.shape, length, lines.ravel()
        # A block of a larger array has contiguous lines with gaps between them.
        stride = lines.strides[0] // REAL.itemsize
        if lines.strides[1] == REAL.itemsize and stride >= length:
            span = as_strided(lines, ((count - 1) * stride + length,), (REAL.itemsize,))
            return layout, *matrix.shape, stride, span
    return _dense_parts(np.ascontiguousarray(matrix))


def to_parts(matrix: Any, name: str) -> tuple[Any, ...]:
    """(layout, rows, columns, stride, values), and the offsets and indices of a sparse one."""
    is_sparse = hasattr(matrix, "tocsr")
    if not is_sparse:
        matrix = reals(matrix, name)
    if len(shape := matrix.shape) != 2:
        raise refusal(name, f"has the shape {shape}; it must be a matrix")
    return _sparse_parts(matrix, shape) if is_sparse else _dense_parts(matrix)


def from_parts(
    layout: int, rows: int, cols: int, stride: int, values: Reals, offsets: Indices, places: Indices
) -> Any:
    """The matrix that the library describes so."""
    if layout in (CSR, CSC):
        import scipy.sparse

        kind = scipy.sparse.csr_array if layout == CSR else scipy.sparse.csc_array
        return kind((values, places, offsets), shape=(rows, cols))
    # The library's own dense matrices have no gaps.
    assert values.size == rows * cols, stride
    return values.reshape((rows, cols), order="C" if layout == ROW_MAJOR else "F")


def shape_of(matrix: Any) -> tuple[int, int]:
    """That of anything that `to_parts` takes. None is a matrix without rows."""
    if matrix is None:
        return 0, 0
    shape = getattr(matrix, "shape", ())
    rows, cols = shape if len(shape) == 2 else to_parts(matrix, "a")[1:3]
    return rows, cols


def fields(record: Any, name: str) -> dict[str, Any]:
    """Those of a dataclass."""
    if hasattr(record, "project"):
        raise refusal(name, "is a set; wrap it as Constraint(set=...)")
    if not dataclasses.is_dataclass(record):
        raise refusal(name, f"is a {type(record).__name__}; it must be one of feasor's dataclasses")
    return vars(record)


def stated(owner: Any, name: str) -> Any:
    """What a user's set or function says of itself, by an attribute or a method."""
    value = getattr(owner, name, None)
    return value() if callable(value) else value


def library_error(message: str, culprits: list[dict[str, Any]]) -> Error:
    """The exception for one of the library's."""
    return Error(message, [Culprit(**culprit) for culprit in culprits])
