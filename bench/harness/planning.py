"""Small planning models with integers, each with one mistake that its relaxation does not show.

All data are whole numbers, and so may all variables be: CP-SAT knows no others.
"""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

Terms = Iterable[tuple[int, int]]
"""Pairs of a column and its coefficient."""


@dataclass
class Plan:
    """Every column lies between 0 and its `most`."""

    most: list[int] = field(default_factory=list)
    whole: list[bool] = field(default_factory=list)
    rows: list[tuple[list[tuple[int, int]], str, int]] = field(default_factory=list)

    def columns(self, *shape: int, most: int = 1, whole: bool = True) -> np.ndarray:
        """An array of their numbers."""
        first, count = len(self.most), int(np.prod(shape))
        self.most += [most] * count
        self.whole += [whole] * count
        return np.arange(first, first + count).reshape(shape)

    def require(self, terms: Terms, sense: str, side: int) -> None:
        self.rows.append(([(int(j), int(c)) for j, c in terms], sense, int(side)))

    def count(self, columns: np.ndarray, sense: str, side: int) -> None:
        self.require(((j, 1) for j in columns.ravel()), sense, side)

    def write(self, path: Path) -> Path:
        lines = ["minimize", " 0 x0", "subject to"]
        for i, (terms, sense, side) in enumerate(self.rows):
            lines += [f" r{i}:", *(f"  {c:+} x{j}" for j, c in terms), f"  {sense} {side}"]
        lines += ["bounds", *(f" 0 <= x{j} <= {most}" for j, most in enumerate(self.most))]
        lines += ["general", *(f" x{j}" for j, whole in enumerate(self.whole) if whole), "end"]
        path.write_text("\n".join(lines) + "\n")
        return path


def crates(random: np.random.Generator, scale: int) -> Plan:
    """Three crates that each fill over half a truck are allowed on two trucks only."""
    plan, trucks = Plan(), 6 * scale
    sizes = random.integers(5, 30, 3 * trucks)
    heavy = random.choice(len(sizes), 3, replace=False)
    sizes[heavy] = 55
    loads = plan.columns(len(sizes), trucks)
    for crate in range(len(sizes)):
        plan.count(loads[crate, : 2 if crate in heavy else trucks], "=", 1)
    for truck in range(trucks):
        plan.require(zip(loads[:, truck], sizes, strict=True), "<=", 100)
    return plan


def runway(random: np.random.Generator, scale: int) -> Plan:
    """Three flights share a window that has room for two landings."""
    plan, flights = Plan(), 12 * scale
    day, gap = 12 * flights, 4
    times = plan.columns(flights, most=day, whole=False)
    opens = random.integers(0, day - 40, flights)
    crowded = random.choice(flights, 3, replace=False)
    opens[crowded] = day // 2
    for flight, time in enumerate(times):
        plan.require([(time, 1)], ">=", opens[flight])
        plan.require([(time, 1)], "<=", opens[flight] + (7 if flight in crowded else 40))
    for first, second in itertools.combinations(times, 2):
        (swapped,) = plan.columns(1)
        plan.require([(second, 1), (first, -1), (swapped, 2 * day)], ">=", gap)
        plan.require([(first, 1), (second, -1), (swapped, -2 * day)], ">=", gap - 2 * day)
    return plan


def league(random: np.random.Generator, scale: int) -> Plan:
    """Every team plays once a round, but one group has an odd number of teams."""
    plan, groups = Plan(), 4 * scale
    odd = random.integers(groups)
    for group in range(groups):
        teams, rounds = 5 if group == odd else 6, 4
        pairs = np.array(list(itertools.combinations(range(teams), 2)))
        meets = plan.columns(len(pairs), rounds)
        for team, day in itertools.product(range(teams), range(rounds)):
            plan.count(meets[(pairs == team).any(axis=1), day], "=", 1)
        for pair in meets:
            plan.count(pair, "<=", 1)
    return plan


def tanks(random: np.random.Generator, scale: int) -> Plan:
    """Fuel comes in full tankers, and one station's tank is smaller than a tanker's load."""
    plan, stations, days = Plan(), 10 * scale, 20
    small = random.integers(stations)
    visits = plan.columns(stations, days)
    levels = plan.columns(stations, days, most=1000, whole=False)
    for station, day in itertools.product(range(stations), range(days)):
        level, sold = levels[station, day], int(random.integers(5, 15))
        before = [(levels[station, day - 1], -1)] if day > 0 else []
        plan.require(
            [(level, 1), *before, (visits[station, day], -100)], "=", 60 * (day == 0) - sold
        )
        plan.require([(level, 1)], "<=", 70 if station == small else 180)
    for day in range(days):
        plan.count(visits[:, day], "<=", stations // 4 + 1)
    return plan


def channels(random: np.random.Generator, scale: int) -> Plan:
    """Neighbouring masts need different channels, and a ring of seven is licensed for two."""
    plan, masts, count = Plan(), 60 * scale, 8
    uses = plan.columns(masts, count)
    ring = random.choice(masts, 7, replace=False)
    pairs = {
        (min(a, b), max(a, b)) for a, b in random.integers(masts, size=(3 * masts, 2)) if a != b
    }
    pairs |= {(min(a, b), max(a, b)) for a, b in zip(ring, np.roll(ring, 1), strict=True)}
    for mast in range(masts):
        plan.count(uses[mast, : 2 if mast in ring else count], "=", 1)
    for (a, b), channel in itertools.product(sorted(pairs), range(count)):
        plan.count(uses[[a, b], channel], "<=", 1)
    return plan


def pallets(random: np.random.Generator, scale: int) -> Plan:
    """Orders are filled exactly from packs of 12 and 20, and one order is for 28."""
    plan, orders = Plan(), 100 * scale
    packs = plan.columns(orders, 2, most=20)
    wanted = 12 * random.integers(1, 6, orders) + 20 * random.integers(0, 4, orders)
    wanted[random.integers(orders)] = 28
    for order in range(orders):
        plan.require(zip(packs[order], (12, 20), strict=True), ">=", wanted[order])
        plan.require(zip(packs[order], (12, 20), strict=True), "<=", wanted[order] + 3)
    for size in range(2):
        plan.count(packs[:, size], "<=", 4 * orders)
    return plan


KINDS: list[Callable[[np.random.Generator, int], Plan]] = [
    crates,
    runway,
    league,
    tanks,
    channels,
    pallets,
]
