"""The kernels over threads and sizes, as a share of the memory bandwidth, and beside rivals."""

import importlib.metadata
import json
import math
import os
from collections.abc import Iterator
from pathlib import Path

from harness import Bench, Row, SuiteError, pinned, plots
from harness.shapes import Shape, add_gains, shapes, sizes

# Each repeat sets its kernel up again, which on a large matrix takes far longer than the timing.
MOST_REPEATS = 3


def measure(bench: Bench, shape: Shape) -> dict[tuple[str, str, int], Row]:
    printed = pinned(
        "feasor_kernel_bench",
        "--benchmark_format=json",
        f"--benchmark_repetitions={min(bench.repeats, MOST_REPEATS)}",
        "--benchmark_enable_random_interleaving=true",
        *shape.words(),
        *shape.threads,
    )
    best: dict[tuple[str, str, int], Row] = {}
    for run in json.loads(printed)["benchmarks"]:
        kernel, maker, threads = run["run_name"].split("/")[:3]
        key = kernel, maker, int(threads)
        if run["run_type"] == "iteration":
            best[key] = min(run, best.get(key, run), key=lambda one: one["real_time"])
    return best


def compare(shape: Shape, runs: dict[tuple[str, str, int], Row]) -> Iterator[Row]:
    for (kernel, maker, threads), run in sorted(runs.items()):
        if maker != "feasor" or kernel == "bandwidth":
            continue
        bandwidth = runs["bandwidth", maker, threads]["bytes_per_second"]
        row = {
            "kernel": kernel,
            **shape.columns(),
            "threads": threads,
            "ms": run["real_time"],
            "bandwidth GB/s": bandwidth / 1e9,
            "share of bandwidth": run["bytes_per_second"] / bandwidth,
        }
        for rival in ("Eigen", "MKL", "BLAS"):
            if theirs := runs.get((kernel, rival, threads)):
                if not math.isclose(
                    run["checksum"], theirs["checksum"], rel_tol=1e-6, abs_tol=1e-6
                ):
                    raise SuiteError(f"{kernel} and {rival} disagree")
                row[f"speed over {rival}"] = theirs["real_time"] / run["real_time"]
        yield row


def draw(bench: Bench, rows: list[Row]) -> None:
    named = [{**row, "name": f"{row['kernel']}, {Path(row['matrix']).name}"} for row in rows]
    strong = [row for row in named if row["scaling"] == "strong"]
    by_size = [row for row in strong if row["cols"] == row["rows"] // 10 and not bench.matrices]
    largest = [row for row in strong if row not in by_size or row["rows"] == sizes(bench)[-1]]
    largest = [{**row, "name": f"{row['name']}, {row['cols']} cols"} for row in largest]
    share = "share of bandwidth"
    strong_panels = [
        plots.Panel("Strong scaling", largest, "threads", "gain"),
        plots.Panel("Bandwidth", largest, "threads", share),
    ]
    plots.lines(bench, "kernels-threads", "name", strong_panels)
    if by_size:
        on_all = [row for row in by_size if row["threads"] == bench.threads]
        size_panels = [
            plots.Panel(f"On {bench.threads} threads", on_all, "rows", "ms", logarithmic=True),
            plots.Panel(
                "Weak scaling", [r for r in named if r["scaling"] == "weak"], "threads", "gain"
            ),
        ]
        plots.lines(bench, "kernels-sizes", "name", size_panels)


def offer_mkl() -> None:
    """Tells the compiled benchmark where PyPI's MKL is, and which OpenMP runtime to use."""
    try:
        files = importlib.metadata.files("mkl") or []
    except importlib.metadata.PackageNotFoundError:
        return print("skipped: mkl is not installed")
    library = next(file for file in files if file.name.startswith("libmkl_rt.so"))
    os.environ["FEASOR_MKL"] = str(library.locate())
    os.environ["MKL_THREADING_LAYER"] = "GNU"


def summarize(bench: Bench, rows: list[Row]) -> Iterator[Row]:
    """The products on the largest matrices, on one thread."""
    for row in rows:
        large = row["matrix"] == "dense" or row["rows"] == sizes(bench)[-1]
        if large and row["threads"] == 1 and row["kernel"] in ("Ax", "A'y", "fused"):
            yield {
                "matrix": f"{row['matrix']}, {row['rows']:,} × {row['cols']:,}",
                "kernel": row["kernel"],
                "ms": row["ms"],
                "share of bandwidth": f"{row['share of bandwidth']:.0%}",
            } | {key: value for key, value in row.items() if key.startswith("speed over")}


def run(bench: Bench) -> None:
    offer_mkl()
    cases = list(shapes(bench))
    if not bench.matrices:
        cases.append(Shape("dense", sizes(bench)[-1] // 20, 1_000, bench.thread_counts))
    rows = [row for shape in cases for row in compare(shape, measure(bench, shape))]
    add_gains(rows, "kernel", "ms")
    draw(bench, bench.table("kernels", rows))
    bench.table("kernels-summary", summarize(bench, rows))
