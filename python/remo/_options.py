"""The keyword arguments of the verbs."""

from __future__ import annotations

import json
import numbers
import operator
import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Literal, Protocol, TypedDict, runtime_checkable

from ._graph import Graph, GraphLike, spell

#: The largest size that the native module takes; any as large is refused by a limit.
_LARGEST = 2**32 - 1


@runtime_checkable
class Saved(Protocol):
    """A model or an outcome."""

    def to_json(self) -> str: ...


class Options(TypedDict, total=False):
    """What every verb takes. Each is the command line's option of that name."""

    #: Properties or commands: a name in which `*` matches anything, or a place from 0.
    only: str | int | Iterable[str | int]
    #: For each type a size, a `range`, or the least and the most.
    scope: Mapping[str, int | range | tuple[int, int]]
    graph: GraphLike | Graph | str | os.PathLike[str]
    #: For each set an attribute that says yes, or an attribute with the value that it must have.
    fill: Mapping[str, str | tuple[str, object]]
    word: str | Iterable[str]
    tree: str
    #: A model, an outcome, a file, or a dictionary with `types` and `relations`.
    given: Saved | Mapping[str, Any] | str | os.PathLike[str]
    engine: Literal["auto", "search", "sat", "automaton"]
    solver: Literal["cadical", "varisat"]
    method: str
    certify: bool
    core: bool
    smallest: bool
    no_overflow: bool
    unroll: int
    treewidth: int
    pathwidth: int
    #: In seconds.
    timeout: float | None
    jobs: int | None
    #: In bytes, of the whole process.
    max_memory: int | None


_FLAGS = ("certify", "core", "smallest", "no_overflow", "labelled")
_TEXTS = ("tree", "engine", "solver", "method", "by")
#: Each with the most that the native module takes.
_NUMBERS = {
    "timeout": float("inf"),
    "jobs": 1024,
    "max_memory": 2**63,
    "unroll": _LARGEST,
    "treewidth": 255,
    "pathwidth": 255,
}


def settings(options: Mapping[str, Any], **own: Any) -> tuple[dict[str, Any], Graph | None]:
    """The dictionary for the native module, from the caller's options and a verb's `own`."""
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(
            f"there is no option {name!r}; there are {', '.join(Options.__annotations__)}"
        )
    given = {name: value for name, value in {**options, **own}.items() if value is not None}
    for name in given.keys() & _NUMBERS.keys():
        value, most = given[name], _NUMBERS[name]
        if not isinstance(value, numbers.Real):
            raise TypeError(f"{name} is a number, not {value!r}")
        if not 0 <= float(value) <= most:
            raise ValueError(f"{name} cannot be {value}")
        given[name] = float(value) if name == "timeout" else int(float(value))
    only, word = given.get("only", ()), given.get("word")
    graph, model = given.get("graph"), given.get("given")
    graph_file, given_file = _path(graph), _path(model)
    graph = (
        None if graph is None or graph_file else graph if isinstance(graph, Graph) else Graph(graph)
    )
    made = {
        **{name: given.get(name) for name in (*_TEXTS, *_NUMBERS)},
        **{name: bool(given.get(name)) for name in _FLAGS},
        "only": [str(one) for one in ([only] if isinstance(only, str | int) else only)],
        "scope": [(name, *_sizes(name, sizes)) for name, sizes in given.get("scope", {}).items()],
        "fill": [f"{name}={_source(source)}" for name, source in given.get("fill", {}).items()],
        "probability": [(name, spell(it)) for name, it in given.get("probability", {}).items()],
        "word": word if word is None or isinstance(word, str) else " ".join(word),
        "graph": graph and graph._native,
        "graph_file": graph_file,
        "given": None if model is None or given_file else _json(model, graph),
        "given_file": given_file,
    }
    return made, graph


def _path(value: object) -> str | None:
    """A file's name, such that it outlasts a change of the working directory."""
    return os.path.abspath(value) if isinstance(value, str | os.PathLike) else None


def _sizes(name: str, sizes: int | range | tuple[int, int]) -> tuple[int, int]:
    if isinstance(sizes, range):
        if sizes.step != 1:
            raise ValueError(f"the scope of {name} cannot skip sizes")
        least, most = sizes.start, sizes.stop - 1
    else:
        least, most = map(operator.index, sizes if isinstance(sizes, tuple) else (sizes, sizes))
    if not 0 <= least <= most:
        raise ValueError(f"the scope of {name} cannot be {sizes}")
    return min(least, _LARGEST), min(most, _LARGEST)


def _source(source: str | tuple[str, object]) -> str:
    return source if isinstance(source, str) else f"{source[0]}:{spell(source[1])}"


def _json(model: Saved | Mapping[str, Any], graph: Graph | None) -> str:
    """A model as JSON, with its nodes by their names and its sets as lists."""
    if isinstance(model, Saved):
        return model.to_json()
    names = graph._names if graph else {}

    def atoms(row: Any) -> Any:
        # A node may itself be a tuple.
        if isinstance(row, Hashable) and row in names:
            return names[row]
        return [atoms(atom) for atom in row] if isinstance(row, tuple | list) else row

    def plain(key: str, value: Any) -> Any:
        if key not in ("types", "relations", "witnesses"):
            return value
        return {name: [atoms(row) for row in rows] for name, rows in value.items()}

    return json.dumps({key: plain(key, value) for key, value in model.items()})
