"""Problems too large to factor: beside SciPy, over sizes and threads, and on PETSc over ranks."""

import json
import os
import re
import subprocess
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.optimize
import scipy.sparse as sp
from scipy.sparse.linalg import aslinearoperator, cg

from harness import BUILD, Bench, Row, SuiteError, package, pinned
from harness.shapes import differences
from suites.loops import race, row_of
from suites.polyhedra import fastest
from suites.ranks import PERMISSIONS

# The sides of cubes whose cells differ tenfold, and the unknowns are then up to ten million.
SIDES = (32, 70, 150)
FIT_STEPS = 1000
PETSC_EXAMPLE = BUILD / "bench" / "petsc_dmda"


def by_projection(a: Any, point: Any, side: float, lower: float, upper: float) -> Any:
    sides = {"row_lower": side, "row_upper": side, "lower": lower, "upper": upper}
    return package().project(a, point=point, **sides, threads=1).x


def by_gradients(a: Any, point: Any) -> Any:
    return point - a.T @ cg(sp.csr_array(a @ a.T), a @ point, rtol=1e-8)[0]


def by_lbfgs_on_the_dual(a: Any, point: Any, side: float, lower: float, upper: float) -> Any:
    columns = sp.csr_array(a.T)

    def nearest(y: Any) -> Any:
        return (point - columns @ y).clip(lower, upper)

    def negated_dual(y: Any) -> tuple[float, Any]:
        x = nearest(y)
        slope = side - a @ x
        return y @ slope - (x - point) @ (x - point) / 2, slope

    settings = {"gtol": 1e-6, "ftol": 0, "maxiter": 10_000}
    start = np.zeros(a.shape[0])
    fit = scipy.optimize.minimize(
        negated_dual, start, jac=True, method="L-BFGS-B", options=settings
    )
    return nearest(fit.x)


