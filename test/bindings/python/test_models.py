"""Files, and the models of other tools, with the answers in their own names."""

import pickle
import subprocess
import warnings

import numpy as np
import pytest
import scipy.sparse as sp

import feasor

# Each builder states: x[a] + x[b] ≤ 3 (cap), x[k] ≥ 2 (need), and 2n = 1 (odd) for an integer n.


def in_pulp():
    import pulp

    model = pulp.LpProblem("plan", pulp.LpMaximize)
    x = {k: model.add_variable(f"x_{k}", 0, 9) for k in "ab"}
    n = model.add_variable("n", cat="Integer")
    model += x["a"] + 5
    model += x["a"] + x["b"] + 1 <= 4, "cap"
    for k in "ab":
        model += x[k] >= 2, f"need_{k}"
    model += 2 * n == 1, "odd"
    return model, "{}_{}".format


def in_pyomo():
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x = pyo.Var(["a", "b"], bounds=(0, 9))
    model.n = pyo.Var(domain=pyo.Integers)
    model.two = pyo.Param(initialize=2, mutable=True)
    model.goal = pyo.Objective(expr=model.x["a"] + 5, sense=pyo.maximize)
    model.cap = pyo.Constraint(expr=model.x["a"] + model.x["b"] + 1 <= 4)
    model.need = pyo.Constraint(["a", "b"], rule=lambda m, k: m.x[k] >= m.two)
    model.odd = pyo.Constraint(expr=model.two * model.n == 1)
    model.off = pyo.Constraint(expr=model.n >= 100)
    model.off.deactivate()
    return model, "{}[{}]".format


def in_linopy():
    import linopy
    import pandas
    import xarray

    model, keys = linopy.Model(), pandas.Index(["a", "unused", "b"], name="k")
    used = xarray.DataArray([True, False, True], coords=[keys])
    x = model.add_variables(0, 9, coords=[keys], name="x", mask=used)
    n = model.add_variables(integer=True, name="n")
    model.add_objective(1 * x.loc[["a"]].sum(), sense="max")
    model.add_constraints(x.sum() <= 3, name="cap")
    # The row of the masked variable has no term, and linopy leaves it out.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model.add_constraints(1 * x >= 2, name="need")
    model.add_constraints(2 * n == 1, name="odd")
    return model, "{}[{}]".format


def in_highspy():
    import highspy

    model = highspy.Highs()
    model.silent()
    x = {k: model.addVariable(0, 9, obj=float(k == "a"), name=f"x_{k}") for k in "ab"}
    n = model.addIntegral(-highspy.kHighsInf, name="n")
    model.setMaximize()
    model.addConstr(x["a"] + x["b"] <= 3, name="cap")
    for k in "ab":
        model.addConstr(x[k] >= 2, name=f"need_{k}")
    model.addConstr(2 * n == 1, name="odd")
    return model, "{}_{}".format


TOOLS = [in_pulp, in_pyomo, in_linopy, in_highspy]


@pytest.mark.parametrize("build", TOOLS)
def test_the_answer_comes_in_the_models_own_names(build):
    model, name = build()
    (found,) = feasor.conflict(model).conflicts
    assert found.row_names == ["cap", name("need", "a"), name("need", "b")]
    relaxed = feasor.maxfs(model, hard="need*")
    assert relaxed.violated_names == ["cap"]
    assert relaxed.values == pytest.approx(
        {name("x", "a"): 2, name("x", "b"): 2, "n": 0.5}, abs=1e-5
    )
    assert "1 integer column" in str(relaxed)
    whole = feasor.maxfs(model, weights={"cap": 5, name("need", "a"): 2}, integer=True)
    assert whole.violated_names == [name("need", "b"), "odd"]


@pytest.mark.parametrize("build", TOOLS)
def test_highs_solves_the_repaired_model_with_its_objective(build, tmp_path):
    import highspy

    model, name = build()
    result = feasor.maxfs(model, hard=["cap", name("need", "a")], integer=True)
    feasor.write_model(tmp_path / "fixed.mps", feasor.repair_model(model, result).model)
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / "fixed.mps"))
    solver.run()
    assert solver.getInfo().objective_function_value - solver.getLp().offset_ == pytest.approx(3)


def test_unnamed_rows_of_pulp_get_its_names():
    import pulp

    model = pulp.LpProblem()
    x = model.add_variable("x", 0)
    model += x <= -1
    (found,) = feasor.conflict(model).conflicts
    assert (found.row_names, found.lower_bound_names) == (["_C1"], ["x"])


