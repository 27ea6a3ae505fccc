"""Large sparse feasibility problems on multi-core CPUs.

    maxfs      the most constraints that can hold together
    conflict   a few constraints that cannot
    project    the nearest point that satisfies them
    feasible   a point of a nonconvex system
    minimize   a smooth function plus a penalty
    composite  a convex function of a smooth map
    localize   sensor positions from ranges

A matrix is a NumPy array, any of SciPy's sparse ones, or a list of rows. Wherever a vector is
expected, one number may stand for all its entries. Bounds that are left out are infinite, and any
option that is None has the library's default. The solvers share these options:

    time_limit      in seconds; the result then holds the best point so far
    max_iterations  the same, for iterations
    threads         by default as many as OpenMP offers
    seed            of the random choices, where there are any
    start           a guess of the answer
    callback        called with a `Progress` after each iteration; it returns True to stop
    progress        True shows a line of progress on standard error

Bad input raises `Error`, which is a `ValueError`. How a solve ended is its result's `status`.
"""

import atexit
import importlib
import os
from typing import TYPE_CHECKING

from feasor import _core, _solve, convex, sets
from feasor._constraints import ProblemFile, Quadratic, read_problem
from feasor._errors import Culprit, Error
from feasor._files import (
    read_lp,
    read_matrix,
    read_model,
    read_mps,
    read_vector,
    to_model,
    write_lp,
    write_matrix,
    write_model,
    write_mps,
    write_vector,
)
from feasor._model import (
    Constraint,
    Indicator,
    LinearModel,
    Objective,
    QuadraticRow,
    Semicontinuous,
    SpecialOrderedSet,
)
from feasor._project import ProjectResult, project
from feasor._projector import Projector
from feasor._result import PointResult, Progress, Result, Status
from feasor.convex import ConvexFunction
from feasor.sets import Set

if TYPE_CHECKING:
    from feasor._batch import ProjectBatchResult, project_batch
    from feasor._composite import CompositeResult, JacobianCheck, check_jacobian, composite
    from feasor._conflict import (
        Conflict,
        ConflictResult,
        ProofCase,
        Suspect,
        conflict,
        conflict_model,
    )
    from feasor._feasible import FeasibleResult, feasible
    from feasor._generate import MaxfsInstance, NetworkInstance, generate_maxfs, generate_network
    from feasor._localize import AnchorFault, LocalizeResult, Placement, localize
    from feasor._maxfs import (
        Alternative,
        EasOptions,
        MaxfsResult,
        RepairedModel,
        SgpResult,
        SgpSteps,
        WayOut,
        explain_bound,
        explain_row,
        maxfs,
        repair_model,
        sgp,
    )
    from feasor._minimize import (
        BregmanCore,
        EntropyCore,
        Metric,
        MinimizeResult,
        entropy_core,
        minimize,
    )
    from feasor._network import Geodetic, Network, read_network, read_positions, to_geodetic

__all__ = [
    "Alternative",
    "AnchorFault",
    "BregmanCore",
    "CompositeResult",
    "Conflict",
    "ConflictResult",
    "Constraint",
    "ConvexFunction",
    "Culprit",
    "EasOptions",
    "EntropyCore",
    "Error",
    "FeasibleResult",
    "Geodetic",
    "Indicator",
    "JacobianCheck",
    "LinearModel",
    "LocalizeResult",
    "MaxfsInstance",
    "MaxfsResult",
    "Metric",
    "MinimizeResult",
    "Network",
    "NetworkInstance",
    "Objective",
    "Placement",
    "PointResult",
    "ProblemFile",
    "Progress",
    "ProjectBatchResult",
    "ProjectResult",
    "Projector",
    "ProofCase",
    "Quadratic",
    "QuadraticRow",
    "RepairedModel",
    "Result",
    "Semicontinuous",
    "Set",
    "SgpResult",
    "SgpSteps",
    "SpecialOrderedSet",
    "Status",
    "Suspect",
    "WayOut",
    "build_info",
    "check_jacobian",
    "composite",
    "conflict",
    "conflict_model",
    "convex",
    "entropy_core",
    "explain_bound",
    "explain_row",
    "feasible",
    "generate_maxfs",
    "generate_network",
    "localize",
    "maxfs",
    "minimize",
    "project",
    "project_batch",
    "read_lp",
    "read_matrix",
    "read_model",
    "read_mps",
    "read_network",
    "read_positions",
    "read_problem",
    "read_vector",
    "repair_model",
    "sets",
    "sgp",
    "to_geodetic",
    "to_model",
    "write_lp",
    "write_matrix",
    "write_model",
    "write_mps",
    "write_vector",
]
__version__: str = _core.version

# A child of fork() would wait for ever on the OpenMP threads that it has not inherited.
os.register_at_fork(before=_core.release_threads, after_in_child=_core.forget_calls)
atexit.register(_solve.wait_for_solves)


def build_info() -> dict[str, str]:
    """The compiler, OpenMP runtime, BLAS, CHOLMOD, SIMD target and optional parts in use."""
    info: dict[str, str] = _core.build_info({})
    return info


# These are loaded when one of their names is first used, which halves the time of the import.
_LATER = "batch maxfs conflict minimize composite feasible network localize generate"

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module in _LATER.split() if name in __all__ else ():
            names = vars(importlib.import_module(f"feasor._{module}"))
            if name in names:
                return globals().setdefault(name, names[name])
        raise AttributeError(f"module 'feasor' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
