"""Where a few lines of NumPy are the usual tool: power flow beside Newton's method, and raking
beside iterative proportional fitting. All runs have one thread."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

from harness import Bench, Row, SuiteError, package
from suites.polyhedra import fastest

TOLERANCE = 1e-6
MOST_NEWTON_STEPS = 30


class Grid:
    """A square mesh of buses with a third of its cross lines missing. Its unknowns are the angles
    and the sizes of the voltages, but for the first bus. Its powers are a planted state's."""

    def __init__(self, side: int) -> None:
        random, buses = np.random.default_rng(side), np.arange(side * side).reshape(side, side)
        crossing = (random.random((side - 1, side)) > 1 / 3) | (np.arange(side) == 0)
        ends = np.c_[
            np.r_[buses[:, :-1].ravel(), buses[:-1][crossing]],
            np.r_[buses[:, 1:].ravel(), buses[1:][crossing]],
        ]
        lines = np.repeat(np.arange(len(ends)), 2)
        incidence = sp.csr_array((np.tile([1.0, -1.0], len(ends)), (lines, ends.ravel())))
        admittances = 1 / ((0.2 + 1j) * 10 ** random.uniform(-3, -1, len(ends)))
        self.y = sp.csr_array(incidence.T @ sp.diags(admittances) @ incidence)
        # A tenth of the buses hold their voltage, and have no equation of reactive power.
        self.holds = random.random(buses.size - 1) < 0.1
        loads = random.normal(size=(buses.size - 1, 2))
        angles, sizes = spsolve(sp.csc_array(self.y.imag[1:, 1:]), loads - loads.mean(0)).T
        self.planted = np.r_[0.6 * angles / abs(angles).max(), 1 + 0.05 * sizes / abs(sizes).max()]
        self.flat = np.r_[0 * angles, np.where(self.holds, self.planted[len(angles) :], 1)]
        self.given = self.flows(self.planted)
        self.jacobians = 0

    def voltages(self, x: Any) -> Any:
        angles, sizes = np.split(x, 2)
        return np.r_[1, sizes * np.exp(1j * angles)]

    def flows(self, x: Any) -> Any:
        v = self.voltages(x)
        power = (v * np.conj(self.y @ v))[1:]
        return np.r_[power.real, np.where(self.holds, np.split(x, 2)[1], power.imag)]

    def function(self, x: Any) -> Any:
        return self.flows(x) - self.given

    def jacobian(self, x: Any) -> Any:
        self.jacobians += 1
        v = self.voltages(x)
        at_own, across = (
            sp.diags(v * np.conj(self.y @ v)),
            sp.diags(v) @ (self.y @ sp.diags(v)).conj(),
        )
        by_angle = sp.csr_array(1j * (at_own - across))[1:, 1:]
        by_size = sp.csr_array((at_own + across) @ sp.diags(1 / np.r_[1, np.split(x, 2)[1]]))[
            1:, 1:
        ]
        held, free = sp.diags(1.0 * self.holds), sp.diags(1.0 * ~self.holds)
        return sp.bmat(
            [[by_angle.real, by_size.real], [free @ by_angle.imag, free @ by_size.imag + held]],
            "csr",
        )

    def newton(self) -> Any:
        x = self.flat
        for _ in range(MOST_NEWTON_STEPS):
            if abs(miss := self.function(x)).max() <= TOLERANCE:
                break
            x = x - spsolve(self.jacobian(x), miss)
        return x


def power_flow(bench: Bench, feasor: Any, side: int) -> Row:
    grid = Grid(side)

    def ours() -> Any:
        given = {"function": grid.function, "jacobian": grid.jacobian, "start": grid.flat}
        return feasor.feasible(**given, function_lower=0, threads=1).x

    row: Row = {"buses": side * side}
    for name, solve in (("feasor", ours), ("Newton", grid.newton)):
        grid.jacobians = 0
        row[f"{name} finds it"] = bool(abs(solve() - grid.planted).max() < 1000 * TOLERANCE)
        row[f"{name}'s Jacobians"] = grid.jacobians
        row[f"{name} s"] = fastest(bench, solve)[0]
    return row | {"speed": row["Newton s"] / row["feasor s"]}


def tables(size: int) -> Iterator[tuple[str, Any]]:
    random, place = np.random.default_rng(size), np.arange(size)
    apart, cells = np.subtract.outer(place, place), random.uniform(1, 2, (size, size))
    yield "Dense, and well mixed", cells
    yield "Dense, with flows that fall off with distance", cells * np.exp(-abs(apart) / 2)
    yield (
        "Dense, in four regions that hardly trade",
        cells * np.where(np.subtract.outer(4 * place // size, 4 * place // size), 1e-5, 1),
    )
    yield "A band of seven cells", cells * (abs(apart) <= 3)


def raking(bench: Bench, feasor: Any, name: str, table: Any) -> Row:
    """Proportional fitting keeps two vectors of factors, and never rewrites the table."""
    size = len(table)
    other = (
        table * np.exp(np.random.default_rng(0).normal(size=table.shape)) * np.linspace(1, 10, size)
    )
    by_rows, by_columns = other.sum(1), other.sum(0)
    i, j = np.nonzero(table)
    a = sp.csr_array((np.ones(2 * len(i)), (np.r_[i, size + j], np.tile(np.arange(len(i)), 2))))
    sides, cells = np.r_[by_rows, by_columns], table[i, j]
    seconds, result = fastest(
        bench,
        lambda: feasor.project(
            a, point=cells, row_lower=sides, row_upper=sides, distance="entropy", threads=1
        ),
    )
    if result.status != "solved":
        raise SuiteError(f"{name}: {result.status}")
    stored = table if table.all() else sp.csr_array(table)
    transposed, sums, sweeps, began = stored.T, table.sum(1), 0, time.perf_counter()
    while True:
        factors, sweeps = by_rows / sums, sweeps + 1
        sums = stored @ (by_columns / (transposed @ factors))
        if abs(factors * sums / by_rows - 1).max() <= TOLERANCE:
            break
    peer = time.perf_counter() - began
    return {
        f"table of {size}²": name,
        "Newton steps": result.iterations,
        "feasor s": seconds,
        "sweeps": sweeps,
        "their s": peer,
        "speed": peer / seconds,
    }


def run(bench: Bench) -> None:
    feasor = package()
    bench.table(
        "power-flow",
        (power_flow(bench, feasor, side) for side in bench.pick([40, 100, 250], [40, 100], [8])),
    )
    bench.table(
        "raking", (raking(bench, feasor, *each) for each in tables(bench.pick(400, 200, 12)))
    )
