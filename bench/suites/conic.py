"""Projection onto mapped balls and cones with 50,000 rows: auto, dykstra and Clarabel."""

import importlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

from harness import Bench, Row
from suites.polyhedra import clarabel_settings, fastest


class Planted:
    """Puts x on the boundary of every set, and moves the point out along their normals."""

    def __init__(self, blocks: int, variables: int, exponents: list[float], all_rows: int) -> None:
        random, rows = np.random.default_rng(blocks), all_rows // blocks
        self.x = random.standard_normal(variables)
        self.point = self.x.copy()
        self.blocks: list[tuple[Any, Row]] = []
        for k in range(blocks):
            p, is_cone = exponents[k // 2 % len(exponents)], k % 2 == 1
            where = np.repeat(np.arange(rows), 20), random.integers(0, variables, 20 * rows)
            a = sp.csr_matrix((random.standard_normal(20 * rows), where), (rows, variables))
            image = a @ self.x
            norm = np.linalg.norm(image[: rows - is_cone], p)
            normal = np.sign(image) * (abs(image) / norm) ** (p - 1)
            if is_cone:
                # The last row is scaled to give the norm, from entries that agree in sign with x.
                last = slice(a.indptr[-2], a.indptr[-1])
                signs = np.sign(self.x[a.indices[last]])
                a.data[last] = signs * norm / (signs @ self.x[a.indices[last]])
                normal[-1] = -1
            self.point += a.T @ normal
            size = {"type": "cone"} if is_cone else {"type": "ball", "radius": norm}
            self.blocks.append((a, {**size, "p": p}))

    def write(self, folder: Path) -> Path:
        constraints = []
        for k, (a, shape) in enumerate(self.blocks):
            scipy.io.mmwrite(folder / f"A{k}.mtx", a, precision=17)
            constraints.append({"matrix": f"A{k}.mtx", "set": shape})
        path = folder / "problem.json"
        path.write_text(json.dumps({"point": self.point.tolist(), "constraints": constraints}))
        return path

    def error(self, x: Any) -> float:
        return float(np.linalg.norm(x - self.x) / np.linalg.norm(self.point - self.x))


def with_clarabel(bench: Bench, planted: Planted) -> Row:
    peer = importlib.import_module("clarabel")
    parts, sides = [], []
    for a, shape in planted.blocks:
        is_cone = shape["type"] == "cone"
        head = a[-1] if is_cone else sp.csr_matrix((1, a.shape[1]))
        parts.append(-sp.vstack([head, a[:-1] if is_cone else a]))
        sides.append(np.r_[shape.get("radius", 0), np.zeros(parts[-1].shape[0] - 1)])
    cones = [peer.SecondOrderConeT(len(side)) for side in sides]
    identity = sp.identity(len(planted.x), format="csc")
    data = identity, -planted.point, sp.csc_matrix(sp.vstack(parts)), np.concatenate(sides), cones
    seconds, x = fastest(
        bench, lambda: peer.DefaultSolver(*data, clarabel_settings(peer)).solve().x
    )
    return {"clarabel s": seconds, "clarabel error": planted.error(np.array(x))}


def compare(bench: Bench) -> Iterator[Row]:
    has_clarabel = bool(bench.installed("clarabel")) and bench.pick(True, False, True)
    output, limit = bench.scratch / "x.mtx", 3 if bench.quick else 20
    usual = [(6, 20_000), (500, 2_000), (5_000, 20_000)]
    for blocks, variables in bench.pick(usual, usual, [(6, 100)]):
        for exponents in ([2.0],) if bench.quick else ([2.0], [1.5, 2, 4]):
            planted = Planted(blocks, variables, exponents, bench.pick(50_000, 50_000, 300))
            path = planted.write(bench.scratch)
            row: Row = {
                "blocks": blocks,
                "variables": variables,
                "p": "2" if len(exponents) == 1 else "mixed",
            }
            for method in ("auto", "dykstra"):
                words = (
                    "project",
                    path,
                    "--method",
                    method,
                    "--time-limit",
                    limit,
                    "--output",
                    output,
                )
                result = bench.fastest(*words)
                row[f"{method} s"], row[f"{method} steps"] = result["seconds"], result["iterations"]
                row[f"{method} error"] = planted.error(scipy.io.mmread(output).ravel())
            row["speed-up"] = row["dykstra s"] / row["auto s"]
            # With more variables, Clarabel's factor is dense and takes many minutes.
            if has_clarabel and exponents == [2] and variables <= 2_000:
                row |= with_clarabel(bench, planted)
            yield row


def run(bench: Bench) -> None:
    rows = bench.table("conic", compare(bench))
    brief = ({key: value for key, value in row.items() if "steps" not in key} for row in rows)
    bench.table("conic-summary", brief)
