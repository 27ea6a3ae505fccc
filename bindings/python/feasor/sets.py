"""The built-in sets. Each keeps a copy of its arguments, and one number may stand for a vector."""

import copy
from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from feasor import _core
from feasor._arrays import Reals


class Set:
    """A nonempty closed set, known by its projection. Derive from it to supply your own.

    A solver may call your set from any of its threads, always with the interpreter's lock held.
    """

    convex: bool = False
    """Methods that need convexity refuse a set unless it says so here."""
    dimension: int | None = None
    """The length of its points, or None if any length will do."""

    def project(self, point: Reals) -> ArrayLike:
        """Returns a nearest point of the set."""
        raise NotImplementedError


class _BuiltIn(Set):
    def __init__(self, kind: str, **arguments: Any) -> None:
        self._recipe = {"_kind": kind, **arguments}
        vars(self).update(_core.describe_set(self._recipe))

    def project(self, point: ArrayLike) -> Reals:
        nearest: Reals = _core.project_onto({**self._recipe, "y": point})
        return nearest

    def __repr__(self) -> str:
        return f"<set {self._recipe['_kind']}>"


def _make(kind: str, arguments: dict[str, Any]) -> Set:
    return _BuiltIn(kind, **copy.deepcopy(arguments))


def box(lower: ArrayLike | None = None, upper: ArrayLike | None = None) -> Set:
    """lower ≤ y ≤ upper. A bound that is left out is infinite."""
    return _make("box", locals())


def halfspace(normal: ArrayLike, offset: float) -> Set:
    """normal·y ≤ offset."""
    return _make("halfspace", locals())


def hyperplane(normal: ArrayLike, offset: float) -> Set:
    """normal·y = offset."""
    return _make("hyperplane", locals())


def ball(radius: float, p: float = 2, center: ArrayLike | None = None) -> Set:
    """‖y − center‖ₚ ≤ radius, for p from 1 to infinity."""
    return _make("ball", locals())


def cone(p: float = 2) -> Set:
    """y = (z, r) with ‖z‖ₚ ≤ r."""
    return _make("cone", locals())


def rotated_cone() -> Set:
    """y = (z, u, v) with ‖z‖² ≤ 2·u·v and u, v ≥ 0."""
    return _make("rotated_cone", {})


def exponential_cone() -> Set:
    """y = (a, b, c) with b·exp(a/b) ≤ c and b > 0, and the limits of such points."""
    return _make("exponential_cone", {})


def power_cone(alpha: float) -> Set:
    """y = (z, u, v) with ‖z‖ ≤ uᵅ·v¹⁻ᵅ and u, v ≥ 0, for α between 0 and 1."""
    return _make("power_cone", locals())


def psd(order: int) -> Set:
    """The order² entries of a symmetric positive semidefinite matrix."""
    return _make("psd", locals())


def psd_with_floor(order: int, floor: float) -> Set:
    """The same as `psd`, with no eigenvalue below `floor`."""
    return _make("psd_with_floor", locals())


def simplex(total: float = 1) -> Set:
    """y ≥ 0 and Σy = total."""
    return _make("simplex", locals())


def sphere(radius: float, center: ArrayLike | None = None) -> Set:
    """‖y − center‖₂ = radius. Not convex."""
    return _make("sphere", locals())


def union_of(members: Iterable[Set]) -> Set:
    """The points that lie in any of the members. Not convex, unless there is only one."""
    return _BuiltIn("union_of", members=list(members))


def sparse(count: int, lower: ArrayLike | None = None, upper: ArrayLike | None = None) -> Set:
    """The points of a box with at most `count` nonzeros. Not convex."""
    return _make("sparse", locals())


def product(member: Set, size: int) -> Set:
    """Each run of `size` consecutive entries lies in `member`, as with many friction cones."""
    return _BuiltIn("product", member=member, size=size)


def monotone(decreasing: bool = False) -> Set:
    """y₁ ≤ y₂ ≤ …, or the reverse."""
    return _make("monotone", locals())


def few_above(count: int, limit: ArrayLike) -> Set:
    """At most `count` entries exceed their `limit`, as in a dose-volume limit. Not convex."""
    return _make("few_above", locals())
