"""Projectors that are updated, batches, and the sets of host codes."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import isotonic_regression, nnls
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import feasor


@pytest.mark.parametrize("form", [sp.csr_array, sp.csc_array, sp.coo_array, np.asfortranarray])
def test_values_come_in_the_order_of_the_matrix(form):
    random = np.random.default_rng(1)
    dense = random.standard_normal((30, 70)) * (random.random((30, 70)) < 0.2)
    a, point = form(dense), random.standard_normal(70)
    if form is sp.coo_array:
        a = sp.coo_array(dense.T).T
    projector = feasor.Projector(a, row_lower=1, row_upper=1)
    projector.project(point)
    values = a.data if sp.issparse(a) else a
    values *= random.uniform(1, 2, values.shape)
    weights = random.uniform(1, 2, 70)
    projector.update(values=values, weights=weights)
    dense = a.toarray() if sp.issparse(a) else a
    pull = np.linalg.solve(dense / weights @ dense.T, dense @ point - 1)
    result = projector.project(point)
    assert result.exact
    assert result.x == pytest.approx(point - dense.T @ pull / weights, abs=1e-10)


def test_a_projection_may_overwrite_its_point():
    projector = feasor.Projector(np.ones((1, 10_000)), row_upper=0)
    x = np.ones(10_000)
    kept = projector.project(x + 1).multipliers
    # Later results take over the memory of dropped ones, and of no others.
    assert [projector.project(k * x).multipliers[0] for k in (3, 4)] == pytest.approx([3, 4])
    assert projector.project(x, out=x).x is x
    assert abs(x).max() < 1e-12
    assert kept[0] == pytest.approx(2)
    for bad in (x[::2], x.astype(np.float32), list(x)):
        with pytest.raises(feasor.Error, match="out must be"):
            projector.project(x, out=bad)
    with pytest.raises(feasor.Error, match="row_lower"):
        projector.update(row_lower=1)


def test_a_batch_is_its_problems_one_by_one():
    random = np.random.default_rng(2)
    a, points = random.standard_normal((2, 40, 4, 4))
    points, sides = points[:, 0], random.uniform(-1.5, 1, (40, 4))
    shared = {"lower": -1, "upper": [1, 1, 2, 2], "weights": [1, 2, 3, 4]}
    batch = feasor.project_batch(a, points=points, row_upper=sides, **shared)
    each = [feasor.project(a[k], point=points[k], row_upper=sides[k], **shared) for k in range(40)]
    assert batch.status.tolist() == [one.status for one in each]
    assert 0 < batch.solved == (batch.status == "solved").sum() < 40
    assert batch.x == pytest.approx(np.array([one.x for one in each]))
    assert (feasor.project_batch(points=points, lower=0).x == points.clip(0)).all()
    with pytest.raises(feasor.Error, match=r"row_upper has the shape \(4, 40\)"):
        feasor.project_batch(a, points=points, row_upper=sides.T)


def test_the_sets_of_host_codes():
    y = np.random.default_rng(3).standard_normal(30)
    assert feasor.sets.monotone().project(y) == pytest.approx(isotonic_regression(y).x)
    balls = feasor.Constraint(set=feasor.sets.product(feasor.sets.ball(1), 3))
    rows = y.reshape(10, 3)
    expected = rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(1)
    assert feasor.project(point=y, constraints=[balls]).x == pytest.approx(expected.ravel(), 1e-5)
    assert feasor.sets.few_above(1, 0).project([1, 3, -1]).tolist() == [0, 3, -1]


def test_operators_and_preconditioners_are_called_back():
    random = np.random.default_rng(4)
    a, b = random.standard_normal((80, 60)), random.standard_normal(80)
    fit = feasor.minimize(aslinearoperator(a), b, penalty=feasor.convex.l1(0, 0))
    assert fit.x == pytest.approx(nnls(a, b)[0], abs=1e-5)
    fit = feasor.composite(lambda x: a @ x - b, lambda _: aslinearoperator(a), variables=60)
    assert fit.x == pytest.approx(np.linalg.lstsq(a, b)[0], abs=1e-7)
    with pytest.raises(feasor.Error, match="adjoint of a does not match"):
        feasor.minimize(LinearOperator(a.shape, a.dot, lambda y: 2 * a.T @ y), b)

    inverse = np.linalg.inv(a.T @ a)
    for given in (inverse, inverse.dot, aslinearoperator(inverse)):
        result = feasor.project(a.T, point=b, row_lower=0, row_upper=0, preconditioner=given)
        assert result.x == pytest.approx(b - a @ inverse @ a.T @ b, abs=1e-9)
    residuals = []
    feasor.project(
        a.T, point=b, row_lower=0, row_upper=0,
        preconditioner=lambda r: residuals.append(r) or inverse @ r,
    )  # fmt: skip
    assert residuals


def test_every_public_name_loads_in_a_new_process(in_new_process):
    program = """
        import feasor
        from feasor import *
        print(set(feasor.__all__) <= set(dir(feasor)), hasattr(feasor, "nothing"))
    """
    assert in_new_process(program) == "True False\n"