def test_what_is_not_linear_in_pyomo_is_set_aside_or_refused():
    import pyomo.environ as pyo

    model = in_pyomo()[0]
    model.curve = pyo.Constraint(expr=model.n * model.x["a"] <= 1)
    model.wave = pyo.Constraint(expr=pyo.sin(model.n) <= 1)
    found = feasor.conflict(model)
    assert [found.row_names[row] for row in found.set_aside] == ["curve", "wave"]
    assert found.status == "infeasible"
    with pytest.raises(ValueError, match="wave is not linear"):
        feasor.project(model)
    model.n.fix(0.5)
    assert feasor.maxfs(model, hard="need*").values["n"] == 0.5
    model.truth = pyo.BooleanVar()
    model.rule = pyo.LogicalConstraint(expr=~model.truth)
    with pytest.raises(ValueError, match="LogicalConstraint"):
        feasor.maxfs(model)


def test_disjunctions_and_ordered_sets_of_pyomo_hold():
    import pyomo.environ as pyo
    from pyomo.gdp import Disjunction

    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], within=pyo.NonNegativeReals)
    model.middle = pyo.Constraint(expr=(3, model.x[0], 6))
    model.either = Disjunction(expr=[[model.x[0] <= 2], [model.x[0] >= 8]])
    assert feasor.conflict(model).status == "solved"
    (found,) = feasor.conflict(model, integer=True).conflicts
    assert len(found.rows) == 4 and {"middle", "either"} < set(found.row_names) and found.checked
    assert feasor.maxfs(model, integer=True, hard="either*").violated_names == ["middle"]

    model.middle.deactivate()
    model.other = pyo.Constraint(expr=model.x[1] >= 1)
    model.some = pyo.Constraint(expr=model.x[0] >= 1)
    model.one = pyo.SOSConstraint(var=model.x, sos=1)
    (found,) = feasor.conflict(model, integer=True).conflicts
    assert found.row_names == ["other", "some", "one"]
    result = feasor.maxfs(model, integer=True, weights={"one": 0.5})
    assert result.violated_names == ["one"]
    assert not feasor.repair_model(model, result).model.ordered_sets
    model.either_disjuncts[0].inner = Disjunction(expr=[[model.x[1] <= 1], [model.x[1] >= 2]])
    with pytest.raises(ValueError, match="transform it first"):
        feasor.conflict(model)


@pytest.mark.parametrize("freeze", [False, True])
def test_the_logic_of_linopy_holds(freeze):
    import linopy
    import pandas

    model = linopy.Model(freeze_constraints=freeze)
    sites, steps = pandas.Index(["a", "b"], name="site"), pandas.RangeIndex(3, name="step")
    x = model.add_variables(0, 9, coords=[steps, sites], name="x")
    on = model.add_variables(coords=[sites], name="on", binary=True)
    lot = model.add_variables(4, 9, name="lot", semi_continuous=True)
    model.add_indicator_constraints(on, 0, x.loc[0] >= 1, name="idle")
    model.add_indicator_constraints(on, 1, x.loc[0] >= 2, name="busy")
    model.add_constraints(x.loc[2, "b"] >= 1, name="late")
    model.add_constraints(lot == 1, name="small")
    model.add_sos_constraints(x, 2, "step")
    result = feasor.conflict(model, integer=True, all=True)
    assert {frozenset(found.row_names) for found in result.conflicts} == {
        frozenset({"small", "semicontinuous[lot]"}),
        frozenset({"idle[b]", "busy[b]", "late", "sos[x,b]"}),
    }
    rows = len(feasor.to_model(model).row_names)
    assert feasor.maxfs(model, integer=True, weights=[2] * rows).violated_weight == 2


def test_the_nearest_plan_is_whole():
    plan = feasor.project([[3, 5]], row_lower=11, row_upper=11, lower=0, point=[1, 1], integer=True)
    assert (plan.status, list(plan.x), plan.distance) == ("solved", [2, 1], 1)


def test_a_semicontinuous_column_of_highs_may_be_zero():
    import highspy

    model = highspy.Highs()
    x = model.addVariable(5, 9, type=highspy.HighsVarType.kSemiContinuous)
    model.addConstr(x <= 0)
    assert feasor.conflict(model).status == "solved"


