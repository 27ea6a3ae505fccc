"""What each stage of conflict, maxfs and localize gains, on test/instances and on given models."""

import csv
import io
from collections import Counter, defaultdict

from harness import Bench, Row, pinned

# From the most to the least important, as test/instances/ablation.hpp has them.
LOSSES = ("answer", "bound", "point", "work")


def summary(stage: str, runs: list[Row]) -> Row:
    lost = Counter(run["lost"] for run in runs)
    needing = [run for run in runs if run["lost"]]
    worst = min(needing, key=lambda run: LOSSES.index(run["lost"]), default=None)
    return (
        {"stage": stage, "runs": len(runs)}
        | {f"worse {loss}": lost[loss] for loss in LOSSES}
        | {"better": sum(bool(run["gained"]) for run in runs), "for one": worst and worst["model"]}
    )


def run(bench: Bench) -> None:
    most_work = bench.pick(2e9, 3e8, 1e7)
    runs: list[Row] = []
    kinds: list[str] = bench.pick([], [], ["dispatch", "odd totals", "tiny networks"])
    for models in (kinds, *([str(path)] for path in bench.models)):
        runs += csv.DictReader(io.StringIO(pinned("feasor_ablation_bench", most_work, *models)))
    bench.table("ablation", runs)
    for name, localizes in (("ablation-linear", False), ("ablation-localize", True)):
        by_stage = defaultdict(list)
        for one in runs:
            if (one["question"] == "localize") == localizes:
                by_stage[one["stage"]].append(one)
        bench.table(name, (summary(*pair) for pair in sorted(by_stage.items())))
