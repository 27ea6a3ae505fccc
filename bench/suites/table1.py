"""Ye and Pong's Table 1, beside auto. In full it is 600 runs of eas."""

import csv
import shutil
from itertools import product
from pathlib import Path
from statistics import mean

from harness import Bench, Row

STARTS = 5
# Ye and Pong's shares of rows that hold and that nearly do, with 0.5, 0.6 and 0.7 planted.
SHARES = 0.5, 0.6, 0.7
PUBLISHED = {
    ("halfspaces", 3000): ("0.57, 0.61", "0.51, 0.59", "0.58, 0.70"),
    ("halfspaces", 5000): ("0.57, 0.60", "0.49, 0.60", "0.57, 0.70"),
    ("unions", 3000): ("0.85, 0.89", "0.84, 0.88", "0.83, 0.87"),
    ("unions", 5000): ("0.85, 0.88", "0.84, 0.88", "0.83, 0.87"),
}


def solve(bench: Bench, words: list[str], *flags: object) -> Row:
    """Adds the paper's two shares: of rows that hold, and that hold to 1e-5·m/4."""
    listed = bench.scratch / "violations.csv"
    run = bench.run(*words, *flags, "--violations", listed)
    with open(listed, newline="") as file:
        far = sum(
            abs(float(row["excess"])) >= 1e-5 * run["rows"] / 4 for row in csv.DictReader(file)
        )
    return {**run, "exact": run["satisfied"] / run["rows"], "near": 1 - far / run["rows"]}


def one_instance(bench: Bench, family: str, rows: int, share: float, seed: int) -> Row:
    recipe = "--family", family, "--rows", rows, "--planted-share", share, "--seed", seed
    words = bench.generate("maxfs", *recipe)
    flags = [("--method", "eas", "--seed", STARTS * seed + start) for start in range(STARTS)]
    first = [solve(bench, words, *each, "--max-iterations", 0) for each in flags]
    runs, auto = [solve(bench, words, *each) for each in flags], solve(bench, words)
    shutil.rmtree(Path(words[1]).parent)
    return {
        "iterations": mean(float(run["iterations"]) for run in runs),
        "s": mean(run["seconds"] for run in runs),
        "first exact": max(run["exact"] for run in first),
        "first near": max(run["near"] for run in first),
        "exact": max(run["exact"] for run in runs),
        "near": max(run["near"] for run in runs),
        "auto exact": auto["exact"],
        "auto s": auto["seconds"],
    }


def beside_the_paper(row: Row) -> Row:
    published = PUBLISHED.get((row["family"], row["m"]))
    return {
        "Family": row["family"].capitalize(),
        "m": row["m"],
        "Planted": row["planted"],
        "The paper": published[SHARES.index(row["planted"])] if published else "",
        "`eas`": f"{row['exact']:.2f}, {row['near']:.2f}",
        "`eas`, s": row["s"],
    }


def run(bench: Bench) -> None:
    """The table is written anew after each round of instances, so a run may be cut short."""
    sizes = bench.pick([3000, 5000], [3000, 5000], [100])
    cases = product(("halfspaces", "unions"), sizes, SHARES)
    done: dict[tuple[str, int, float], list[Row]] = {case: [] for case in cases}
    for seed in range(bench.pick(bench.instances, bench.instances, 1)):
        for case, results in done.items():
            results.append(one_instance(bench, *case, seed))
        averages = (
            {"family": family, "m": rows, "planted": share, "instances": len(results)}
            | {key: mean(result[key] for result in results) for key in results[0]}
            for (family, rows, share), results in done.items()
        )
        bench.table("table1-summary", map(beside_the_paper, bench.table("table1", averages)))
