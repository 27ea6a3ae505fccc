"""Callbacks, threads, Ctrl-C, and other libraries in the same process."""

import io
import itertools
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import feasor
from feasor import Constraint


class MineError(Exception):
    pass


class Ball(feasor.Set):
    convex = True

    def project(self, point):
        return point / max(1, np.linalg.norm(point))


def blocks(target, count=200, size=300):
    import scipy.sparse

    identity = scipy.sparse.identity(count * size, format="csr")
    point = np.random.default_rng(0).normal(size=count * size)
    rows = [identity[k * size : (k + 1) * size] for k in range(count)]
    return {"point": point, "constraints": [Constraint(matrix=m, set=target) for m in rows]}


def endless():
    """A problem that no tolerance ends soon, with iterations that take no time."""
    instance = feasor.generate_maxfs(rows=60, seed=1)
    return instance.problem() | {"method": "eas", "starts": 10**9}


def test_a_set_in_python_serves_a_threaded_solve():
    problem = blocks(Ball())
    parts = problem["point"].reshape(200, -1)
    nearest = parts / np.linalg.norm(parts, axis=1, keepdims=True)
    assert feasor.project(**problem, threads=2).x == pytest.approx(nearest.ravel(), abs=1e-5)


def test_an_exception_comes_back_as_it_was_raised():
    error, calls = MineError("mine"), itertools.count()

    def fail(*_):
        raise error

    class FailsLater(Ball):
        def project(self, point):
            return fail() if next(calls) > 250 else super().project(point)

    for call in (
        lambda: feasor.project(**blocks(FailsLater()), threads=2),
        lambda: feasor.maxfs(**endless(), callback=fail),
        lambda: feasor.composite(fail, fail, variables=1),
        lambda: feasor.composite(lambda x: x + 1, fail, variables=1),
        lambda: feasor.minimize(smooth=fail, variables=1),
    ):
        with pytest.raises(MineError) as caught:
            call()
        assert caught.value is error
        assert caught.traceback[-1].name == "fail"


@pytest.mark.parametrize(
    ("returned", "message"), [(None, "is None"), ([1.0], "returned 1 entries; it must return 2")]
)
def test_a_wrong_return_is_refused(returned, message):
    class Wrong(Ball):
        def project(self, point):
            return returned

    with pytest.raises(ValueError, match=message):
        feasor.project(point=[3, 4], constraints=[Constraint(set=Wrong())])


def test_a_callback_sees_each_iteration_on_the_callers_thread_and_can_stop():
    seen = []

    def callback(progress):
        seen.append((progress.iteration, threading.get_ident()))
        return progress.iteration == 3

    result = feasor.maxfs(**feasor.generate_maxfs(rows=500).problem(), callback=callback)
    assert result.status == "interrupted"
    assert seen == [(k, threading.get_ident()) for k in (1, 2, 3)]


def test_the_lock_is_released_during_a_solve():
    started, stop = threading.Event(), threading.Event()

    # With so long an interval, this thread runs again only if the solve lets go of the lock.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        with ThreadPoolExecutor(1) as pool:
            problem = endless()
            solve = pool.submit(
                feasor.maxfs,
                **problem,
                time_limit=60,
                callback=lambda _: started.set() or stop.is_set(),
            )
            started.wait()
            stop.set()
            assert solve.result().status == "interrupted"
    finally:
        sys.setswitchinterval(interval)


@pytest.mark.parametrize("rows", [60, 2000])
def test_ctrl_c_ends_a_solve_and_the_next_one_works(rows, in_new_process):
    program = f"""
        import os, signal, threading, feasor
        signal.signal(signal.SIGINT, signal.default_int_handler)
        problem = feasor.generate_maxfs(rows={rows}).problem()
        try:
            threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
            feasor.maxfs(**problem, method="eas", starts=10**9)
        except KeyboardInterrupt:
            print(feasor.project(point=[-1, 2], lower=0).x)
    """
    assert in_new_process(program) == "[0. 2.]\n"


def test_progress_shows_only_on_request_and_the_history_is_drawn(monkeypatch):
    from matplotlib.figure import Figure

    monkeypatch.setattr("sys.stderr", stream := io.StringIO())
    feasor.maxfs(**endless(), time_limit=0.3)
    assert stream.getvalue() == ""
    result = feasor.maxfs(**endless(), time_limit=1, progress=True)
    assert "iteration" in stream.getvalue()
    assert stream.getvalue().endswith(" \r")
    (line,) = result.plot(Figure().subplots()).lines
    assert line.get_ydata().tolist() == result.history[:, 2].tolist()
    assert result.history[-1, 0] > result.iterations / 2


