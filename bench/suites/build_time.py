"""The CPU time of a clean build of the command, beside that of an earlier commit."""

import resource
import subprocess
from pathlib import Path

from harness import ROOT, Bench, Row, Size
from suites.earlier import extract

SMALLEST_TARGET = "CMakeFiles/feasor_objects.dir/lib/report/build_info.cpp.o"


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def cpu_seconds(bench: Bench, source: Path, folder: Path) -> float:
    """An empty launcher keeps ccache out."""
    target = SMALLEST_TARGET if bench.size is Size.TINY else "feasor_cli"
    before = children_seconds()
    for command in (
        ["cmake", "-S", source, "-B", folder, "-GNinja", "-DCMAKE_CXX_COMPILER_LAUNCHER="],
        ["cmake", "--build", folder, "--target", target, "--parallel", bench.threads],
    ):
        subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)
    return children_seconds() - before


def run(bench: Bench) -> None:
    earlier = bench.scratch / "earlier"
    extract(bench.against, earlier)
    then = cpu_seconds(bench, earlier, bench.scratch / "earlier-build")
    now = cpu_seconds(bench, ROOT, bench.scratch / "build")
    row: Row = {"commit": bench.against, "its CPU s": then, "CPU s": now, "share": now / then}
    bench.table("build", [row])