def test_no_modelling_tool_is_imported(in_new_process):
    program = """
        import sys, feasor
        feasor.maxfs([[1]], row_upper=1)
        print({"pulp", "pyomo", "linopy", "highspy", "matplotlib"} & set(sys.modules))
    """
    assert in_new_process(program) == "set()\n"


def test_a_result_prints_as_the_command_does_and_pickles(data):
    result = feasor.maxfs(data / "plan.lp", hard=["emissions", "need_*"])
    command = ["feasor", "maxfs", data / "plan.lp", "--hard", "emissions", "--hard", "need_*"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    copy = pickle.loads(pickle.dumps(result))
    # The last line has the time.
    assert str(copy).splitlines()[:-1] == printed.splitlines()[:-1]
    assert copy.values == result.values
    assert copy.status is feasor.Status.optimal


def test_dropped_rows_and_bounds_are_explained(data):
    model = feasor.read_model(data / "plan.lp")
    x = feasor.maxfs(model, hard=["emissions", "need_*"]).x
    assert {"contract_north", "emissions"} <= set(
        feasor.explain_row(model, x, "contract_north").row_names
    )
    found = feasor.explain_bound([[1]], [2], 0, row_lower=2, upper=1, bound_weights=1)
    assert (found.rows.tolist(), found.upper_bounds.tolist()) == ([0], [0])
    with pytest.raises(ValueError, match="no row matches 'demand'"):
        feasor.maxfs(model, hard="demand")


@pytest.mark.parametrize("suffix", ["lp", "mps.gz"])
def test_a_model_reads_back_whole(suffix, data, tmp_path):
    model = feasor.read_model(data / "fleet.lp")
    model.upper[0] = 7
    model.semicontinuous.append(feasor.Semicontinuous(0, 2, 7))
    model.ordered_sets.append(feasor.SpecialOrderedSet("one", 1, [0, 1], [1, 2]))
    model.objectives[0].quadratic = sp.csr_array([[2.0, 0], [1, 4]])
    feasor.write_model(tmp_path / f"m.{suffix}", model)
    with pytest.warns(UserWarning, match="relaxed"):
        back = feasor.read_model(tmp_path / f"m.{suffix}")
    assert (back.row_names, back.column_names) == (model.row_names, model.column_names)
    assert back.a.toarray().tolist() == model.a.toarray().tolist()
    assert back.integer.all()
    assert back.semicontinuous == model.semicontinuous
    assert back.ordered_sets[0].columns.tolist() == [0, 1]
    assert back.objectives[0].quadratic.toarray().tolist() == [[2, 0], [1, 4]]


def test_a_conflict_is_a_model_of_its_own(data):
    model = feasor.read_lp(data / "plan.lp")
    small = feasor.conflict_model(model, feasor.conflict(model).conflicts)
    assert small.row_names == ["need_c", "contract_north", "emissions"]
    assert feasor.conflict(small).status == "infeasible"


def test_a_model_whose_parts_disagree_is_refused(data, tmp_path):
    model = feasor.read_model(data / "plan.lp")
    result, conflicts = feasor.maxfs(model), feasor.conflict(model).conflicts
    model.row_upper = model.row_upper[:2]
    for call in (
        lambda: feasor.write_model(tmp_path / "m.lp", model),
        lambda: feasor.repair_model(model, result),
        lambda: feasor.conflict_model(model, conflicts),
        lambda: feasor.repair_model(data / "fleet.lp", result),
        lambda: feasor.conflict_model(data / "fleet.lp", conflicts),
    ):
        with pytest.raises(feasor.Error):
            call()


@pytest.mark.parametrize("form", [np.array, np.asfortranarray, sp.csc_array])
def test_matrices_and_vectors_read_back_to_the_bit(form, tmp_path):
    a = np.random.default_rng(0).normal(size=(4, 3))
    feasor.write_matrix(tmp_path / "a.mtx.gz", form(a))
    feasor.write_vector(tmp_path / "é.mtx", a[:, 1])
    assert (sp.csr_array(feasor.read_matrix(tmp_path / "a.mtx.gz")).toarray() == a).all()
    assert (feasor.read_vector(str(tmp_path / "é.mtx")) == a[:, 1]).all()
    with pytest.raises(feasor.Error, match="missing.mtx"):
        feasor.read_matrix(tmp_path / "missing.mtx")


def test_problem_and_network_files(data):
    nearest = feasor.read_problem(data / "nearest.json")
    assert feasor.project(point=nearest.point, constraints=nearest.constraints).x == pytest.approx(
        [0.5, 0.5], abs=1e-5
    )
    ring = feasor.read_problem(data / "ring.json")
    x = feasor.feasible(
        constraints=ring.constraints, inequalities=ring.inequalities, start=ring.point
    ).x
    assert 3 - 1e-6 <= x @ x <= 4 + 1e-6
    network = feasor.read_network(data / "ranges.csv", data / "anchors.csv")
    assert feasor.localize(network).values["pump"] == pytest.approx([4, 3])
    known = feasor.read_positions(data / "anchors.csv", network)
    assert np.isfinite(known).all(axis=1).sum() == len(network.anchors)


def test_positions_go_back_to_latitude_and_longitude(tmp_path):
    (tmp_path / "a.csv").write_text("id,latitude,longitude\na,50,8\nb,50.001,8\nc,50,8.001\n")
    (tmp_path / "r.csv").write_text("i,j,distance\na,tag,50\nb,tag,90\nc,tag,50\n")
    network = feasor.read_network(tmp_path / "r.csv", tmp_path / "a.csv")
    place = feasor.to_geodetic(network, network.anchors[1, 1:3])
    assert place[:2] == pytest.approx((50.001, 8), abs=1e-8)


def test_a_fixed_variable_of_pyomo_is_named_in_its_conflict():
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2], bounds=(0, 1))
    model.cap = pyo.Constraint(expr=model.x[1] + model.x[2] <= 0.5)
    model.x[1].fix(1)
    assert feasor.conflict(model).conflicts[0].lower_bound_names == ["x[1]", "x[2]"]
    assert model.x[1].fixed
    model.steps = pyo.Var(within=pyo.RangeSet(0, 10, 5))
    model.uses = pyo.Constraint(expr=model.steps >= 1)
    with pytest.raises(ValueError, match="domain of steps"):
        feasor.conflict(model)


