"""`minimize` beside scikit-learn and SciPy, and `composite` beside Ceres from far starts."""

import importlib
import json
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.io
import scipy.optimize
import scipy.sparse as sp

from harness import BUILD, Bench, Row, pinned
from suites.polyhedra import fastest

PENALTY_SHARE = 0.02


def race(bench: Bench, name: str, a: Any, b: Any, l1: float, peer: Callable[[], Any]) -> Row:
    """Without a penalty, x is kept from being negative."""
    matrix, side = bench.scratch / "a.mtx", bench.scratch / "b.mtx"
    scipy.io.mmwrite(matrix, a, precision=17, symmetry="general")
    scipy.io.mmwrite(side, b[:, None], precision=17)
    ours = bench.fastest("minimize", matrix, side, *(["--l1", l1] if l1 else ["--lower", 0]))
    seconds, x = fastest(bench, peer)
    theirs = np.sum((a @ x - b) ** 2) / 2 + l1 * abs(x).sum()
    return {
        "problem": f"{name}, {a.shape[0]} x {a.shape[1]}",
        "status": ours["status"],
        "s": ours["seconds"],
        "peer s": seconds,
        "objective over the peer's": f"{ours['objective'] / theirs:.8f}",
    }


def fit_lasso(peer: Any, a: Any, b: Any, l1: float) -> Any:
    """Its tolerance is a share of |b|², so this is about feasor's 1e-6 of the objective."""
    return peer.Lasso(l1 / len(b), fit_intercept=False, tol=1e-7, max_iter=100_000).fit(a, b).coef_


def fit_nonnegative(a: Any, b: Any) -> Any:
    return scipy.optimize.nnls(a, b, maxiter=100_000)[0]


def linear_fits(bench: Bench) -> Iterator[Row]:
    random, unit = np.random.default_rng(0), bench.pick(100, 100, 10)
    rows, cols = 20 * unit, 500 * unit
    where = random.integers(0, rows, 10 * cols), np.repeat(np.arange(cols), 10)
    lassos = [
        ("dense lasso", random.standard_normal((2 * unit, 50 * unit))),
        ("dense lasso", random.standard_normal((6 * unit, 30 * unit))),
        ("sparse lasso", sp.csc_matrix((random.standard_normal(10 * cols), where), (rows, cols))),
    ]
    for name, a in lassos if bench.installed("sklearn") else []:
        b = a[:, : a.shape[0] // 10] @ random.standard_normal(a.shape[0] // 10)
        b += 0.1 * random.standard_normal(len(b))
        l1 = PENALTY_SHARE * abs(a.T @ b).max()
        peer = importlib.import_module("sklearn.linear_model")
        yield race(bench, name, a, b, l1, partial(fit_lasso, peer, a, b, l1))
    times = np.linspace(0.01, 3, 3 * unit)
    decays = np.exp(-np.outer(times, np.logspace(-1, 2, 2 * unit)))
    signal = np.exp(-10 * times) + np.exp(-times) + 1e-3 * random.standard_normal(len(times))
    gaussian = random.standard_normal((6 * unit, 3 * unit)), random.standard_normal(6 * unit)
    for name, (a, b) in (("decays", (decays, signal)), ("Gaussian", gaussian)):
        yield race(bench, f"non-negative, {name}", a, b, 0, partial(fit_nonnegative, a, b))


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
    rows = bench.table("linear-fits", linear_fits(bench))
    for kind, peer in (("lasso", "scikit-learn"), ("non-negative", "SciPy's nnls")):
        if speeds := [row["peer s"] / row["s"] for row in rows if kind in row["problem"]]:
            bench.headline(f"{len(speeds)} {kind} fits", peer, speeds)
    if not (BUILD / "bench" / "ceres_least_squares").exists():
        return print("skipped: Ceres (libceres-dev) is not installed")
    runs = [json.loads(line) for line in pinned("ceres_least_squares").splitlines()]
    bench.table("nonlinear-fits", tally(runs))
