"""One irreducible conflict of an infeasible model, beside HiGHS's getIis, on one thread."""

import statistics
import time
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from harness import Bench, Row, SuiteError
from harness.mps import quiet_highs
from suites.models import noisy_classifier

# HiGHS's iis_strategy: an elastic LP finds a conflict (2), which is then made irreducible (4).
ELASTIC_THEN_IRREDUCIBLE = 6
# Conflicts of up to this many rows are checked row by row.
MOST_CHECKED_ROWS = 400


def relaxation(path: Path) -> Any:
    highs = quiet_highs()
    highs.setOptionValue("threads", 1)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise SuiteError(f"HiGHS cannot read {path}")
    count = highs.getNumCol()
    columns = np.arange(count, dtype=np.int32)
    highs.changeColsCost(count, columns, np.zeros(count))
    highs.changeColsIntegrality(count, columns, np.zeros(count, np.uint8))
    return highs


def by_highs(bench: Bench, path: Path, limit: float) -> Row:
    runs: list[Row] = []
    while len(runs) < bench.repeats and sum(run["HiGHS s"] for run in runs) < 1:
        highs = relaxation(path)
        highs.setOptionValue("iis_strategy", ELASTIC_THEN_IRREDUCIBLE)
        highs.setOptionValue("iis_time_limit", limit)
        highs.setOptionValue("time_limit", limit)
        began = time.perf_counter()
        _, iis = highs.getIis()
        seconds = time.perf_counter() - began
        # A conflict counts even if HiGHS warns that it could not confirm it.
        found = iis.valid_ and seconds < limit and len(iis.row_index_) > 0
        runs.append({"HiGHS s": seconds, "HiGHS rows": len(iis.row_index_) if found else None})
    return min(runs, key=lambda run: run["HiGHS s"])


def highs_confirms(path: Path) -> bool | None:
    """The written conflict is infeasible, and feasible without any one of its rows."""
    highs = relaxation(path)

    def is_feasible() -> bool:
        highs.run()
        return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    lp = highs.getLp()
    if lp.num_row_ > MOST_CHECKED_ROWS:
        return None
    confirmed = not is_feasible()
    for row, bounds in enumerate(zip(lp.row_lower_, lp.row_upper_, strict=True)):
        highs.changeRowBounds(row, -np.inf, np.inf)
        confirmed = confirmed and is_feasible()
        highs.changeRowBounds(row, *bounds)
    return confirmed


def compare(bench: Bench, path: Path) -> Row:
    limit, written = bench.pick(20.0, 5.0, 5.0), bench.scratch / "conflict.lp"
    run = bench.fastest("conflict", path, "--threads", 1, "--time-limit", limit, "-o", written)
    conflict = next(iter(run["conflicts"]), None)
    return {
        "model": path.name.split(".")[0],
        "status": run["status"],
        "feasor s": run["seconds"],
        "feasor rows": conflict and len(conflict["rows"]),
        "irreducible": conflict and conflict["irreducible"],
        "HiGHS confirms": conflict and highs_confirms(written),
    } | by_highs(bench, path, limit)


def means(rows: list[Row]) -> Row:
    """Every model counts for the time. Sizes can be compared only where both have a conflict."""
    both = [row for row in rows if row["feasor rows"] and row["HiGHS rows"]]
    return {
        "models": len(rows),
        "HiGHS s / feasor s": statistics.geometric_mean(
            row["HiGHS s"] / row["feasor s"] for row in rows
        ),
        "both found one": len(both),
    } | {
        f"mean {key}": statistics.fmean(row[key] for row in both) if both else None
        for key in ("feasor rows", "HiGHS rows")
    }


def run(bench: Bench) -> None:
    paths = bench.conflicts or [noisy_classifier(bench)]
    rows = bench.table("conflicts", (compare(bench, path) for path in paths))
    if not any(row["HiGHS rows"] for row in rows):
        raise SuiteError("HiGHS found no conflict at all, so its times mean nothing")
    bench.table("conflicts-summary", [means(rows)])
    speeds = (row["HiGHS s"] / row["feasor s"] for row in rows)
    bench.headline(f"An irreducible conflict, on {len(rows)} models", "HiGHS's IIS", speeds)
