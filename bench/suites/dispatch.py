"""An hourly power dispatch with planted faults, at growing sizes, beside reweighted HiGHS."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

from harness import Bench, Row
from harness.mps import Model, quiet_highs

BUSES = 3
ROWS_PER_HOUR = 5 * BUSES
HOURS_PER_FAULT = 22
TOLERANCE = 1e-6
# HiGHS gets this many reweighted LPs, and this many seconds for all of them.
PEER_ROUNDS = 4
PEER_SECONDS = 100.0


def dispatch(hours: int) -> tuple[Model, int]:
    """Buses in a ring, each with gas, wind and a battery. Each fault costs exactly one row."""
    random = np.random.default_rng(hours)
    cells = np.arange(hours * BUSES)
    size = len(cells)
    gas, wind, charge, discharge, stored, flow = (cells + k * size for k in range(6))
    hour_before = (cells - BUSES) % size
    neighbour = cells - cells % BUSES + (cells - 1) % BUSES

    demand = 100 + 30 * np.sin(cells // BUSES * np.pi / 12 + cells % BUSES)
    demand += random.normal(0, 4, size)
    forecast = random.uniform(0, 60, size)
    faults = BUSES * np.arange(10, hours - 10, HOURS_PER_FAULT)
    faults += random.integers(0, BUSES, len(faults))
    spikes, negatives, must_run, refills = (faults[k::4] for k in range(4))
    demand[spikes] = 500
    forecast[negatives] = -5

    supply = [(1, gas), (1, wind), (1, discharge), (-1, charge), (1, flow[neighbour]), (-1, flow)]
    battery = [(1, stored), (-0.999, stored[hour_before]), (-0.93, charge), (1 / 0.93, discharge)]
    families: list[tuple[list[Any], Any, Any]] = [
        (supply, demand, demand),
        ([(1, gas)], -np.inf, 160),
        ([(1, wind)], -np.inf, forecast),
        (battery, 0, 0),
        ([(1, gas), (-1, gas[hour_before])], -35, 35),
        ([(1, gas[must_run])], 175, np.inf),
        ([(1, stored[refills])], 115, np.inf),
        ([(1, stored[refills - 3 * BUSES])], -np.inf, 5),
    ]
    variables = sp.identity(6 * size, format="csr")
    blocks = [sum(factor * variables[at] for factor, at in terms) for terms, _, _ in families]
    row_lower, row_upper = (
        np.concatenate([np.broadcast_to(f[side], len(f[0][0][1])) for f in families])
        for side in (1, 2)
    )
    lower = np.repeat([0.0, 0, 0, 0, 0, -40], size)
    upper = np.repeat([np.inf, np.inf, 30, 30, 120, 40], size)
    return Model(sp.vstack(blocks, format="csr"), row_lower, row_upper, lower, upper), len(faults)


def write(bench: Bench, model: Model) -> list[object]:
    """Writes the model's files, and returns the arguments that name them."""
    words: list[object] = [bench.scratch / "dispatch.mtx"]
    scipy.io.mmwrite(words[0], model.a, precision=17)
    for field in ("row_lower", "row_upper", "lower", "upper"):
        path = bench.scratch / f"{field}.mtx"
        values = getattr(model, field)
        banner = f"%%MatrixMarket matrix array real general\n{len(values)} 1\n"
        path.write_text(banner + "\n".join(map(repr, values.tolist())) + "\n")
        words += ["--" + field.replace("_", "-"), path]
    return words


def reweighted_highs(model: Model, goal: int, threads: int) -> tuple[object, float]:
    """Elastic LPs with prices 1/(1 + violation), each from the last basis, until one drops no more
    than `goal` rows. Returns the fewest dropped, and the seconds."""
    rows, cols = model.a.shape
    elastic = sp.hstack([model.a, sp.identity(rows), -sp.identity(rows)], format="csr")
    highs = quiet_highs()
    highs.setOptionValue("threads", threads)
    highs.setOptionValue("time_limit", PEER_SECONDS)
    free = np.full(2 * rows, np.inf)
    highs.addVars(cols + 2 * rows, np.r_[model.lower, np.zeros(2 * rows)], np.r_[model.upper, free])
    entries = elastic.nnz, elastic.indptr[:-1], elastic.indices, elastic.data
    highs.addRows(rows, model.row_lower, model.row_upper, *entries)
    stretches = np.arange(cols, cols + 2 * rows, dtype=np.int32)
    counts: list[int] = []
    violation, began = np.zeros(rows), time.perf_counter()
    while len(counts) < PEER_ROUNDS and time.perf_counter() - began < PEER_SECONDS:
        highs.changeColsCost(2 * rows, stretches, np.tile(1 / (1 + violation), 2))
        highs.run()
        if not highs.getSolution().value_valid:
            break
        x = np.clip(highs.getSolution().col_value[:cols], model.lower, model.upper)
        activity = model.a @ x
        violation = abs(activity - np.clip(activity, model.row_lower, model.row_upper))
        counts.append(int((violation > TOLERANCE).sum()))
        if counts[-1] <= goal:
            break
    return min(counts, default="none"), time.perf_counter() - began


def compare(bench: Bench) -> Iterator[Row]:
    smaller: Row | None = None
    for rows in bench.pick([20_000, 200_000, 2_000_000], [2_000, 20_000], [1_000, 2_000]):
        model, faults = dispatch(rows // ROWS_PER_HOUR)
        run = bench.fastest("maxfs", *write(bench, model))
        dropped = run["rows"] - run["satisfied"]
        peer_dropped, peer_seconds = reweighted_highs(model, dropped, bench.threads)
        yield {
            "rows": run["rows"],
            "faults": faults,
            "dropped": dropped,
            "bound": run["lower_bound"],
            "s": run["seconds"],
            "MB": run["peak"] / 1e6,
            "time growth": smaller and run["seconds"] / smaller["seconds"],
            "memory growth": smaller and run["peak"] / smaller["peak"],
            "HiGHS dropped": peer_dropped,
            "HiGHS s": peer_seconds,
            "speed over HiGHS": peer_seconds / run["seconds"],
        }
        smaller = run


def run(bench: Bench) -> None:
    rows = bench.table("dispatch", compare(bench))[:2]
    bench.headline(
        f"The fewest rows to drop from dispatch models of up to {rows[-1]['rows']:,} rows",
        "HiGHS, with reweighted LPs",
        (row["speed over HiGHS"] for row in rows),
    )
