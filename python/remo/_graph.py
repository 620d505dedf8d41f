"""NetworkX's graphs as remo's, with the way back to the caller's nodes and edges."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, Protocol

from . import _native


class GraphLike(Protocol):
    """What is used of a NetworkX graph."""

    @property
    def nodes(self) -> Any: ...
    @property
    def edges(self) -> Any: ...
    def is_directed(self) -> bool: ...
    def is_multigraph(self) -> bool: ...


class Graph:
    """A copy of a NetworkX graph. Its tree decomposition is found once, for all questions on it."""

    def __init__(self, graph: GraphLike) -> None:
        if not hasattr(graph, "is_multigraph"):
            raise TypeError(f"expected a NetworkX graph or a path, not {type(graph).__name__}")
        nodes = dict(graph.nodes(data=True))
        keys = {"keys": True} if graph.is_multigraph() else {}
        edges = list(graph.edges(data=True, **keys))
        place = {node: number for number, node in enumerate(nodes)}
        self._nodes: list[Hashable] = list(nodes)
        self._edges: list[tuple[Hashable, ...]] = [edge[:-1] for edge in edges]
        self._names: dict[Hashable, str] = dict(zip(nodes, _names(nodes), strict=True))
        self._native = _native.Graph(
            list(self._names.values()),
            [(place[edge[0]], place[edge[1]]) for edge in edges],
            graph.is_directed(),
            _columns(list(nodes.values())),
            _columns([edge[-1] for edge in edges]),
        )

    def _members(self, kind: str, count: int) -> Sequence[Hashable]:
        """The caller's objects for the `count` atoms of the type `kind`, if they are the graph's."""
        if kind == "E" and count > len(self._edges):
            # A `digraph` spec has an arc each way for an undirected edge.
            return self._edges + [(v, u, *key) for u, v, *key in self._edges if u != v]
        return self._nodes if kind == "V" else self._edges if kind == "E" else ()

    def __repr__(self) -> str:
        return f"<remo.Graph of {len(self._nodes)} nodes and {len(self._edges)} edges>"


def _names(nodes: Iterable[Hashable]) -> list[str]:
    """Each node's `str`, with a number where two would be the same, as `1` and `"1"` are."""
    plain = [str(node) for node in nodes]
    taken, uses, names = set(plain), dict.fromkeys(plain, 0), []
    for stem in plain:
        name = stem
        while uses[stem] > 0 and name in taken:
            uses[stem] += 1
            name = f"{stem}#{uses[stem]}"
        uses[stem] = max(uses[stem], 1)
        taken.add(name)
        names.append(name)
    return names


def _columns(rows: list[Mapping[Any, Any]]) -> list[tuple[str, list[str | None]]]:
    names = dict.fromkeys(name for row in rows for name in row if isinstance(name, str))
    return [(name, [spell(row.get(name)) for row in rows]) for name in names]


def spell(value: object) -> str | None:
    """An attribute's value as a file would have it."""
    if value is None:
        return None
    if isinstance(value, str | numbers.Integral | Decimal):
        return str(value)
    if isinstance(value, numbers.Rational):
        return str(Decimal(int(value.numerator)) / int(value.denominator))
    if isinstance(value, numbers.Real) or getattr(value, "shape", None) == ():
        return str(value)
    # Neither a number nor a truth, so using it is an error; a geometry would be long to spell.
    return f"<{type(value).__name__}>"
