"""Runs feasor's benchmarks, and writes their tables as CSV and their plots as SVG."""

import argparse
import os
import sys
import tempfile
import time
import traceback
from dataclasses import replace
from pathlib import Path

from harness import BUILD, Bench, Size, SuiteError, machine, manual
from suites import (
    ablation,
    build_time,
    conflicts,
    conic,
    dispatch,
    earlier,
    files,
    integers,
    kernels,
    localization,
    loops,
    maxfs,
    meshes,
    models,
    newton,
    nonlinear,
    polyhedra,
    python,
    ranks,
    regression,
    scaling,
    table1,
)

SUITES = {
    "kernels": kernels.run,
    "solvers": scaling.run,
    "ranks": ranks.run,
    "files": files.run,
    "maxfs": maxfs.run,
    "models": models.run,
    "conflicts": conflicts.run,
    "integers": integers.run,
    "ablation": ablation.run,
    "dispatch": dispatch.run,
    "polyhedra": polyhedra.run,
    "loops": loops.run,
    "meshes": meshes.run,
    "conic": conic.run,
    "lpa": localization.paper,
    "localization": localization.large,
    "nonlinear": nonlinear.run,
    "newton": newton.run,
    "regression": regression.run,
    "python": python.run,
    "table1": table1.run,
    "earlier": earlier.run,
    "build": build_time.run,
}
ONLY_BY_NAME = {"ablation", "table1", "earlier", "build"}


def succeeds(suite: str, bench: Bench) -> bool:
    """Runs one suite in a scratch folder of its own. A failure is reported, and ends no other."""
    try:
        with tempfile.TemporaryDirectory(dir=bench.scratch) as scratch:
            SUITES[suite](replace(bench, scratch=Path(scratch)))
    except SuiteError as error:
        print(f"\n{suite} failed: {error}", file=sys.stderr)
    except Exception:
        print(f"\n{suite} failed:\n{traceback.format_exc()}", file=sys.stderr)
    else:
        return True
    return False


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(SUITES)}")
    sizes = parser.add_mutually_exclusive_group()
    for flag, size, text in (
        ("--quick", Size.QUICK, "fewer repeats and cases"),
        ("--tiny", Size.TINY, "every suite, on problems too small to time"),
    ):
        sizes.add_argument(flag, dest="size", action="store_const", const=size, help=text)
    parser.set_defaults(size=Size.FULL)
    parser.add_argument("--against", default="HEAD", metavar="COMMIT", help="for earlier, build")
    parser.add_argument(
        "--ranks", type=int, nargs="+", default=[2], metavar="N", help="for ranks, beside one"
    )
    parser.add_argument("--write-docs", action="store_true", help="put the tables into the manual")
    parser.add_argument("--out", type=Path, default=BUILD.parent / "bench", metavar="DIR")
    for flag, text in (
        ("--models", "MPS files"),
        ("--polyhedra", "others for that suite"),
        ("--conflicts", "others for that suite"),
    ):
        parser.add_argument(flag, type=Path, nargs="+", default=[], metavar="FILE", help=text)
    parser.add_argument(
        "--least-squares", type=Path, nargs="+", default=[], metavar="A B", help="pairs of files"
    )
    parser.add_argument(
        "--matrices", type=Path, nargs="+", default=[], metavar="A.mtx", help="for kernels, solvers"
    )
    parser.add_argument("--instances", type=int, default=10, metavar="N", help="for table1")
    parser.add_argument(
        "--threads", type=int, default=len(os.sched_getaffinity(0)), metavar="N", help="the most"
    )
    arguments = parser.parse_args()
    if min(arguments.threads, arguments.instances, *arguments.ranks) < 1:
        parser.error("--threads, --instances and --ranks must be at least 1")
    if len(arguments.least_squares) % 2 != 0:
        parser.error("--least-squares takes pairs of files")
    models = *arguments.models, *arguments.polyhedra, *arguments.conflicts
    for path in (*models, *arguments.least_squares, *arguments.matrices):
        if not path.is_file():
            parser.error(f"{path} is not a file")
    os.environ["OMP_NUM_THREADS"] = str(arguments.threads)
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"unknown suite {unknown.pop()}")
    arguments.out.mkdir(parents=True, exist_ok=True)
    began = time.time() - 1
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(
            arguments.out,
            Path(scratch),
            arguments.size,
            arguments.threads,
            arguments.models,
            arguments.least_squares,
            arguments.matrices,
            arguments.instances,
            arguments.against,
            arguments.ranks,
            arguments.polyhedra or arguments.models,
            arguments.conflicts or arguments.models,
        )
        bench.table("machine", ({"part": k, "value": v} for k, v in machine.describe().items()))
        left_out = set() if bench.size is Size.TINY else ONLY_BY_NAME
        everything = [suite for suite in SUITES if suite not in left_out]
        chosen = arguments.suites or (["kernels", "solvers"] if bench.matrices else everything)
        failed = [suite for suite in chosen if not succeeds(suite, bench)]
        if bench.headlines:
            bench.table("headline", bench.headlines)
    print(f"\nThe tables and plots are in {arguments.out}")
    if arguments.write_docs:
        manual.update(arguments.out, began)
    if failed:
        sys.exit(f"These suites failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
