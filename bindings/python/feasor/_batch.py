"""Many small projections of one shape."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from feasor import _core
from feasor._arrays import Reals, output, reals
from feasor._errors import refusal
from feasor._result import Status

# `Status` has the library's order.
STATUSES = np.array(list(Status), dtype=object)
ROW_PARTS = ("row_lower", "row_upper")
COLUMN_PARTS = ("points", "lower", "upper", "weights")


@dataclass(eq=False, repr=False, kw_only=True)
class ProjectBatchResult:
    """Each array has one problem after another along its first axis."""

    x: Reals
    status: NDArray[Any]
    """A `Status` for each problem, so that `result.status == "solved"` is an array of flags."""
    multipliers: Reals
    """The rows' and then the bounds'. Under `infeasible` they are a certificate."""
    solved: int
    """How many have that status."""
    seconds: float
    threads: int

    @property
    def statuses(self) -> NDArray[Any]:
        """`status`, by its name in C++."""
        return self.status

    def __repr__(self) -> str:
        return f"{self.solved} of {len(self.x)} problems solved in {self.seconds:.3g} s"


def _shape_of_batch(a: Reals | None, parts: dict[str, Reals]) -> tuple[int, int, int]:
    """The number of problems, and the rows and the columns of each."""
    if a is not None and a.ndim not in (2, 3):
        raise refusal("a", f"has the shape {a.shape}; it must be a matrix, or a stack of them")
    counts = [len(a)] if a is not None and a.ndim == 3 else []
    counts += [len(part) for part in parts.values() if part.ndim == 2]
    count = counts[0] if counts else 1
    if a is not None:
        return count, a.shape[-2], a.shape[-1]
    for name, part in parts.items():
        if name in COLUMN_PARTS and part.ndim > 0:
            return count, 0, part.shape[-1]
    raise refusal("points", "must give the length of x, since there is no matrix")


def project_batch(
    a: ArrayLike | None = None,
    *,
    points: ArrayLike | None = None,
    row_lower: ArrayLike | None = None,
    row_upper: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    tolerance: float | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    threads: int | None = None,
    out: Reals | None = None,
) -> ProjectBatchResult:
    """Solves dense problems of one shape as `project` would, spread over the threads.

    The problems lie along a leading axis. A part without that axis, or a number, is shared by all.

    Args:
        a: Of the shape (problems, rows, columns), or (rows, columns).
        points: Of the shape (problems, columns), or (columns,). Likewise the others.
        time_limit: For all together. A problem that it leaves untried gets its point, clipped.
        out: Receives x, and may be `points`.
    """
    arguments = locals().copy()
    matrices = None if a is None else reals(a, "a")
    parts = {
        name: reals(arguments[name], name)
        for name in COLUMN_PARTS + ROW_PARTS
        if arguments[name] is not None
    }
    count, rows, cols = _shape_of_batch(matrices, parts)
    for name, part in parts.items():
        size = rows if name in ROW_PARTS else cols
        if part.shape not in ((), (size,), (count, size)):
            raise refusal(
                name, f"has the shape {part.shape}; it must have {(count, size)} or {(size,)}"
            )
        arguments[name] = part.ravel() if part.ndim > 0 else float(part)
    x = np.empty((count, cols)) if out is None else output(out, "out")
    if x.shape != (count, cols):
        raise refusal("out", f"has the shape {x.shape}; it must have {(count, cols)}")
    codes, multipliers = np.empty(count, np.int32), np.empty((count, rows + cols))
    arguments |= {"a": np.empty(0) if matrices is None else matrices.ravel()}
    arguments |= {"count": count, "rows": rows, "cols": cols}
    fields = _core.project_batch(
        arguments | {"x": x, "statuses": codes, "multipliers": multipliers}
    )
    return ProjectBatchResult(x=x, status=STATUSES[codes], multipliers=multipliers, **fields)
