"""Integer models with one planted mistake, on one thread: a conflict beside the IIS of HiGHS and of
SCIP and beside CP-SAT's core, and the least violation beside HiGHS's feasibility relaxation."""

import json
import statistics
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np

from harness import Bench, Row, SuiteError
from harness.planning import KINDS

PEER_SCRIPT = Path(__file__).parents[1] / "harness" / "integer_peers.py"
# Each peer's name, its package, and its function in that script.
PEERS = [
    ("HiGHS", "highspy", "highs_iis"),
    ("SCIP", "pyscipopt", "scip_iis"),
    ("CP-SAT", "ortools", "cp_sat_core"),
]
# Beyond its limit, a peer's process gets this long to start and to read.
SECONDS_TO_START = 5


def ask(function: str, path: Path, limit: float) -> tuple[float, float | None]:
    """A peer without an answer in time counts with the limit, which flatters it."""
    command = [sys.executable, str(PEER_SCRIPT), function, str(path), str(limit)]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, timeout=limit + SECONDS_TO_START
        )
    except subprocess.TimeoutExpired:
        return limit, None
    if done.returncode != 0:
        raise SuiteError(done.stderr)
    seconds, answer = json.loads(done.stdout.splitlines()[-1])
    return (limit, None) if answer is None or seconds >= limit else (seconds, answer)


def write_models(bench: Bench) -> list[Path]:
    paths = []
    for kind in bench.pick(KINDS, KINDS, KINDS[-1:]):
        for scale in bench.pick([1, 8], [2], [1]):
            plan = kind(np.random.default_rng(scale), scale)
            path = plan.write(bench.scratch / f"{kind.__name__} {len(plan.rows)}.lp")
            path.with_suffix(".json").write_text(json.dumps(asdict(plan)))
            paths.append(path)
    return paths


def compare_conflicts(bench: Bench, path: Path, packages: list[str], limit: float) -> Row:
    run = bench.fastest("conflict", path, "--integer", "--threads", 1, "--time-limit", limit)
    if run["status"] == "solved":
        raise SuiteError(f"{path.stem} is feasible")
    found = next((each for each in run["conflicts"] if each["irreducible"]), None)
    row = {
        "model and rows": path.stem,
        "feasor s": run["seconds"] if found else limit,
        "feasor rows": found and len(found["rows"]),
        "checked": found and found["checked"],
    }
    for name, package, function in PEERS:
        if package in packages:
            row[f"{name} s"], row[f"{name} rows"] = ask(function, path, limit)
    return row | {"HiGHS's verdict s": ask("highs_verdict", path, limit)[0]}


def compare_totals(bench: Bench, path: Path, limit: float) -> Row:
    words = "--integer", "--minimize", "violation", "--threads", 1, "--time-limit", limit
    run = bench.fastest("maxfs", path, *words)
    seconds, total = ask("highs_relaxation", path, limit)
    if total is not None and run["total_violation_bound"] > total * (1 + 1e-5):
        raise SuiteError(f"on {path.stem} HiGHS has {total}, which is below feasor's bound")
    return {
        "model and rows": path.stem,
        "status": run["status"],
        "feasor s": run["seconds"],
        "feasor total": run["total_violation"],
        "HiGHS s": seconds,
        "HiGHS total": total,
    }


def speeds(rows: list[Row], peer: str) -> list[float]:
    return [row[f"{peer} s"] / row["feasor s"] for row in rows]


def run(bench: Bench) -> None:
    limit, paths = bench.pick(10.0, 3.0, 3.0), write_models(bench)
    packages = bench.installed(*(package for _, package, _ in PEERS))
    rows = bench.table("integers", (compare_conflicts(bench, p, packages, limit) for p in paths))
    totals = [compare_totals(bench, path, limit) for path in paths]
    bench.table("integer-totals", totals)
    tasks = [(f"{name}'s conflict", name, "rows", rows) for name, _, _ in PEERS]
    tasks += [
        ("HiGHS's bare verdict", "HiGHS's verdict", "s", rows),
        ("HiGHS's feasibility relaxation", "HiGHS", "total", totals),
    ]
    summary = [
        {
            "beside": task,
            "it answers": sum(row[f"{peer} {answer}"] is not None for row in table),
            "of": len(table),
            "its s / feasor s": statistics.geometric_mean(speeds(table, peer)),
            "least": min(speeds(table, peer)),
        }
        for task, peer, answer, table in tasks
        if f"{peer} s" in table[0]
    ]
    bench.table("integers-summary", summary)
    if "CP-SAT s" in rows[0]:
        task = f"A checked conflict with integers, on {len(rows)} models"
        bench.headline(task, "CP-SAT's core", speeds(rows, "CP-SAT"))
