"""Projection as a host code calls it: at every time step, and in every cell."""

import importlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import brentq
from scipy.sparse.linalg import splu

from harness import Bench, Row, SuiteError, package
from harness.shapes import differences
from suites.polyhedra import fastest

PEER_TOLERANCE = 1e-7
# Answers further apart than this are not of the same problem.
AGREEMENT = 1e-4


@dataclass
class Step:
    a: Any
    point: Any
    row_lower: Any
    row_upper: Any
    lower: Any
    upper: Any
    weights: Any

    def sides(self) -> dict[str, Any]:
        return {key: part for key, part in vars(self).items() if key not in ("a", "point")}

    def changes(self, first: "Step") -> dict[str, Any]:
        moved = {key: part for key, part in self.sides().items() if part is not vars(first)[key]}
        return moved if self.a is first.a else moved | {"values": self.a.data}


def first_step(a: Any, rows: tuple[float, float], bound: float = np.inf) -> Step:
    m, n = a.shape
    sides = np.full(m, rows[0]), np.full(m, rows[1])
    return Step(a, None, *sides, np.full(n, -bound), np.full(n, bound), np.ones(n))


def wandering(size: int, steps: int, random: Any) -> Iterator[Any]:
    """A random vector that moves by a hundredth at each step."""
    vector = random.standard_normal(size)
    for _ in range(steps):
        vector = vector + 0.01 * random.standard_normal(size)
        yield vector


def incompressible(side: int, steps: int, random: Any) -> list[Step]:
    """Fluxes on a square mesh with no divergence. One of the dependent equations is left out."""
    first = first_step(sp.csr_array(differences(side, 2).T)[1:], (0.0, 0.0))
    return [replace(first, point=point) for point in wandering(first.a.shape[1], steps, random)]


