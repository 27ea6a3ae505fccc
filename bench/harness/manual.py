"""Puts the measured tables into the manual, and draws the README's plot from the headline table.

A line such as `<!-- bench: kernels-summary -->` is followed by the table of that name.
"""

import csv
import re
from pathlib import Path

from harness import ROOT, plots

PAGE = ROOT / "docs" / "performance.md"
MARKED_TABLE = re.compile(r"(<!-- bench: (\S+) -->\n)((?:\|.*\n)*)")


def rounded(cell: str) -> str:
    """A fraction keeps three digits, and a count all."""
    return f"{float(cell):.3g}" if re.fullmatch(r"\d{1,3}\.\d+(e[-+]\d+)?", cell) else cell


def as_markdown(path: Path) -> list[str]:
    with open(path, newline="") as file:
        head, *rows = csv.reader(file)
    lines = [head, ["---"] * len(head), *([rounded(cell) for cell in row] for row in rows)]
    return ["| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines]


def update(out: Path, since: float) -> None:
    """Replaces the tables that were written since then. The headline goes line by line."""

    def replace(found: re.Match[str]) -> str:
        path = out / f"{found[2]}.csv"
        if not path.exists() or path.stat().st_mtime < since:
            return found[0]
        lines = as_markdown(path)
        if found[2] == "headline":
            by_peer = {
                line.split(" | ")[1]: line for line in found[3].splitlines(True)[2:] + lines[2:]
            }
            lines[2:] = by_peer.values()
        return found[1] + "".join(lines)

    for page in (PAGE, PAGE.with_name("architecture.md")):
        page.write_text(MARKED_TABLE.sub(replace, page.read_text()))
    tables = {found[2]: found[3] for found in MARKED_TABLE.finditer(PAGE.read_text())}
    headlines = (line.strip("| ").split(" | ") for line in tables["headline"].splitlines()[2:])
    speeds = {
        f"{task}\nagainst {peer}": (float(mean), float(least))
        for task, peer, mean, least in headlines
    }
    plots.speeds(PAGE.with_name("peers.svg"), speeds)
