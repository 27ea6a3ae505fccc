"""The kernels as a share of the memory bandwidth, and beside Eigen."""

import json
import math
import subprocess
from collections.abc import Iterator

from harness import BUILD, Bench, Row


def measure(bench: Bench) -> dict[tuple[str, str, int], Row]:
    command = [
        str(BUILD / "bench" / "feasor_kernel_bench"),
        "--benchmark_format=json",
        f"--benchmark_repetitions={bench.repeats}",
        "--benchmark_enable_random_interleaving=true",
    ]
    best: dict[tuple[str, str, int], Row] = {}
    for run in json.loads(subprocess.check_output(command))["benchmarks"]:
        name, rows, cols, threads, _, _ = run["run_name"].rsplit("/", 5)
        key = name, f"{rows} x {cols}", int(threads)
        if run["run_type"] == "iteration":
            best[key] = min(run, best.get(key, run), key=lambda one: one["real_time"])
    return best


def compare(runs: dict[tuple[str, str, int], Row]) -> Iterator[Row]:
    rivals = {
        "product/ax": "product_eigen/ax",
        "product/aty": "product_eigen/aty",
        "fused": "fused_eigen",
    }
    for (name, size, threads), run in sorted(runs.items()):
        if name not in rivals:
            continue
        eigen, stream = runs[rivals[name], size, threads], runs["bandwidth", size, threads]
        if not math.isclose(run.get("checksum", 0), eigen.get("checksum", 0), rel_tol=1e-6):
            raise SystemExit(f"{name} and Eigen disagree")
        yield {
            "kernel": name.removeprefix("product/"),
            "size": size,
            "threads": threads,
            "ms": run["real_time"],
            "GB/s": run["bytes_per_second"] / 1e9,
            "bandwidth GB/s": stream["bytes_per_second"] / 1e9,
            "share of bandwidth": stream["real_time"] / run["real_time"],
            "speed over Eigen": eigen["real_time"] / run["real_time"],
        }


def run(bench: Bench) -> None:
    bench.table("kernels", compare(measure(bench)))
