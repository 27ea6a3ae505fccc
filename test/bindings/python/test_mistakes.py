"""Curved constraints from other tools, suspects, and the report in a browser."""

import html
import re
import shutil
import subprocess

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

import feasor


def test_a_result_names_its_suspects_and_ways_out(data):
    result = feasor.maxfs(data / "grid.lp", hard=["plant*", "battery*"], suspects=True, ways_out=9)
    first = result.suspects[0]
    assert (first.name, first.column_name, first.value, first.typical) == (
        "north_line_17",
        None,
        8,
        80,
    )
    singles = {way.names[0] for way in result.ways_out if len(way.names) == 1}
    assert singles == {"town_17", "port_17", "north_line_17", "south_line_17"}
    result = feasor.maxfs(data / "grid.lp", hard="*", bound_weights={"level_*": 2, "charge_*": 3})
    assert result.status == "optimal"
    assert result.violated_bound_names[0].startswith(("level", "charge"))


def test_moves_that_are_called_least_are_those_of_a_linear_program():
    random, called = np.random.default_rng(0), 0
    for _ in range(200):
        units, weights = 10.0 ** random.integers(-2, 3, 24), random.uniform(1, 3, 24)
        a = random.normal(size=(24, 9)) * (random.random((24, 9)) < 0.25) * units[:, None]
        b = (random.normal(size=24) + 0.7) * units
        result = feasor.maxfs(a, row_upper=b, lower=-3, upper=3, weights=weights, threads=1)
        excess = a @ result.x - b
        dropped = np.flatnonzero(excess > 1e-6)
        least = scipy.optimize.linprog(
            np.r_[np.zeros(9), weights[dropped]],
            np.c_[a, -np.eye(24)[:, dropped]],
            b,
            bounds=[(-3, 3)] * 9 + [(0, None)] * len(dropped),
        )
        called += result.moves_are_least
        if result.moves_are_least:
            assert weights[dropped] @ excess[dropped] == pytest.approx(least.fun, rel=1e-4)
    assert called >= 190


@pytest.mark.parametrize(
    "kind", ["norm", "quad_form", "log_sum_exp", "lambda_max", "power", "norm1"]
)
def test_each_cone_of_cvxpy_has_its_meaning(kind):
    import cvxpy as cp

    x = cp.Variable(2, name="x", nonneg=True)
    # Each is least over x >= (1, 2) at that corner.
    function = {
        "norm": cp.norm(x + 1),
        "quad_form": cp.quad_form(x, np.array([[2, 1], [1, 3]])),
        "log_sum_exp": cp.log_sum_exp(x),
        "lambda_max": cp.lambda_max(cp.bmat([[x[0], 2, 1], [2, x[1], 0], [1, 0, 1]])),
        "power": cp.sum(cp.power(x, 2.5, approx=False)),
        "norm1": cp.norm1(x),
    }[kind]
    x.value = np.array([1.0, 2.0])
    for share, status in ((1.01, "solved"), (0.99, "infeasible")):
        rows = [x >= x.value, function <= share * function.value, x <= 9, cp.square(x[0]) >= 50]
        result = feasor.conflict(cp.Problem(cp.Minimize(0), rows))
        assert result.status == status
        assert [result.row_names[row] for row in result.set_aside] == ["constraints[3]"]
    assert result.conflicts[0].groups == ["constraints[1]:*"]


def test_the_attributes_of_cvxpy_variables_hold():
    import cvxpy as cp

    def status(*rows):
        return feasor.conflict(cp.Problem(cp.Minimize(0), list(rows)), integer=True).status

    m = cp.Variable((2, 3), name="m", bounds=[0, np.arange(6).reshape(2, 3)])
    found = feasor.conflict(cp.Problem(cp.Minimize(0), [m[1, 0] >= 3.5]))
    assert found.conflicts[0].upper_bound_names == ["m[1,0]"]
    assert status(m[1, 0] >= 2.5) == "solved"
    assert status(cp.sum(cp.Variable(3, boolean=True)) == 1.5) == "infeasible"
    y, lift = cp.Variable(), cp.Variable(nonneg=True)
    assert status(cp.square(cp.abs(y) + lift) <= 1, y >= 2) == "infeasible"
    square = cp.Variable((2, 2), PSD=True)
    assert status(cp.diag(square) == 1, square[0, 1] >= 0.9) == "solved"
    assert status(cp.diag(square) == 1, square[0, 1] >= 1.1) == "infeasible"