def test_an_objective_is_kept_or_its_loss_is_told():
    import highspy

    solver = in_highspy()[0]
    solver.passHessian(3, 2, highspy.HessianFormat.kTriangular, [0, 1, 2, 2], [0, 1], [-2.0, -4.0])
    assert feasor.to_model(solver).objectives[0].quadratic.diagonal().tolist() == [-2, -4, 0]
    model = in_pyomo()[0]
    model.goal.expr = model.n**2
    with pytest.warns(UserWarning, match="objective is not linear"):
        feasor.to_model(model)


def test_vectors_by_name_are_put_in_the_models_order(data):
    import pandas

    model = feasor.read_model(data / "plan.lp")
    weights = np.arange(1.0, 8)
    result = feasor.maxfs(model, weights=pandas.Series(weights, index=model.row_names)[::-1])
    assert (
        result.violated_names == feasor.maxfs(model, weights=weights).violated_names == ["need_c"]
    )
    backwards = dict(reversed(result.values.items()))
    assert "emissions" in feasor.explain_row(model, backwards, "need_c").row_names
    with pytest.raises(ValueError, match="differs in 'north_a'"):
        feasor.maxfs(model, start={"north_b": 1})
    with pytest.raises(ValueError, match=r"write 'need\[\*\]'"):
        feasor.maxfs(in_pyomo()[0], hard="need")


def test_weights_by_pattern_name_and_position_apply_in_their_order(data):
    model = feasor.read_model(data / "plan.lp")
    weights = {"*": 9, model.row_names.index("need_c"): 1, "emissions": 2}
    assert feasor.maxfs(model, weights=weights).violated_names == ["need_c"]
    assert feasor.maxfs(model, weights=weights | {"need_*": 5}).violated_names == ["emissions"]


def test_pyomo_variables_that_nothing_uses_are_ignored():
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x, model.spare, model.blank = pyo.Var(), pyo.Var(), pyo.Var()
    model.crossed = pyo.Var(bounds=(2, 1))
    model.between = pyo.Var(bounds=(0.2, 0.8), domain=pyo.Integers)
    model.blank.fix()
    model.need = pyo.Constraint(expr=model.x >= 1)
    assert feasor.conflict(model, integer=True).status == "solved"
    assert feasor.to_model(model).column_names == ["x", "spare"]
    model.uses = pyo.Constraint(expr=model.x + model.crossed >= 0)
    assert feasor.conflict(model).conflicts[0].lower_bound_names == ["crossed"]
    model.reads = pyo.Constraint(expr=model.x + model.blank >= 0)
    with pytest.raises(ValueError, match="blank is fixed, but has no value"):
        feasor.conflict(model)


