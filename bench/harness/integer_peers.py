"""One peer on one integer model, in a process of its own: OR-Tools cannot be loaded beside highspy,
and a peer that overruns its limit must be stopped. It prints its seconds and its answer as JSON.

Usage: integer_peers.py PEER MODEL.lp SECONDS. CP-SAT reads MODEL.json.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

# HiGHS's iis_strategy: an elastic program finds a conflict (2), which is made irreducible (4).
ELASTIC_THEN_IRREDUCIBLE = 6


def highs_with(path: Path, limit: float) -> Any:
    import highspy

    highs: Any = highspy.Highs()
    for name, value in ("output_flag", False), ("threads", 1), ("time_limit", limit):
        highs.setOptionValue(name, value)
    highs.readModel(str(path))
    return highs


def highs_iis(path: Path, limit: float) -> tuple[float, float | None]:
    highs = highs_with(path, limit)
    highs.setOptionValue("iis_strategy", ELASTIC_THEN_IRREDUCIBLE)
    highs.setOptionValue("iis_time_limit", limit)
    began = time.perf_counter()
    _, iis = highs.getIis()
    return time.perf_counter() - began, len(iis.row_index_) or None


def highs_verdict(path: Path, limit: float) -> tuple[float, float | None]:
    highs, began = highs_with(path, limit), time.perf_counter()
    highs.run()
    is_refuted = highs.modelStatusToString(highs.getModelStatus()) == "Infeasible"
    return time.perf_counter() - began, 0 if is_refuted else None


def highs_relaxation(path: Path, limit: float) -> tuple[float, float | None]:
    highs = highs_with(path, limit)
    highs.setOptionValue("mip_rel_gap", 1e-6)
    began = time.perf_counter()
    highs.feasibilityRelaxation(-1.0, -1.0, 1.0)
    return time.perf_counter() - began, highs.getInfo().objective_function_value


def scip_iis(path: Path, limit: float) -> tuple[float, float | None]:
    import pyscipopt

    model: Any = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("iis/time", limit)
    model.setParam("iis/silent", True)
    began = time.perf_counter()
    iis = model.generateIIS()
    seconds = time.perf_counter() - began
    return seconds, iis.getSubscip().getNConss(False) if iis.isSubscipInfeasible() else None


def cp_sat_core(path: Path, limit: float) -> tuple[float, float | None]:
    """With one assumption for each row. Its core need not be irreducible."""
    from ortools.sat.python import cp_model

    plan, model = json.loads(path.with_suffix(".json").read_text()), cp_model.CpModel()
    x = [model.new_int_var(0, most, "") for most in plan["most"]]
    for terms, sense, side in plan["rows"]:
        form: Any = sum(c * x[j] for j, c in terms)
        is_kept = model.new_bool_var("")
        row = {"<=": form <= side, ">=": form >= side, "=": form == side}[sense]
        model.add(row).only_enforce_if(is_kept)
        model.add_assumption(is_kept)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit
    began = time.perf_counter()
    is_refuted = solver.solve(model) == cp_model.INFEASIBLE
    seconds = time.perf_counter() - began
    return seconds, len(solver.sufficient_assumptions_for_infeasibility()) if is_refuted else None


if __name__ == "__main__":
    peers = highs_iis, highs_verdict, highs_relaxation, scip_iis, cp_sat_core
    chosen = {peer.__name__: peer for peer in peers}[sys.argv[1]]
    print(json.dumps(chosen(Path(sys.argv[2]), float(sys.argv[3]))))
