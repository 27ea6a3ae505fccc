"""Networks of ranges and anchors, from Python's tables and from files."""

import itertools
from collections.abc import Iterable, Mapping, Sized
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from feasor import _core
from feasor._arrays import Reals, array, reals
from feasor._constraints import Path
from feasor._errors import refusal
from feasor._files import pass_on

# The tables of a `Network`, with the number of their columns.
TABLES = {"ranges": 4, "intervals": 5, "anchors": 7}
AXES = 3
# Numbered nodes may leave gaps up to this many nodes. Beyond it, the numbers are likely to be ids.
MOST_UNUSED_NODES = 1_000_000


class Geodetic(NamedTuple):
    """A place on the WGS 84 ellipsoid, in degrees and metres."""

    latitude: float
    longitude: float
    height: float


@dataclass(eq=False, repr=False, kw_only=True)
class Network:
    """The tables refer to a node by its place in `ids`. A sigma of 0 is one that is not stated."""

    dimension: int
    ids: list[Any]
    ranges: Reals
    """Rows of i, j, distance and sigma."""
    intervals: Reals
    """Rows of i, j, lower, upper and sigma."""
    anchors: Reals
    """Rows of the node, x, y and z, and their three sigmas. NaN marks an unknown coordinate."""
    times: list[str] = field(default_factory=list)
    unit: str = ""
    origin: Geodetic | None = None
    """If the anchors have latitude and longitude, x, y and z are east, north and up from here."""
    warnings: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Network of {len(self.ids)} nodes and {len(self.ranges)} ranges>"


def network_from_fields(fields: dict[str, Any]) -> Network:
    """From the form in which the compiled module returns one."""
    for name, columns in TABLES.items():
        fields[name] = fields[name].reshape(-1, columns)
    if fields["origin"] is not None:
        fields["origin"] = Geodetic(*fields["origin"])
    return Network(**fields)


def _table(rows: Any, name: str) -> Reals:
    """With all its columns, where the last, sigma, may have been left out."""
    table, columns = reals(rows, name), TABLES[name]
    if table.size == 0:
        return np.zeros((0, columns))
    if table.ndim != 2 or table.shape[1] not in (columns - 1, columns):
        raise refusal(
            name, f"has the shape {table.shape}; it needs {columns - 1} or {columns} columns"
        )
    return np.pad(table, ((0, 0), (0, columns - table.shape[1])))


def fields_of_network(network: Network) -> dict[str, Any]:
    """In the form that the compiled module takes."""
    return vars(network) | {name: _table(getattr(network, name), name).ravel() for name in TABLES}


def _numbered(rows: Any, name: str, numbers: dict[Any, int]) -> Reals:
    """A table whose first two columns hold any ids. New ones are added to `numbers`."""
    cells = np.array(rows, dtype=object)
    if cells.ndim == 2:
        ends = [numbers.setdefault(node, len(numbers)) for node in cells[:, :2].ravel().tolist()]
        cells[:, :2] = np.reshape(ends, cells[:, :2].shape)
    return _table(cells, name)


def _listed(rows: Any, name: str) -> Any:
    """An array as it is, and any other rows as a list, if they are equally long."""
    if hasattr(rows, "shape") or not isinstance(rows, Iterable):
        return rows
    listed = list(rows)
    if len({len(row) for row in listed if isinstance(row, Sized)}) > 1:
        raise refusal(name, "has rows of different lengths; give a sigma on all of them or on none")
    return listed


def _has_text(rows: Any) -> bool:
    if isinstance(rows, np.ndarray) and rows.dtype.kind in "iuf":
        return False
    return any(isinstance(cell, str) for cell in np.array(rows, dtype=object).ravel())


def make_network(
    ranges: Any,
    anchors: Any,
    *,
    intervals: Any,
    anchor_sigmas: Any,
    dimension: int | None,
    nodes: int | None,
) -> Network:
    """From the arguments of `localize`."""
    if not isinstance(anchors, Mapping):
        raise refusal("anchors", f"is a {type(anchors).__name__}; it must be {{node: position}}")
    given = {"ranges": _listed(ranges, "ranges"), "intervals": _listed(intervals, "intervals")}
    numbers: dict[Any, int] = {}
    tables: dict[str, Any]
    if any(map(_has_text, (*given.values(), list(anchors)))):
        numbers = {node: number for number, node in enumerate(anchors)}
        tables = {name: _numbered(rows, name, numbers) for name, rows in given.items()}
    else:
        tables = {name: _table(rows, name) for name, rows in given.items()}

    positions = {node: array(position, f"anchors[{node!r}]") for node, position in anchors.items()}
    dimension = dimension or max(map(len, positions.values()), default=2)
    if stray := [node for node in anchor_sigmas if node not in anchors]:
        raise refusal("anchor_sigmas", f"has the node {stray[0]!r}, which is no anchor")
    table = np.zeros((len(anchors), TABLES["anchors"]))
    for row, (node, position) in zip(table, positions.items(), strict=True):
        if len(position) != dimension or dimension > AXES:
            raise refusal(
                f"anchors[{node!r}]", f"has {len(position)} coordinates; all need 2, or all 3"
            )
        row[0] = numbers.get(node, node)
        row[1 : 1 + dimension] = position
        sigmas = array(anchor_sigmas.get(node, 0), "anchor_sigmas")
        if len(sigmas) not in (1, dimension):
            raise refusal(
                "anchor_sigmas",
                f"has {len(sigmas)} numbers for {node!r}, in {dimension} dimensions",
            )
        row[1 + AXES : 1 + AXES + dimension] = sigmas

    ends = np.concatenate([rows[:, :2].ravel() for rows in tables.values()])
    if unused := list(itertools.compress(anchors, ~np.isin(table[:, 0], ends))):
        pass_on([f"anchors without any range: {len(unused)}, such as {unused[0]!r}"])

    if not numbers and nodes is None:
        used = np.concatenate([table[:, 0], ends])
        nodes = int(used[np.isfinite(used)].max(initial=-1)) + 1
        # Ids such as serial numbers would ask for a node for every number below them.
        if nodes > max(MOST_UNUSED_NODES, 2 * len(used)):
            raise refusal(
                "ranges", f"has the node {nodes - 1}; number nodes from 0, or name them by text"
            )
    ids = list(numbers or range(nodes or 0))
    return Network(dimension=dimension, ids=ids, anchors=table, **tables)


def read_network(
    ranges: Path,
    anchors: Path | None = None,
    *,
    dimension: int | None = None,
    track: bool = False,
    threads: int | None = None,
) -> Network:
    """Reads the CSV files of the command: i,j,distance[,sigma] and id,x,y[,z].

    `dimension` is needed without anchors. With `track`, a sensor is a new node at each `time`.
    """
    network = network_from_fields(_core.read_network(locals()))
    pass_on(network.warnings, depth=1)
    return network


def read_positions(path: Path, network: Network) -> Reals:
    """Reads id,x,y[,z] into a row for each node, with NaN for one that is left out."""
    positions: Reals = _core.read_positions(fields_of_network(network) | {"path": path})
    return positions.reshape(-1, network.dimension)


def to_geodetic(network: Network, position: ArrayLike) -> Geodetic:
    """Latitude, longitude and height, for a network that has an `origin`."""
    frame = {"dimension": network.dimension, "origin": network.origin, "position": position}
    return Geodetic(*_core.to_geodetic(frame | {name: () for name in TABLES}))
