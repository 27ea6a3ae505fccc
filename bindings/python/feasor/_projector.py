"""Many projections onto a set that may drift."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from feasor import _core
from feasor._arrays import Indices, MatrixLike, Reals, output, reals
from feasor._errors import refusal
from feasor._files import ModelLike
from feasor._model import Constraint
from feasor._project import Method, Preconditioner, ProjectResult
from feasor._result import Callback
from feasor._solve import run, solve
from feasor._system import unpack_model


def _in_library_order(a: Any) -> tuple[Any, Indices | None]:
    """The matrix in a layout that the library reads in place, and where its entries came from."""
    if a is None:
        return None, None
    if not hasattr(a, "tocsr"):
        return np.asarray(reals(a, "a"), order="C"), None
    if a.format != "coo" or a.ndim != 2:
        return a, None
    import scipy.sparse

    # SciPy's own conversion would add up the repeated entries.
    order = np.argsort(a.row, kind="stable")
    offsets = np.r_[0, np.cumsum(np.bincount(a.row, minlength=a.shape[0]))]
    return scipy.sparse.csr_array((a.data[order], a.col[order], offsets), shape=a.shape), order


class Projector:
    """Projects many points onto a set that may drift, and pays for the set-up once.

    Each projection starts from the last answer's multipliers, active set and factor. It takes the
    arguments of `project`, and copies their arrays. The limits hold for each projection. Threads
    that share one take turns.
    """

    def __init__(
        self,
        a: MatrixLike | ModelLike | None = None,
        *,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        constraints: Sequence[Constraint] | None = None,
        variables: int | None = None,
        weights: ArrayLike | None = None,
        method: Method | None = None,
        tolerance: float | None = None,
        time_limit: float | None = None,
        max_iterations: int | None = None,
        threads: int | None = None,
        seed: int | None = None,
        preconditioner: Preconditioner | None = None,
    ) -> None:
        arguments = unpack_model({key: value for key, value in locals().items() if key != "self"})
        arguments["threads"] = threads or _core.default_threads()
        a, self._order = _in_library_order(arguments["a"])
        self._dense_shape = a.shape if isinstance(a, np.ndarray) else None
        self._projector = run(_core.Projector, arguments | {"a": a})
        # `solve` reads the size of the sets and the names from these.
        kept = ("constraints", "row_names", "column_names")
        self._arguments = {key: arguments[key] for key in kept if key in arguments}

    def project(
        self,
        point: ArrayLike,
        start_multipliers: ArrayLike | None = None,
        *,
        callback: Callback | None = None,
        progress: bool = False,
        out: Reals | None = None,
    ) -> ProjectResult:
        """Finds the point of the set that is nearest to `point`.

        With `out`, which may be the point, x is written there, and the result's `multipliers` and
        `contacts` are empty.
        """
        arguments = self._arguments | locals()
        if out is None:
            return solve(self._projector.project, arguments, ProjectResult)
        if start_multipliers is not None:
            raise refusal("out", "cannot go with start_multipliers")
        output(out, "out")
        result = solve(self._projector.project, arguments, ProjectResult)
        result.x = out
        return result

    def update(
        self,
        *,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        values: ArrayLike | None = None,
    ) -> None:
        """Changes the parts that are given. Bad data raise an `Error`, and change nothing.

        Args:
            values: The entries of `a`: a dense matrix of its shape, or its `data` if it is CSR,
                CSC or COO. For another sparse format, they are those of `a.tocsr()`.
        """
        arguments = locals().copy()
        if values is not None:
            arguments["values"] = self._entries(values)
        self._projector.update(arguments)

    def reset(self) -> None:
        """Forgets the last answer, so that the next is what a new projector would give."""
        self._projector.reset()

    def _entries(self, values: Any) -> Reals:
        if hasattr(values, "tocsr"):
            raise refusal("values", "is a sparse matrix; give its array of entries, .data")
        entries = reals(values, "values")
        if entries.shape == self._dense_shape:
            return entries.ravel()
        if self._order is not None and entries.shape == self._order.shape:
            return entries[self._order]
        return entries
