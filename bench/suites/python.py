"""What the Python package adds to a call: time on a tiny problem, and memory on a large one."""

import timeit
import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from harness import Bench, Row, package, pinned

MICROSECONDS = 1e6
BATCHES, CALLS = 10, 100


def small_calls(bench: Bench, feasor: Any) -> Iterator[Row]:
    """The two languages take turns, and each has the mean of its fastest batch of calls."""
    random = np.random.default_rng(0)
    dense, b = random.standard_normal((10, 10)), random.standard_normal(10)
    files = bench.scratch / "a.mtx", bench.scratch / "b.mtx"
    feasor.write_vector(files[1], b)
    for family, a, side in (
        ("maxfs", dense, "row_upper"),
        ("maxfs", sp.csr_array(dense), "row_upper"),
        ("project", dense, "row_upper"),
        ("minimize", dense, "b"),
    ):
        feasor.write_matrix(files[0], a)
        call = partial(getattr(feasor, family), a, **{side: b})
        native, wrapped = [], []
        for _ in range(bench.pick(10, 3, 1)):
            native.append(float(pinned("feasor_small_calls_bench", *files, family, BATCHES, CALLS)))
            wrapped.append(
                MICROSECONDS * min(timeit.repeat(call, repeat=BATCHES, number=CALLS)) / CALLS
            )
        yield {
            "call on 10 × 10": family + (", sparse" if sp.issparse(a) else ""),
            "µs in C++": min(native),
            "µs in Python": min(wrapped),
            "µs added": min(wrapped) - min(native),
        }


def large_call(bench: Bench, feasor: Any) -> Row:
    """tracemalloc sees what NumPy and Python allocate, and not the library's own packed copy."""
    rows, length = bench.pick(500_000, 500_000, 500), 40
    places = np.tile(np.arange(length, dtype=np.int32), rows)
    offsets = length * np.arange(rows + 1, dtype=np.int32)
    a = sp.csr_array((np.ones(rows * length), places, offsets))
    tracemalloc.start()
    feasor.maxfs(a, row_upper=1e9, max_iterations=1)
    allocated = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {
        "CSR entries": a.nnz,
        "its MB": (a.data.nbytes + a.indices.nbytes) / 1e6,
        "MB allocated by the binding": allocated / 1e6,
    }


def run(bench: Bench) -> None:
    feasor = package()
    bench.table("python-calls", small_calls(bench, feasor))
    bench.table("python-memory", [large_call(bench, feasor)])
