"""Projection onto polyhedra, beside PIQP, OSQP and Clarabel at the same accuracy."""

import importlib
import json
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

from harness import Bench, Row, SuiteError, pinned
from harness.mps import Model, read_model

TOLERANCE = 1e-6
TIME_LIMIT = 10.0
REFERENCE_TOLERANCE = 1e-9
# What an inaccurate answer of feasor's counts as. A peer's counts as the time that it took.
FAILED_SECONDS = 60.0


@dataclass
class Task:
    model: Model
    point: Any

    def identity(self) -> Any:
        return sp.identity(len(self.point), format="csc")

    def stacked(self) -> tuple[Any, Any, Any]:
        """The rows, and the bounds as further rows."""
        model = self.model
        return (
            sp.vstack([model.a, self.identity()], format="csr"),
            np.r_[model.row_lower, model.lower],
            np.r_[model.row_upper, model.upper],
        )

    def accepts(self, x: Any, distance: float, allowed: float = 10 * TOLERANCE) -> bool:
        model = self.model
        x = np.clip(np.asarray(x, float), model.lower, model.upper)
        product = model.a @ x
        miss = np.maximum(model.row_lower - product, product - model.row_upper)
        violation = (miss / (1 + abs(model.a) @ abs(x))).max(initial=0)
        error = abs(np.linalg.norm(x - self.point) - distance) / (1 + distance)
        return bool(violation <= allowed and error <= allowed)


Solve = Callable[[], Any]


def piqp(peer: Any, task: Task, tolerance: float = TOLERANCE) -> Solve:
    model = task.model
    equal = model.row_lower == model.row_upper
    equations = sp.csc_matrix(model.a[equal]), model.row_upper[equal]
    ranges = sp.csc_matrix(model.a[~equal]), model.row_lower[~equal], model.row_upper[~equal]
    data = task.identity(), -task.point, *equations, *ranges, model.lower, model.upper

    def solve() -> Any:
        solver = peer.SparseSolver()
        for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
            setattr(solver.settings, name, tolerance)
        solver.setup(*data)
        solver.solve()
        return solver.result.x.copy()

    return solve


def osqp(peer: Any, task: Task) -> Solve:
    a, lower, upper = task.stacked()
    data = task.identity(), -task.point, sp.csc_matrix(a), lower, upper
    accuracy = {"eps_abs": TOLERANCE, "eps_rel": TOLERANCE}

    def solve() -> Any:
        solver = peer.OSQP()
        solver.setup(*data, **accuracy, max_iter=10**9, time_limit=TIME_LIMIT, verbose=False)
        return solver.solve().x

    return solve


def clarabel_settings(peer: Any, tolerance: float = TOLERANCE) -> Any:
    settings = peer.DefaultSettings()
    settings.verbose, settings.time_limit = False, 3 * TIME_LIMIT
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tolerance
    settings.max_threads = 1
    return settings


def clarabel(peer: Any, task: Task, tolerance: float = TOLERANCE) -> Solve:
    a, lower, upper = task.stacked()
    equal = lower == upper
    below, above = ~equal & np.isfinite(lower), ~equal & np.isfinite(upper)
    rows = sp.csc_matrix(sp.vstack([a[equal], a[above], -a[below]]))
    cones = [
        peer.ZeroConeT(int(equal.sum())),
        peer.NonnegativeConeT(int(above.sum() + below.sum())),
    ]
    data = task.identity(), -task.point, rows, np.r_[upper[equal], upper[above], -lower[below]]
    return lambda: peer.DefaultSolver(*data, cones, clarabel_settings(peer, tolerance)).solve().x


PEERS = {"piqp": piqp, "osqp": osqp, "clarabel": clarabel}
PEER_NAMES = {"piqp": "PIQP", "osqp": "OSQP", "clarabel": "Clarabel"}


def fastest(bench: Bench, solve: Solve) -> tuple[float, Any]:
    """The least seconds and the answer. A slow run is not repeated."""
    times: list[float] = []
    while len(times) < bench.repeats and sum(times) < 1:
        began = time.perf_counter()
        x = solve()
        times.append(time.perf_counter() - began)
    return min(times), x