def reservoirs(side: int, steps: int, random: Any) -> list[Step]:
    """Bounded fluxes that meet drifting demands."""
    first = first_step(sp.csr_array(differences(side // 4, 2).T)[1:], (0.0, 0.0), 1.0)
    m, n = first.a.shape
    series = zip(wandering(n, steps, random), wandering(m, steps, random), strict=True)
    return [replace(first, point=p, row_lower=0.03 * d, row_upper=0.03 * d) for p, d in series]


def turning_walls(side: int, steps: int, random: Any) -> list[Step]:
    """Inequalities between neighbours, whose coefficients and weights change at each step."""
    first = first_step(differences(side // 4, 2), (-0.5, np.inf))
    n = first.a.shape[1]
    series = (wandering(size, steps, random) for size in (n, n, first.a.nnz))
    return [
        replace(
            first,
            a=sp.csr_array((first.a.data * np.exp(0.1 * turn), first.a.indices, first.a.indptr)),
            point=point,
            weights=np.exp(0.5 * mass),
        )
        for point, mass, turn in zip(*series, strict=True)
    ]


def terraces(side: int, steps: int, random: Any) -> list[Step]:
    """A steep cone is flattened to a slope limit. Far more rows are tight than are independent."""
    side //= 2
    first = first_step(differences(side, 2), (-1 / side, 1 / side))
    x, y = np.indices((side, side)).reshape(2, -1) / side
    peaks = random.uniform(0.3, 0.5) + 0.002 * np.arange(steps)
    return [replace(first, point=(1 - 4 * np.hypot(x - u, y - 0.5)).clip(0)) for u in peaks]


def by_projector(steps: list[Step]) -> Any:
    projector = package().Projector(steps[0].a, **steps[0].sides(), threads=1)
    for step in steps:
        projector.update(**step.changes(steps[0]))
        if (result := projector.project(step.point)).status != "solved":
            raise SuiteError(f"a step ended {result.status}")
    return result.x


def by_kept_lu(steps: list[Step]) -> Any:
    a = steps[0].a
    factor = splu(sp.csc_array(a @ a.T), permc_spec="MMD_AT_PLUS_A")
    return [step.point - a.T @ factor.solve(a @ step.point) for step in steps][-1]


def by_piqp(steps: list[Step]) -> Any:
    solver = importlib.import_module("piqp").SparseSolver()
    for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
        setattr(solver.settings, name, PEER_TOLERANCE)
    are_equations = (steps[0].row_lower == steps[0].row_upper).all()
    for step in steps:
        data = {"c": -step.weights * step.point}
        data |= (
            {"b": step.row_upper}
            if are_equations
            else {"h_l": step.row_lower, "h_u": step.row_upper}
        )
        if step is steps[0] or step.a is not steps[0].a:
            data |= {"A" if are_equations else "G": sp.csc_matrix(step.a)}
            data |= {"P": sp.csc_matrix(sp.diags_array(step.weights))}
        if step is steps[0]:
            solver.setup(**data, x_l=step.lower, x_u=step.upper)
        else:
            solver.update(**data)
        solver.solve()
    return solver.result.x.copy()


def by_osqp(steps: list[Step]) -> Any:
    solver = importlib.import_module("osqp").OSQP()
    bounded = sp.identity(len(steps[0].point), format="csr")[kept := np.isfinite(steps[0].upper)]
    for step in steps:
        data = {
            "q": -step.weights * step.point,
            "l": np.r_[step.row_lower, step.lower[kept]],
            "u": np.r_[step.row_upper, step.upper[kept]],
        }
        if step is steps[0] or step.a is not steps[0].a:
            a = sp.csc_matrix(sp.vstack([step.a, bounded]))
        if step is steps[0]:
            settings = {"eps_abs": PEER_TOLERANCE, "eps_rel": PEER_TOLERANCE, "max_iter": 10**6}
            p = sp.csc_matrix(sp.diags_array(step.weights))
            solver.setup(P=p, A=a, **data, **settings, verbose=False)
        else:
            solver.update(
                **data, **({} if step.a is steps[0].a else {"Px": step.weights, "Ax": a.data})
            )
        x = solver.solve(raise_error=False).x
    return x


def race(
    bench: Bench, task: str, ours: Callable[[], Any], peers: Mapping[str, Callable[[], Any]]
) -> Row:
    """Against the quickest of the peers, however accurate. One of them must confirm the answer."""
    seconds, x = fastest(bench, ours)
    runs = {name: fastest(bench, peer) for name, peer in peers.items()}
    name = min(runs, key=lambda name: runs[name][0])
    apart = min(float(abs(x - found).max()) for _, found in runs.values())
    return row_of(task, seconds, name, runs[name][0], apart)


def row_of(task: str, seconds: float, peer: str, peer_seconds: float, apart: float) -> Row:
    if not apart <= AGREEMENT:
        raise SuiteError(f"{task}: feasor and {peer} are {apart:.2g} apart")
    times = {"feasor s": seconds, "peer": peer, "peer s": peer_seconds}
    return {"task": task, **times, "speed": peer_seconds / seconds}


def time_steps(bench: Bench) -> Iterator[Row]:
    random, side, count = np.random.default_rng(0), bench.pick(128, 128, 16), bench.pick(50, 20, 3)
    solvers = {"piqp": ("PIQP", by_piqp), "osqp": ("OSQP", by_osqp)}
    general = dict(solvers[name] for name in bench.installed(*solvers))
    for task, build, peers in (
        ("Fixed equations", incompressible, {"a kept LU": by_kept_lu}),
        ("Moving right sides", reservoirs, general),
        ("Moving values and weights", turning_walls, general),
        ("Degenerate", terraces, general),
    ):
        steps = build(side, count, random)
        if peers:
            runs = {name: partial(peer, steps) for name, peer in peers.items()}
            yield race(
                bench,
                f"{task}, {len(steps[0].point)} variables",
                partial(by_projector, steps),
                runs,
            )


def limiter(bench: Bench) -> Row:
    random, cells = np.random.default_rng(0), bench.pick(10**6, 10**6, 1000)
    values, volumes = random.normal(0.6, 0.4, cells), random.uniform(1, 2, cells)
    mass = volumes @ values
    data = {"point": values, "row_lower": mass, "row_upper": mass, "weights": volumes}

    def by_root() -> Any:
        shift = brentq(lambda t: volumes @ (values + t).clip(0, 1) - mass, -1, 1, xtol=1e-15)
        return (values + shift).clip(0, 1)

    def ours() -> Any:
        return package().project(volumes[None], **data, lower=0, upper=1, threads=1).x

    return race(bench, f"Bounds and one row, {cells} variables", ours, {"a root search": by_root})


def batches(bench: Bench) -> Iterator[Row]:
    """DAQP has its own timer, and so pays nothing for Python."""
    daqp = importlib.import_module("daqp")
    random, count = np.random.default_rng(0), bench.pick(5000, 2000, 20)
    for rows, cols in ((12, 3), (2, 8), (6, 27), (40, 20)):
        a, sides = random.standard_normal((count, rows, cols)), random.random((count, rows))
        points, box = random.normal(0, 2, (count, cols)), np.ones(cols)
        below, kinds = np.r_[-box, np.full(rows, -1e30)], np.zeros(rows + cols, np.int32)
        runs = [
            daqp.solve(np.eye(cols), -p, m, np.r_[box, b], below, kinds.copy(), primal_tol=1e-9)
            for p, m, b in zip(points, a, sides, strict=True)
        ]
        solve = partial(
            package().project_batch, a, points=points, row_upper=sides, lower=-1, upper=1
        )
        seconds, result = fastest(bench, partial(solve, threads=1))
        peer_seconds = sum(run[3]["setup_time"] + run[3]["solve_time"] for run in runs)
        apart = float(abs(result.x - [run[0] for run in runs]).max())
        gain = seconds / fastest(bench, partial(solve, threads=bench.threads))[0]
        yield row_of(f"{count} of {rows} × {cols}", seconds, "DAQP", peer_seconds, apart) | {
            f"gain on {bench.threads} threads": gain
        }


def run(bench: Bench) -> None:
    rows = bench.table("loops", [*time_steps(bench), limiter(bench)])
    speeds = [row["speed"] for row in rows]
    bench.headline(
        f"{len(rows)} projections in a time loop, on one thread", "the best tool for each", speeds
    )
    if bench.installed("daqp"):
        rows = bench.table("batches", batches(bench))
        speeds = [row["speed"] for row in rows]
        bench.headline("Projections with 3 to 27 variables, on one thread", "DAQP", speeds)