def test_threads_share_a_projector():
    projector = feasor.Projector([[1, 1]], row_upper=0)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(projector.project, [[k, k + 2] for k in range(40)]))
    assert np.array([result.x for result in results]) == pytest.approx(
        np.tile([-1, 1], (40, 1)), abs=1e-5
    )


@pytest.mark.parametrize(
    "order", ["feasor, scipy.linalg, sklearn.cluster", "sklearn.cluster, scipy.linalg, feasor"]
)
def test_it_shares_a_process_with_other_blas_and_openmp_libraries(order, in_new_process):
    program = f"""
        import {order}
        import os, numpy as np, threadpoolctl

        def counts():
            libraries = threadpoolctl.threadpool_info()
            return {{library["filepath"]: library["num_threads"] for library in libraries}}

        n = 200
        a = np.random.default_rng(0).normal(size=(n, n))
        a += a.T
        before = counts()
        for threads in (1, 2, 3):
            sklearn.cluster.KMeans(2, n_init=1).fit(a)
            values, vectors = scipy.linalg.eigh(a)
            seen = set()
            tasks = len(os.listdir("/proc/self/task"))
            result = feasor.project(
                point=a.ravel(), threads=threads,
                constraints=[feasor.Constraint(set=feasor.sets.psd(n))],
                callback=lambda _: seen.add(len(os.listdir("/proc/self/task")) - tasks),
            )
            nearest = vectors * np.maximum(values, 0) @ vectors.T
            assert abs(result.x - nearest.ravel()).max() < 1e-8
            assert result.threads == threads and max(seen) < threads, (result.threads, seen)
        assert counts() == before
        with threadpoolctl.threadpool_limits(1):
            print(feasor.project(point=a.ravel(), lower=0).threads)
        print("cannot" in feasor.build_info()["blas"], "one thread" in feasor.build_info()["blas"])
    """
    assert in_new_process(program) == "1\nFalse False\n"


@pytest.mark.skipif("HiGHS" not in feasor.build_info()["options"], reason="needs HiGHS")
@pytest.mark.parametrize("order", ["feasor, highspy", "highspy, feasor"])
def test_it_shares_a_process_with_other_copies_of_highs(order, in_new_process):
    program = f"""
        import {order}
        import numpy as np, scipy.optimize

        # Each pair of an odd cycle has one of its two, which only halves can do.
        a = np.eye(5) + np.roll(np.eye(5), 1, axis=1)
        for threads in (1, 2):
            theirs = highspy.Highs()
            theirs.silent()
            theirs.setOptionValue("threads", 3)
            x = theirs.addBinaries(5)
            theirs.addConstrs(x[k] + x[(k + 1) % 5] == 1 for k in range(5))
            theirs.run()
            ours = feasor.conflict(
                a, row_lower=1, row_upper=1, lower=0, upper=1, integer=[True] * 5, threads=threads
            )
            scipys = scipy.optimize.milp(np.zeros(5), integrality=1, constraints=(a, 1, 1))
            print(theirs.getModelStatus().name, len(ours.conflicts[0].rows), scipys.status)
    """
    assert in_new_process(program) == "kInfeasible 5 2\n" * 2


def test_a_forked_child_can_solve_with_threads(in_new_process):
    program = """
        import multiprocessing, feasor

        def count(seed):
            problem = feasor.generate_maxfs(rows=1000, seed=seed).problem()
            return feasor.maxfs(**problem, threads=2, callback=lambda _: None).satisfied

        here = count(0)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.map(count, [0]) == [here])
    """
    assert in_new_process(program) == "True\n"


def test_everything_public_has_a_docstring():
    for module in (feasor, feasor.sets, feasor.convex):
        for name, item in vars(module).items():
            if not name.startswith("_") and getattr(item, "__module__", "").startswith("feasor"):
                assert item.__doc__, name
                assert module is not feasor or name in feasor.__all__


def test_the_interpreter_may_end_during_a_solve_on_another_thread(in_new_process):
    program = """
        import threading, time, feasor
        problem = feasor.generate_maxfs(rows=500).problem() | {"method": "eas", "starts": 10**9}

        def solve_for_ever():
            while True:
                feasor.maxfs(**problem)

        threading.Thread(target=solve_for_ever, daemon=True).start()
        time.sleep(0.3)
        print("done")
    """
    assert in_new_process(program) == "done\n"


def test_a_projector_refuses_a_call_from_its_own_callback_and_goes_on():
    projector = feasor.Projector([[1, 0], [0, 1], [1, 1]], row_upper=1)
    with pytest.raises(ValueError, match="its own callback"):
        projector.project([5, 5], callback=lambda _: projector.project([1, 1]))
    assert projector.project([5, 5], callback=lambda _: 7).x == pytest.approx([0.5, 0.5])
