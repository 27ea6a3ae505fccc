"""The matrices of the scaling runs and of meshes, and the columns that compare their rows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from harness import Bench, Row


def sizes(bench: Bench) -> tuple[int, int, int]:
    """The rows of the matrices. Under weak scaling, each thread gets the middle size."""
    usual = 5_000, 50_000, 500_000
    return bench.pick(usual, usual, (500, 1_000, 2_000))


@dataclass
class Shape:
    source: str
    rows: int
    cols: int
    threads: list[int]
    scaling: str = "strong"

    def words(self) -> tuple[str, int, int]:
        return self.source, self.rows, self.cols

    def columns(self) -> Row:
        return {
            "scaling": self.scaling,
            "matrix": self.source,
            "rows": self.rows,
            "cols": self.cols,
        }


def shapes(bench: Bench) -> Iterator[Shape]:
    """The user's matrices, or else each size on all thread counts and then rows for each thread."""
    _, middle, largest = sizes(bench)
    for path in bench.matrices:
        size = bench.run("info", path)
        yield Shape(str(path.resolve()), size["rows"], size["cols"], bench.thread_counts)
    for source in () if bench.matrices else ("sparse", "banded"):
        for rows in sizes(bench):
            yield Shape(source, rows, rows // 10, bench.thread_counts)
        if source == "sparse" and not bench.quick:
            yield Shape(source, largest, middle // 10, bench.thread_counts, "strong, narrow")
        for threads in bench.thread_counts:
            yield Shape(source, middle * threads, middle // 10, [threads], "weak")


def on_one_thread(rows: list[Row], row: Row, name: str) -> Row:
    """The row that this one's speed-up or efficiency is measured against."""
    keys = [name, "scaling", "matrix", "cols"] + ["rows"] * (row["scaling"] != "weak")
    return next(r for r in rows if r["threads"] == 1 and all(r[key] == row[key] for key in keys))


def add_gains(rows: list[Row], name: str, time: str) -> None:
    """Under weak scaling the work grows with the threads, so a constant time is a full gain."""
    for row in rows:
        base, work = (
            on_one_thread(rows, row, name),
            row["threads"] if row["scaling"] == "weak" else 1,
        )
        row["gain"] = work * base[time] / row[time] if base[time] and row[time] else None


def differences(side: int, dimensions: int) -> sp.csr_array:
    """A row for each pair of neighbours on a square or cubic grid."""
    nodes = np.arange(side**dimensions).reshape((side,) * dimensions)
    ends = [
        np.concatenate([np.delete(nodes, cut, axis).ravel() for axis in range(dimensions)])
        for cut in (-1, 0)
    ]
    count = len(ends[0])
    entries = np.tile([-1.0, 1.0], count), np.c_[ends[0], ends[1]].ravel(), 2 * np.arange(count + 1)
    return sp.csr_array(entries, shape=(count, nodes.size))
