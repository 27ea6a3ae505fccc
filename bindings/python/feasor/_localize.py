"""Sensor positions from ranges."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from feasor import _core, _plot
from feasor._arrays import Flags, Indices, Reals, array, reals
from feasor._errors import refusal
from feasor._network import AXES, Network, fields_of_network, make_network
from feasor._result import Callback, Result
from feasor._solve import solve

Table: TypeAlias = ArrayLike | Iterable[Sequence[Any]]
Bounds: TypeAlias = Mapping[str, float | tuple[float, float]]


class Placement(str, Enum):
    """What the data say about a node's position. Each equals its name."""

    anchor = "anchor"
    determined = "determined"
    """Proven unique by the ranges that fit, beyond their noise."""
    cut_off = "cut_off"
    """No chain of ranges leads to an anchor, so it has no position."""
    too_few_anchors = "too_few_anchors"
    too_few_ranges = "too_few_ranges"
    misfit = "misfit"
    """Its ranges do not fit the position found."""
    ambiguous = "ambiguous"
    """It may have a mirror image, or hang on a hinge."""
    relative = "relative"
    """Determined up to a rigid motion or mirror image of all such nodes together."""

    def __str__(self) -> str:
        return self.name


@dataclass(eq=False, kw_only=True)
class AnchorFault:
    """A mistake in the anchors that would explain why the ranges do not fit."""

    node: int
    swapped_with: int | None
    """If it is None, the anchor is elsewhere."""
    position: Reals
    """Where the ranges put the node."""
    residual: float


@dataclass(eq=False, repr=False, kw_only=True)
class LocalizeResult(Result):
    """`solved`: exact ranges are met, or noisy ones fitted. Trust `placements` for each node."""

    ids: list[Any]
    positions: Reals
    """A row for each node, in the order of `ids`. It is NaN for a node that is cut off."""
    placements: list[Placement]
    residuals: Reals
    """The root mean square misfit of each node's ranges."""
    residual: float
    """The root mean square misfit of all accepted ranges."""
    noise: float
    standard_errors: Reals
    """On request, each node's expected distance from its true place."""
    covariances: Reals
    """With them, a matrix for each node."""
    ellipses: Reals
    """With them, each node's half axes in the plane, and the major one's angle in degrees."""
    rejected: Indices
    """The outliers under `robust`, as rows of the ranges. Intervals count on from the last."""
    skipped: int
    degrees_of_freedom: int
    chi_square: float
    """Against the stated sigmas. NaN without sigmas."""
    fit_probability: float
    """The chance of so large a χ² if the sigmas are right."""
    chi_squares: Reals
    """χ² of each node's own ranges."""
    fit_probabilities: Reals
    bias: float
    scale: float
    frame: Indices
    """Where too few anchors leave the frame open, the nodes that define it."""
    anchor_faults: list[AnchorFault]
    offsets: Reals = field(default_factory=lambda: np.zeros(0))
    """With `clock_offsets`, each node's in range = distance + offset."""
    offset_errors: Reals = field(default_factory=lambda: np.zeros(0))
    short_path: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    """Under `infeasible`: nodes whose upper bounds add up to less than its ends need."""
    short_path_length: float = 0.0
    short_path_need: float = 0.0

    @property
    def determined(self) -> Flags:
        """For each node, whether its position is known or proven unique."""
        trusted = {Placement.anchor, Placement.determined, Placement.relative}
        return np.array([placement in trusted for placement in self.placements], dtype=np.bool_)

    @property
    def values(self) -> dict[Any, Reals]:
        """The positions by the ids of the nodes."""
        return dict(zip(self.ids, self.positions, strict=True))

    def plot(self, ax: Any = None) -> Any:
        """Draws the nodes with matplotlib, coloured by placement, and returns the axes."""
        return _plot.draw_network(self.positions, self.placements, ax)


