"""The kernels as a share of the memory bandwidth, and beside Eigen."""

import json
import math
import subprocess
from collections.abc import Iterator

from harness import BUILD, Bench, Row


def measure(bench: Bench) -> dict[tuple[str, int, int], Row]:
    command = [
        str(BUILD / "bench" / "feasor_kernel_bench"),
        "--benchmark_format=json",
        "--benchmark_min_time=0.1",
        f"--benchmark_repetitions={2 * bench.repeats}",
        "--benchmark_enable_random_interleaving=true",
    ]
    best: dict[tuple[str, int, int], Row] = {}
    for run in json.loads(subprocess.check_output(command))["benchmarks"]:
        name, rows, threads, _ = run["run_name"].rsplit("/", 3)
        key = name, int(rows), int(threads)
        if run["run_type"] == "iteration":
            best[key] = min(run, best.get(key, run), key=lambda one: one["real_time"])
    return best


def compare(runs: dict[tuple[str, int, int], Row]) -> Iterator[Row]:
    rivals = {
        "product/ax": "product_eigen/ax",
        "product/aty": "product_eigen/aty",
        "fused": "fused_eigen",
    }
    for (name, rows, threads), run in sorted(runs.items()):
        if name not in rivals:
            continue
        eigen, stream = runs[rivals[name], rows, threads], runs["bandwidth", rows, threads]
        if not math.isclose(run.get("checksum", 0), eigen.get("checksum", 0), rel_tol=1e-6):
            raise SystemExit(f"{name} and Eigen disagree")
        yield {
            "kernel": name.removeprefix("product/"),
            "rows": rows,
            "threads": threads,
            "ms": run["real_time"],
            "GB/s": run["bytes_per_second"] / 1e9,
            "bandwidth GB/s": stream["bytes_per_second"] / 1e9,
            "share of bandwidth": stream["real_time"] / run["real_time"],
            "speed over Eigen": eigen["real_time"] / run["real_time"],
        }


def run(bench: Bench) -> None:
    bench.table("kernels", compare(measure(bench)))
