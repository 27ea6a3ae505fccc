"""SVG plots of the tables, with the machine beneath."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from harness import Bench, Row, machine

# Text stays text, and a dollar sign in a file's name is no formula.
matplotlib.rcParams.update({"svg.fonttype": "none", "text.parse_math": False, "font.size": 9})
COLOURS = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#222222"


@dataclass
class Panel:
    title: str
    rows: list[Row]
    x: str
    y: str
    logarithmic: bool = False


def lines(bench: Bench, name: str, series: str, panels: Sequence[Panel]) -> None:
    """Draws a line for each value of the column `series`, in each panel that has rows."""
    panels = [panel for panel in panels if panel.rows]
    labels = list(dict.fromkeys(row[series] for panel in panels for row in panel.rows))
    size = 3.6 * len(panels) + 2.4, max(3.8, 0.24 * len(labels))
    figure = Figure(figsize=size, layout="constrained")
    handles = {}
    for axes, panel in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        for k, label in enumerate(labels):
            kept = [r for r in panel.rows if r[series] == label and r[panel.y] is not None]
            style = {"color": COLOURS[k % 6], "marker": "os^"[k // 6 % 3], "markersize": 4}
            points = [r[panel.x] for r in kept], [r[panel.y] for r in kept]
            (handles[label],) = axes.plot(*points, linestyle=("-", "--", ":")[k // 6 % 3], **style)
        axes.set(title=panel.title, xlabel=panel.x, ylabel=panel.y, xscale="log")
        if panel.logarithmic:
            axes.set_yscale("log")
        else:
            axes.set_ylim(bottom=0)
        axes.minorticks_off()
        axes.set_xticks(sorted({row[panel.x] for row in panel.rows}))
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(color="#e6e9ec")
    figure.legend(handles.values(), handles.keys(), loc="outside right upper", frameon=False)
    figure.supxlabel(machine.caption(), fontsize=7, color="#555555")
    figure.savefig(bench.out / f"{name}.svg", metadata={"Date": None, "Creator": None})


def speeds(path: Path, by_label: dict[str, tuple[float, float]]) -> None:
    """Draws each mean ratio as a bar from 1, and each least one as a mark."""
    figure = Figure(figsize=(8, 0.7 + 0.42 * len(by_label)), layout="constrained")
    axes = figure.subplots()
    ratios, least = zip(*by_label.values(), strict=True)
    colours = [COLOURS[0] if ratio >= 1 else COLOURS[1] for ratio in ratios]
    bars = axes.barh(list(by_label), [ratio - 1 for ratio in ratios], left=1, color=colours)
    axes.bar_label(bars, [f"{ratio:.2g}×" for ratio in ratios], padding=3)
    axes.scatter(least, list(by_label), color=COLOURS[1], marker="D", zorder=3, label="worst case")
    axes.legend(loc="lower right", frameon=False)
    axes.axvline(1, color=COLOURS[-1], linewidth=0.8)
    axes.set_xscale("log", base=2)
    axes.set_xlim(min(*least, 1) / 1.5, max(*ratios, 1) * 1.5)
    axes.set_xlabel("The peer's time over feasor's")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})