@pytest.mark.parametrize("freeze", [False, True])
def test_an_empty_row_of_linopy_counts_as_it_does_for_its_solver(freeze):
    import linopy
    import pandas
    import xarray

    model, keys = linopy.Model(), pandas.Index(["a", "b"], name="k")
    x = model.add_variables(0, 9, coords=[keys], name="x")
    model.add_objective(x.sum())
    model.add_constraints(xarray.DataArray([0.0, 1], coords=[keys]) * x >= 1, freeze=freeze)
    _, verdict = model.solve(solver_name="highs", io_api="direct", output_flag=False)
    assert (feasor.conflict(model).status == "infeasible") == (verdict == "infeasible") == freeze


def test_an_ordered_set_of_pulp_is_kept():
    import pulp

    model = pulp.LpProblem()
    x, y = model.add_variable("x", 0), model.add_variable("y", 0)
    model += x + y >= 1
    if hasattr(model, "sos2"):
        model.sos2["pair"] = {y: 1, x: 2}
    else:
        model.add_sos_group(pulp._rustcore.SosKind.Sos2, "pair", {y: 1, x: 2})
    (found,) = feasor.to_model(model).ordered_sets
    assert (found.type, found.columns.tolist(), found.weights.tolist()) == (2, [1, 0], [1, 2])


def solved_by_highs(path):
    import highspy

    solver = highspy.Highs()
    solver.silent()
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getInfo().objective_function_value


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_other_readers_take_awkward_names_and_a_constant_rightly(suffix, tmp_path):
    import pulp

    columns = ["E", "e1", "a|b", "inflow", "Name", "objsense", "a long name", "Constant", "BND"]
    rows = ["RHS", "RNG", "nan_1", "two words", "$1", "obj0", "r7", "r8", "r9"]
    need = np.arange(1, 10) / 3
    model = feasor.LinearModel(
        a=sp.eye(9, format="csr"),
        row_lower=need,
        row_upper=np.full(9, np.inf),
        lower=np.r_[2, np.zeros(8)],
        upper=np.full(9, np.inf),
        row_names=rows,
        column_names=columns,
        integer=np.arange(9) == 0,
        objectives=[feasor.Objective("cost", np.ones(9), 5)],
    )
    path = tmp_path / f"m.{suffix}"
    with pytest.warns(UserWarning, match="names that the .* format cannot hold"):
        feasor.write_model(path, model)
    constant = model.objectives[0].constant
    assert solved_by_highs(path) == pytest.approx(2 + need[1:].sum() + constant, rel=1e-12)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        back = feasor.read_model(path)
    assert (back.row_lower.tolist(), back.objectives[0].constant) == (need.tolist(), constant)
    if suffix == "mps":
        assert (back.row_names, back.column_names) == (rows, columns)
        # PuLP reads no constant.
        model.objectives[0].constant = 0
        with pytest.warns(UserWarning, match="cannot hold"):
            feasor.write_model(path, model)
        # From PuLP 4 on, a variable lives only as long as its problem.
        variables, _problem = pulp.LpProblem.fromMPS(str(path))
        assert variables["E"].lowBound == 2


def test_highs_finds_a_point_in_relaxed_models_with_large_right_sides(tmp_path):
    random = np.random.default_rng(3)
    for _ in range(150):
        sides = random.uniform(0.5e8, 2e8, 14)
        model = feasor.LinearModel(
            a=sp.csr_array(random.uniform(0.1, 3, (14, 6)).round(2)),
            row_lower=np.where(np.arange(14) % 2 == 0, sides, -np.inf),
            row_upper=np.where(np.arange(14) % 4 != 0, sides, np.inf),
            lower=np.zeros(6),
            upper=np.full(6, np.inf),
            row_names=[f"r{i}" for i in range(14)],
            column_names=[f"x{j}" for j in range(6)],
        )
        result = feasor.maxfs(model, threads=1)
        feasor.write_model(tmp_path / "m.mps", feasor.repair_model(model, result, "relax").model)
        assert solved_by_highs(tmp_path / "m.mps") == 0
