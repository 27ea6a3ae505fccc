"""Runs feasor's benchmarks, and writes their tables as CSV."""

import argparse
import os
import tempfile
from pathlib import Path

import conic
import files
import kernels
import localization
import maxfs
import models
import nonlinear
import polyhedra
from harness import BUILD, Bench

SUITES = {
    "kernels": kernels.run,
    "files": files.run,
    "maxfs": maxfs.run,
    "models": models.run,
    "polyhedra": polyhedra.run,
    "conic": conic.run,
    "lpa": localization.paper,
    "localization": localization.large,
    "nonlinear": nonlinear.run,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(SUITES)}")
    parser.add_argument("--quick", action="store_true", help="fewer repeats")
    parser.add_argument("--out", type=Path, default=BUILD.parent / "bench", metavar="DIR")
    parser.add_argument(
        "--models", type=Path, nargs="+", default=[], metavar="FILE", help="MPS files"
    )
    parser.add_argument(
        "--least-squares", type=Path, nargs="+", default=[], metavar="A B", help="pairs of files"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"unknown suite {unknown.pop()}")
    arguments.out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(
            arguments.out,
            Path(scratch),
            arguments.quick,
            len(os.sched_getaffinity(0)),
            arguments.models,
            arguments.least_squares,
        )
        for suite in arguments.suites or SUITES:
            SUITES[suite](bench)


if __name__ == "__main__":
    main()
