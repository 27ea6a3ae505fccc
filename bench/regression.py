"""Nonlinear least squares from far starts and in uneven units: `composite` beside Ceres."""

import json
from collections.abc import Iterator

from harness import BUILD, Bench, Row, pinned


def tally(runs: list[Row]) -> Iterator[Row]:
    for orders in sorted({run["orders"] for run in runs}):
        for solver in ("feasor", "Ceres"):
            own = [run for run in runs if (run["orders"], run["solver"]) == (orders, solver)]
            yield {
                "units within 10 to the": orders,
                "solver": solver,
                "runs": len(own),
                "at a listed minimum": sum(run["reached"] for run in own),
                "and says so": sum(run["reached"] and run["claims"] for run in own),
                "claims another point": sum(run["claims"] and not run["reached"] for run in own),
                "s": sum(run["seconds"] for run in own),
            }


def run(bench: Bench) -> None:
    if not (BUILD / "bench" / "ceres_least_squares").exists():
        return print("skipped: Ceres (libceres-dev) is not installed")
    runs = [json.loads(line) for line in pinned("ceres_least_squares").splitlines()]
    bench.table("regression", tally(runs))