def transport_model(bench: Bench) -> Path:
    """Stands in for the user's own models: a random transportation polytope."""
    random, side = np.random.default_rng(0), bench.pick(2000, 2000, 100)
    arcs = np.unique(
        np.c_[np.repeat(np.arange(side), 5), random.integers(0, side, 5 * side)], axis=0
    )
    flow = random.exponential(size=len(arcs)) ** 2
    lines = ["NAME transport", "ROWS", " N cost"]
    lines += [f" E {end}{i}" for end in "st" for i in range(side)] + ["COLUMNS"]
    lines += [f" x{k} s{i} 1 t{j} 1" for k, (i, j) in enumerate(arcs)] + ["RHS"]
    for end, nodes in zip("st", arcs.T, strict=True):
        lines += [f" b {end}{i} {sum_}" for i, sum_ in enumerate(np.bincount(nodes, flow, side))]
    path = bench.scratch / "transport.mps"
    path.write_text("\n".join([*lines, "ENDATA\n"]))
    return path


def reference_distance(peers: dict[str, Any], task: Task) -> float:
    """From outside feasor: the first peer whose point is feasible at a far tighter tolerance."""
    for name, solver in (("clarabel", clarabel), ("piqp", piqp)):
        if name in peers:
            x = np.asarray(solver(peers[name], task, REFERENCE_TOLERANCE)())
            distance = float(np.linalg.norm(x - task.point))
            if task.accepts(x, distance, TOLERANCE):
                return distance
    raise SuiteError(f"no peer gives a reference distance for the {task.model.a.shape} model")


def compare(bench: Bench, paths: list[Path]) -> Iterator[Row]:
    """Every solver has one thread, and is timed over repeated runs in one process."""
    peers = {name: importlib.import_module(name) for name in bench.installed(*PEERS)}
    output = bench.scratch / "x.mtx"
    for path in paths if peers else ():
        model = read_model(path)
        task = Task(model, np.ones(len(model.lower)))
        distance = reference_distance(peers, task)
        ours = json.loads(pinned("feasor_projection_bench", path, output, bench.repeats, 1))
        accurate = ours["status"] == "solved" and task.accepts(
            scipy.io.mmread(output).ravel(), distance
        )
        row = {
            "model": path.name.split(".")[0],
            "feasor s": ours["seconds"],
            "feasor accurate": accurate,
        }
        for name, peer in peers.items():
            seconds, x = fastest(bench, PEERS[name](peer, task))
            row[f"{name} s"] = seconds
            row[f"{name} accurate"] = task.accepts(x, distance)
        yield row


def speeds_over(peer: str, rows: list[Row]) -> list[float]:
    ours = [row["feasor s"] if row["feasor accurate"] else FAILED_SECONDS for row in rows]
    return [row[f"{peer} s"] / own for row, own in zip(rows, ours, strict=True)]


def summarize(rows: list[Row]) -> Iterator[Row]:
    for name in PEERS:
        if rows and f"{name} s" in rows[0]:
            ratios = speeds_over(name, rows)
            yield {
                "peer": name,
                "models": len(rows),
                "its accurate answers": sum(row[f"{name} accurate"] for row in rows),
                "feasor's": sum(row["feasor accurate"] for row in rows),
                "feasor's speed, geometric mean": statistics.geometric_mean(ratios),
                "least": min(ratios),
                "most": max(ratios),
                "models under 0.8": sum(ratio < 0.8 for ratio in ratios),
            }


def run(bench: Bench) -> None:
    paths = bench.polyhedra or [transport_model(bench)]
    rows = bench.table("polyhedra", compare(bench, paths))
    for row in bench.table("polyhedra-summary", summarize(rows)):
        task = f"Projection onto {len(rows)} polyhedra, on one thread"
        bench.headline(task, PEER_NAMES[row["peer"]], speeds_over(row["peer"], rows))