def _axis_bounds(bounds: Bounds) -> Reals:
    if not isinstance(bounds, Mapping):
        raise refusal("bounds", "must be a mapping from axes, as in {'z': (0, 2.5)}")
    table = np.tile([-math.inf, math.inf], (AXES, 1))
    for axis, given in bounds.items():
        ends = array(given, "bounds")
        if axis not in ("x", "y", "z") or len(ends) not in (1, 2):
            raise refusal(
                "bounds", f"has {axis!r}: {given!r}; write it as 'z': 1.2 or 'z': (0, 2.5)"
            )
        table["xyz".index(axis)] = ends
    return table.ravel()


def localize(
    ranges: Network | Table,
    anchors: Mapping[Any, ArrayLike] | None = None,
    *,
    intervals: Table | None = None,
    anchor_sigmas: Mapping[Any, ArrayLike] | None = None,
    dimension: int | None = None,
    nodes: int | None = None,
    radio_range: float | None = None,
    bounds: Bounds | None = None,
    method: Literal["automatic", "lpa_i", "lpa_ii", "lpa_sn"] | None = None,
    noise: Literal["absolute", "relative"] | None = None,
    robust: bool = False,
    standard_errors: bool = False,
    rescale_sigma: bool = False,
    estimate_bias: bool = False,
    estimate_scale: bool = False,
    clock_offsets: bool = False,
    step: float | None = None,
    tolerance: float | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    threads: int | None = None,
    seed: int | None = None,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
    progress: bool = False,
) -> LocalizeResult:
    """Finds the positions of sensors from ranges between nodes.

    Args:
        ranges: A `Network`, or rows of (i, j, distance) or (i, j, distance, sigma). Nodes are
            numbered from 0, or named by text.
        anchors: {node: position}. NaN marks a coordinate that is to be found.
        intervals: Rows of (i, j, lower, upper), perhaps with a sigma.
        anchor_sigmas: {node: sigma}, for anchors that the fit may move.
        dimension: By default that of the anchors, or 2.
        nodes: How many numbered nodes there are, if the last has no range.
        radio_range: States that unlisted pairs are further apart than this.
        bounds: Where the sensors lie, as in {"z": (0, 2.5)} or {"z": 1.2}.
        method: The "lpa" methods are Hu, Li and Yang's, with their `step`.
        noise: Whether the error of a range without a sigma grows with its length.
        robust: Tolerates outliers among the ranges.
        standard_errors: Estimates each node's uncertainty.
        rescale_sigma: Takes the sigmas as right only in proportion.
        estimate_bias, estimate_scale: Fit range = scale·distance + bias.
        clock_offsets: Each sensor has an unknown offset on its ranges, which are all to anchors.
        start: As the result's `positions`, with NaN for a node without a guess.

    `help(feasor)` describes the options that all solvers share.
    """
    arguments = locals().copy()
    if isinstance(ranges, Network):
        for name in ("anchors", "intervals", "anchor_sigmas", "dimension", "nodes"):
            if arguments[name] is not None:
                raise refusal(name, "cannot be given with a Network, which has its own")
        network = ranges
    else:
        network = make_network(
            ranges,
            {} if anchors is None else anchors,
            intervals=() if intervals is None else intervals,
            anchor_sigmas=anchor_sigmas or {},
            dimension=dimension,
            nodes=nodes,
        )
    arguments.update(fields_of_network(network), bounds=_axis_bounds(bounds or {}))
    if start is not None:
        guess = reals(start, "start")
        if guess.ndim > 1 and guess.shape[1:] != (network.dimension,):
            raise refusal("start", f"has the shape {guess.shape}; it needs a row for each node")
        arguments["start"] = guess.ravel()

    result = solve(_core.localize, arguments, LocalizeResult)
    fields, axes = vars(result), network.dimension
    fields.update(
        ids=list(network.ids),
        positions=fields["positions"].reshape(-1, axes),
        placements=[Placement(name) for name in fields["placements"]],
        covariances=fields["covariances"].reshape(-1, AXES, AXES)[:, :axes, :axes].copy(),
        ellipses=fields["ellipses"].reshape(-1, 3),
        anchor_faults=[AnchorFault(**fault) for fault in fields["anchor_faults"]],
    )
    return result
