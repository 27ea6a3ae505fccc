"""Localization: the experiments of Hu, Li and Yang, and large networks beside Ceres."""

import json
import os
import statistics
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness import BUILD, Bench, Row

MOST_FOR_CERES = 100_000
# The paper's name -> method, whether it uses the radio range, and the noise on a true start.
VARIANTS = {
    "LPA-I": ("lpa-i", True, None),
    "LPA-SN": ("lpa-sn", True, None),
    "LPA-II": ("lpa-ii", True, 0.2),
    "LPA-I-R": ("lpa-i", False, 0.5),
    "LPA-II-R": ("lpa-ii", False, 0.2),
    "auto": ("auto", True, None),
}


def trials(
    bench: Bench, variant: str, reach: float = 0.3, anchors: int = 10, step: float = 100
) -> Row:
    method, uses_range, spread = VARIANTS[variant]
    runs = []
    for seed in range(bench.pick(10, 2, 1)):
        words = bench.generate("network", "--range", reach, "--anchors", anchors, "--seed", seed)
        if spread:
            start = np.loadtxt(words[-1], delimiter=",", skiprows=1)
            start[:, 1:] += spread * np.random.default_rng(seed).standard_normal((len(start), 2))
            np.savetxt(bench.scratch / "start.csv", start, "%.17g", ",")
            words += ["--start", str(bench.scratch / "start.csv")]
        words += ["--range", str(reach)] * uses_range
        words += ["--step", str(step)] * (method != "auto")
        limit = bench.pick(2, 2, 0.02)
        runs.append(bench.run(*words, "--method", method, "--time-limit", limit))
    errors = [float("inf") if run["rmsd"] is None else run["rmsd"] for run in runs]
    return {
        "method": variant,
        "median RMSD": statistics.median(errors),
        "under 1e-3": f"{sum(error < 1e-3 for error in errors)} of {len(runs)}",
        "median s": statistics.median(run["seconds"] for run in runs),
    }


def paper(bench: Bench) -> None:
    bench.table("lpa-table2", (trials(bench, variant) for variant in VARIANTS))
    studied = "LPA-I", "LPA-SN", "LPA-I-R"
    ranges, counts, steps = (0.15, 0.2, 0.3, 0.4), (1, 2, 3, 6, 12), (1e-3, 0.1, 10, 1e3, 1e5)
    bench.table(
        "lpa-range", ({"range": r, **trials(bench, v, reach=r)} for v in studied for r in ranges)
    )
    bench.table(
        "lpa-anchors",
        ({"anchors": k, **trials(bench, v, anchors=k)} for v in studied for k in counts),
    )
    bench.table(
        "lpa-step", ({"step": s, **trials(bench, v, step=s)} for v in studied for s in steps)
    )


def beside_ceres(bench: Bench) -> Iterator[Row]:
    rival = BUILD / "bench" / "ceres_localize"
    if not rival.exists():
        print("skipped: Ceres (libceres-dev) is not installed")
    for sensors in bench.pick([10_000, 100_000, 1_000_000], [10_000, 100_000], [500]):
        size = "--sensors", sensors, "--anchors", sensors // 100
        folder = Path(bench.generate("network", *size, "--degree", 25, "--noise", 0.05)[1]).parent
        ranges, anchors, truth = (
            str(folder / f"{name}.csv") for name in ("ranges", "anchors", "truth")
        )
        words = "localize", ranges, "--anchors", anchors, "--truth", truth, "--threads"
        alone, threaded = (bench.fastest(*words, threads) for threads in (1, bench.threads))
        row = {
            "sensors": sensors,
            "RMSD": alone["rmsd"],
            "s on one thread": alone["seconds"],
            f"gain on {bench.threads}": alone["seconds"] / threaded["seconds"],
            "peak MB": round(threaded["peak"] / 1e6),
        }
        for solver in ("cholesky", "cg") if rival.exists() and sensors <= MOST_FOR_CERES else ():
            command = [str(rival), ranges, anchors, truth, "1", solver]
            theirs = json.loads(
                subprocess.check_output(
                    command, env=os.environ | {"OMP_THREAD_LIMIT": "1", "OMP_NUM_THREADS": "1"}
                )
            )
            row[f"speed over Ceres, {solver}"] = theirs["seconds"] / alone["seconds"]
            row[f"its RMSD, {solver}"] = theirs["rmsd"]
        yield row


def large(bench: Bench) -> None:
    rows = bench.table("localization", beside_ceres(bench))
    for solver, name in (("cholesky", "Cholesky"), ("cg", "conjugate gradients")):
        if timed := [row for row in rows if f"speed over Ceres, {solver}" in row]:
            task = f"Up to {timed[-1]['sensors']:,} sensors from noisy ranges, on one thread"
            speeds = (row[f"speed over Ceres, {solver}"] for row in timed)
            bench.headline(task, f"Ceres, with {name}", speeds)
