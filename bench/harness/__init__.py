"""Runs the built programs, and keeps what they measure as tables."""

import csv
import importlib.util
import json
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build" / "release"
Row = dict[str, Any]
Choice = TypeVar("Choice")


class Size(Enum):
    """How much a run does. A tiny one only shows that every suite still runs."""

    FULL = auto()
    QUICK = auto()
    TINY = auto()


class SuiteError(Exception):
    """A program failed, or gave an answer that does not hold."""


@dataclass
class Bench:
    out: Path
    scratch: Path
    size: Size
    threads: int
    models: list[Path]
    least_squares: list[Path]
    matrices: list[Path]
    instances: int
    against: str
    ranks: list[int]
    polyhedra: list[Path]
    conflicts: list[Path]
    command: Path = BUILD / "feasor"
    launcher: tuple[str, ...] = ()
    headlines: list[Row] = field(default_factory=list)

    @property
    def quick(self) -> bool:
        return self.size is not Size.FULL

    def pick(self, full: Choice, quick: Choice, tiny: Choice) -> Choice:
        return {Size.FULL: full, Size.QUICK: quick, Size.TINY: tiny}[self.size]

    @property
    def thread_counts(self) -> list[int]:
        """Powers of two up to all threads, or of four in a quick run."""
        powers = ((4 if self.quick else 2) ** k for k in range(self.threads.bit_length()))
        return sorted({*(count for count in powers if count < self.threads), self.threads})

    @property
    def repeats(self) -> int:
        return self.pick(5, 2, 1)

    def run(self, *words: object) -> Row:
        """The command's JSON, with its wall time and peak memory added."""
        with tempfile.NamedTemporaryFile("r") as memory:
            # GNU time forks from a small process; a child of Python would inherit Python's peak.
            command = [
                "time",
                "-f%M",
                "-qo",
                memory.name,
                *self.launcher,
                self.command,
                *words,
                "--json",
            ]
            began = time.perf_counter()
            done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
            wall = time.perf_counter() - began
            if done.returncode not in (0, 1):
                raise SuiteError(done.stderr)
            return {**json.loads(done.stdout), "wall": wall, "peak": 1024 * int(memory.read())}

    def fastest(self, *words: object, key: str = "seconds") -> Row:
        """The best of several runs: on a shared machine, noise only ever adds time."""
        runs = [self.run(*words)]
        while len(runs) < self.repeats and sum(run["wall"] for run in runs) < 5:
            runs.append(self.run(*words))
        return min(runs, key=lambda run: run[key])

    def installed(self, *peers: str) -> list[str]:
        """The peers that Python can import. The others are named as skipped."""
        found = [peer for peer in peers if importlib.util.find_spec(peer)]
        for peer in peers:
            if peer not in found:
                print(f"skipped: {peer} is not installed")
        return found

    def generate(self, kind: str, *words: object) -> list[str]:
        """Generates a problem, and returns the arguments that solve it."""
        folder = tempfile.mkdtemp(dir=self.scratch)
        command = [BUILD / "feasor", "generate", kind, folder, *words]
        printed = subprocess.check_output(list(map(str, command)), text=True)
        return shlex.split(printed.splitlines()[-1])[1:]

    def headline(self, task: str, peer: str, speeds: Iterable[float]) -> None:
        """Notes a set of problems for the README, with the one on which feasor does worst."""
        each = list(speeds)
        mean = statistics.geometric_mean(each)
        self.headlines.append({"task": task, "peer": peer, "speed": mean, "least": min(each)})

    def table(self, name: str, rows: Iterable[Row]) -> list[Row]:
        """Prints the rows and writes them to NAME.csv."""
        kept = list(rows)
        columns = list(dict.fromkeys(column for row in kept for column in row))
        cells = [columns] + [[show(row.get(column, "")) for column in columns] for row in kept]
        with open(self.out / f"{name}.csv", "w", newline="") as file:
            csv.writer(file).writerows(cells)
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        print(f"\n{name}", flush=True)
        for line in cells:
            print(*map(str.ljust, line, widths), sep="  ", flush=True)
        return kept


def package() -> Any:
    """The Python package as it was built here."""
    if (folder := str(BUILD / "python")) not in sys.path:
        sys.path.insert(0, folder)
    return importlib.import_module("feasor")


def binding() -> dict[str, str]:
    """The scaling runs pin their threads, unless the caller has said how."""
    defaults = {"OMP_PROC_BIND": "spread", "OMP_PLACES": "threads"}
    return {name: os.environ.get(name, value) for name, value in defaults.items()}


def pinned(program: str, *words: object) -> str:
    """The output of one of the compiled benchmarks."""
    command = list(map(str, [BUILD / "bench" / program, *words]))
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | binding())
    if done.returncode != 0:
        raise SuiteError(done.stderr or f"{program} ended with code {done.returncode}")
    return done.stdout


def show(value: object) -> str:
    if value is None:
        return ""
    return f"{value:.4g}" if isinstance(value, float) else str(value)