def projections(bench: Bench) -> Iterator[Row]:
    random = np.random.default_rng(0)
    small, large, order = bench.pick((40, 80, 600), (30, 50, 300), (6, 8, 20))
    for side in (small, large):
        a = sp.csr_array(differences(side, 3).T)
        point = random.standard_normal(a.shape[1])
        ours = partial(by_projection, a, point, 0.0, -np.inf, np.inf)
        peer = {"conjugate gradients": partial(by_gradients, a, point)}
        yield race(bench, f"No divergence, {side}³ cells", ours, peer)
    cells = np.arange(order**2)
    places = np.r_[cells // order, order + cells % order], np.r_[cells, cells]
    for task, a, limits in (
        (
            f"Bounded fluxes, {small}³ cells",
            sp.csr_array(differences(small, 3).T),
            (0.0, -1.0, 1.0),
        ),
        (
            f"Doubly stochastic, {order}²",
            sp.csr_array((np.ones(2 * order**2), places)),
            (1.0, 0.0, np.inf),
        ),
    ):
        data = a, random.standard_normal(a.shape[1]), *limits
        peer = {"L-BFGS on the dual": partial(by_lbfgs_on_the_dual, *data)}
        yield race(bench, task, partial(by_projection, *data), peer)


def tomography(bench: Bench) -> Iterator[Row]:
    """Sums along strips of a disc with a hole. Each side is timed to the peer's last objective."""
    side, views = bench.pick((64, 45), (48, 30), (8, 5))
    x, y = np.indices((side, side)).reshape(2, -1) - side / 2
    strips = [
        np.floor(x * np.cos(t) + y * np.sin(t)) + side for t in np.linspace(0, np.pi, views, False)
    ]
    rows = np.concatenate([2 * side * view + strip for view, strip in enumerate(strips)])
    a = sp.csr_array((np.ones(len(rows)), (rows.astype(int), np.tile(np.arange(side**2), views))))
    body = (np.hypot(x, y) < 0.4 * side) & (np.hypot(x - 0.1 * side, y) > 0.1 * side)
    b = a @ body + np.random.default_rng(0).normal(0, 0.1, a.shape[0])

    def misfit(image: Any) -> tuple[float, Any]:
        residual = a @ image - b
        return residual @ residual / 2, a.T @ residual

    settings = {"maxiter": FIT_STEPS, "ftol": 0, "gtol": 0}
    box = scipy.optimize.Bounds(0, np.inf)
    peer_seconds, fit = fastest(
        bench,
        partial(
            scipy.optimize.minimize,
            misfit,
            0 * x,
            jac=True,
            method="L-BFGS-B",
            bounds=box,
            options=settings,
        ),
    )
    for form, given in (("a matrix", a), ("an operator", aslinearoperator(a))):
        solve = partial(package().minimize, given, b, penalty=package().convex.l1(0, 0), threads=1)
        seconds, result = fastest(
            bench, partial(solve, callback=lambda at: at.objective <= fit.fun)
        )
        excess = max(result.objective / fit.fun - 1, 0)
        yield row_of(f"Tomography from {form}", seconds, "L-BFGS-B", peer_seconds, excess)


def runs_on(bench: Bench, side: int, threads: list[int]) -> dict[tuple[str, int], Row]:
    """The quickest run of each task on each number of threads."""
    repeats = 1 if bench.quick or side >= SIDES[-1] else 3
    printed = pinned("feasor_solver_bench", "mesh", side, 0, repeats, *threads)
    runs = sorted(map(json.loads, printed.splitlines()), key=lambda run: -run["seconds"])
    return {(run["solver"], run["threads"]): run for run in runs}


def growth(bench: Bench) -> Iterator[Row]:
    """Under weak scaling each thread gets the cells of the middle size."""
    sides, most = bench.pick(SIDES, SIDES[:2], (6, 8)), bench.threads
    before: dict[str, float] = {}
    wider = runs_on(bench, round(sides[1] * most ** (1 / 3)), [most])
    for side in sides:
        runs = runs_on(bench, side, sorted({1, most}))
        for task in sorted({task for task, _ in runs}):
            alone, shared = runs[task, 1], runs[task, most]
            # CSR with 32-bit indices, and the point.
            faces = 3 * side**2 * (side - 1)
            problem_bytes = 32 * faces + 4 * side**3
            last_seconds = before.get(task)
            before[task] = alone["seconds"]
            serial = shared["serial_seconds"]
            yield {
                "task": task,
                "unknowns": faces,
                "Newton steps": alone["iterations"],
                "s on one thread": alone["seconds"],
                "over the size before": last_seconds and alone["seconds"] / last_seconds,
                f"gain on {most}": alone["seconds"] / shared["seconds"],
                "weak efficiency": alone["seconds"] / wider[task, most]["seconds"]
                if side == sides[1]
                else None,
                "serial share": serial and f"{serial / alone['seconds']:.1%}",
                "memory over the problem's": alone["added"] / problem_bytes,
            }


def on_petsc(bench: Bench) -> Iterator[Row]:
    """The example's bounded fluxes: on a mesh that grows with the ranks, and on a fixed one."""
    base, counts = bench.pick(48, 32, 8), sorted({1, 4, *bench.ranks})
    grown = [("weak", count, round(base * count ** (1 / 3))) for count in counts]
    for scaling, count, side in grown + [("strong", count, base) for count in bench.ranks]:
        command = ["mpirun", "-n", count, "time", "-f", "peak %M", PETSC_EXAMPLE, "-n", side]
        done = subprocess.run(
            list(map(str, command)), capture_output=True, text=True, env=PERMISSIONS | os.environ
        )
        found = re.search(
            r"solved in (\d+) Newton steps, (\d+) of the KSP, and (\S+) s", done.stdout
        )
        if not found:
            raise SuiteError(done.stdout + done.stderr)
        yield {
            "scaling": scaling,
            "ranks": count,
            "cells": side**3,
            "Newton steps": int(found[1]),
            "KSP steps": int(found[2]),
            "s": float(found[3]) if count <= bench.threads else None,
            "peak MB of a rank": round(
                max(map(int, re.findall(r"peak (\d+)", done.stderr))) / 1024
            ),
        }


def run(bench: Bench) -> None:
    rows = bench.table("meshes", [*projections(bench), *tomography(bench)])
    speeds = [row["speed"] for row in rows]
    bench.headline(f"{len(rows)} problems too large to factor, on one thread", "SciPy", speeds)
    bench.table("meshes-growth", growth(bench))
    if PETSC_EXAMPLE.exists():
        bench.table("meshes-petsc", on_petsc(bench))
    else:
        print("skipped: this build has no PETSc")
