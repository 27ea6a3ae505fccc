"""Checks that includes run only downward, and that no folders include each other in a circle."""

import graphlib
import re
import sys
from collections import defaultdict
from pathlib import Path

# From the lowest up. A folder may include those before it.
LIBRARY = "control dense matrix optimize newton sets convex linear io fields report"
LAYERS = ["kernels", *(f"lib/{name}" for name in LIBRARY.split()), "solvers", "bindings", "cli"]
INCLUDE = re.compile(r'^#include "([^"]+)"', re.MULTILINE)


def layer_of(path: Path) -> int:
    found = [k for k, layer in enumerate(LAYERS) if path.is_relative_to(layer)]
    if not found:
        sys.exit(f"{path} is in no layer: give its folder a place in {__file__}")
    return found[0]


def parting_folders(first: Path, second: Path) -> tuple[Path, Path]:
    """Each one's folder just below the common one, or that itself for a file directly in it."""
    common = next(folder for folder in first.parents if second.is_relative_to(folder))
    depth = len(common.parts) + 1
    return Path(*first.parent.parts[:depth]), Path(*second.parent.parts[:depth])


def faults() -> list[str]:
    found = []
    includes: dict[Path, set[Path]] = defaultdict(set)
    for top in {layer.split("/")[0] for layer in LAYERS}:
        for source in Path(top).rglob("*.[ch]pp"):
            for header in map(Path, INCLUDE.findall(source.read_text())):
                if not header.exists():
                    continue
                if layer_of(header) > layer_of(source):
                    found.append(f"{source} includes {header}, of a higher layer")
                user, used = parting_folders(source, header)
                if user != used:
                    includes[user].add(used)
    try:
        graphlib.TopologicalSorter(includes).prepare()
    except graphlib.CycleError as error:
        found.append("A circle of includes: " + " ← ".join(map(str, error.args[1])))
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