def test_a_model_of_pyscipopt_keeps_its_quadratic_rows_and_its_logic():
    import pyscipopt

    model = pyscipopt.Model()
    x, y, on = model.addVar("x"), model.addVar("y"), model.addVar("on", vtype="B")
    model.addCons(x * x + x * y + y * y + x <= 5, name="disc")
    model.addCons(pyscipopt.exp(x) <= 1, name="steep")
    model.addConsIndicator(x >= 2, on, activeone=False, name="off")
    model.addConsIndicator(y >= 2.2, on, name="on")
    found = feasor.conflict(model, integer=True)
    assert found.status == "solved"
    assert found.values["on"] == 1
    assert [found.row_names[row] for row in found.set_aside] == ["steep"]
    model.addCons(x >= 0.1, name="floor")
    found = feasor.conflict(model, integer=True)
    assert sorted(found.conflicts[0].row_names) == ["disc", "floor", "off", "on"]


@pytest.mark.parametrize(
    ("row", "status"),
    [
        ("-5+<x>^2 <= 1", "solved"),
        ("5+<x>^2 <= 6", "infeasible"),
        ("-9 <= 1000.0004+<x>^2 <= 1004.0002", "infeasible"),
    ],
)
def test_a_quadratic_row_of_scip_keeps_its_constant(row, status, tmp_path):
    import pyscipopt

    (tmp_path / "m.cip").write_text(
        "STATISTICS\n  Problem name : m\nOBJECTIVE\n  Sense : minimize\nVARIABLES\n"
        "  [continuous] <x>: obj=0, original bounds=[2,10]\n"
        f"CONSTRAINTS\n  [nonlinear] <c>: {row};\nEND\n"
    )
    model = pyscipopt.Model()
    model.readProblem(str(tmp_path / "m.cip"))
    assert feasor.conflict(model).status == status


def in_browser(page, folder):
    """The document after its script has run, and one search."""
    typing = 'search.value = "step_47_ x_4748"; search.dispatchEvent(new Event("input"))'
    (folder / "page.html").write_text(f"{page}<script>{typing}</script>")
    flags = "--headless --no-sandbox --disable-background-networking --dump-dom"
    command = [
        "chromium",
        *flags.split(),
        f"--user-data-dir={folder}",
        (folder / "page.html").as_uri(),
    ]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, check=True).stdout


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_the_report_of_a_long_conflict_can_be_searched_and_keeps_names_as_text(tmp_path):
    size, markup = 10_000, "</template><script>document.title='taken'</script>&amp;"
    steps = scipy.sparse.eye_array(size + 1) - scipy.sparse.eye_array(size + 1, k=-1)
    model = feasor.LinearModel(
        a=steps.tocsr(),
        row_lower=np.ones(size + 1),
        row_upper=np.full(size + 1, np.inf),
        lower=np.full(size + 1, -np.inf),
        upper=np.r_[np.full(size, np.inf), size],
        row_names=[markup, *(f"step_{k % 100}_{k // 100}" for k in range(size))],
        column_names=[f"x_{k}" for k in range(size + 1)],
    )
    result = feasor.conflict(model)
    assert html.escape(result.report) in result._repr_html_()
    assert not re.search(r"https?:|\b(src|href)=", result.report)
    document = in_browser(result.report, tmp_path)
    assert "<title>taken" not in document
    assert html.escape(markup, quote=False) in document
    assert f">1 of {size + 2}<" in document
    assert "step_47_47" in re.search(r'<tbody id="shown">(.*?)</tbody>', document, re.DOTALL)[1]
