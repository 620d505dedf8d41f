"""Models, outcomes and counts."""

from __future__ import annotations

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal, cast, overload

from . import _native
from ._errors import LimitError
from ._graph import Graph

Verdict = Literal["holds", "fails", "found", "none", "unknown"]
Form = Literal["svg", "html", "dot"]
#: The atoms of a set, or the tuples of a relation.
Tuples = set[Any]

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")


@dataclass(frozen=True)
class Asked:
    """A question, as far as its answers need it to be drawn or evaluated."""

    spec: _native.Spec
    settings: dict[str, Any]
    graph: Graph | None


class Drawable(ABC):
    """What has a picture."""

    _asked: Asked

    @abstractmethod
    def _subject(self) -> tuple[list[_native.Outcome], _native.Model | None]:
        """The outcomes to draw, or else the model."""

    def draw(
        self,
        form: Form = "svg",
        *,
        project: str | Iterable[str] | None = None,
        hide: str | Iterable[str] = (),
        attributes: str | Iterable[str] = (),
        theme: str | os.PathLike[str] | None = None,
    ) -> Picture:
        """Its picture: one for each atom of the types to `project` over, without what to `hide`,
        and with some relations as `attributes` of their nodes, or as an Alloy `theme` says.
        """
        if form not in ("svg", "html", "dot"):
            raise ValueError(f"a picture is svg, html or dot, not {form!r}")
        types = None if project is None else _names(project)
        view = (types, _names(hide), _names(attributes), theme)
        return Picture(self._asked.spec.draw(*self._subject(), form, view))

    def _repr_svg_(self) -> str | None:
        outcomes, model = self._subject()
        return self.draw() if model or any(one.model() for one in outcomes) else None


class Picture(str):
    """The text of a picture. A notebook shows SVG as a drawing."""

    def _repr_svg_(self) -> str | None:
        return self if self.rstrip().endswith("</svg>") else None


def _names(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _number(text: str) -> int | Decimal:
    return Decimal(text) if "." in text else int(text)


class Model(Drawable, Mapping[str, Tuples]):
    """The value of each type, set, relation and witness, by its name.

    A set holds atoms and a relation tuples of them. The atoms of a given graph are the caller's
    nodes and edges, integers are `int`, and other atoms are their names.
    """

    def __init__(
        self,
        native: _native.Model,
        asked: Asked,
        saved: Callable[[], str] | None = None,
        state: int | None = None,
    ) -> None:
        self._native, self._asked = native, asked
        self._saved, self._state = saved or native.json, state

    @cached_property
    def _tables(self) -> list[dict[str, Tuples]]:
        tables, names = self._native.tables(), self._native.atoms()
        atoms: list[Any] = [int(name) if _INTEGER.fullmatch(name) else name for name in names]
        graph, is_read = self._asked.graph, self._asked.settings["graph_file"]
        for kind, _, cells in tables[0]:
            own = graph._members(kind, len(cells)) if graph else ()
            # A file's vertices are its names, whether or not those are numbers.
            members = [names[cell] for cell in cells] if is_read and kind == "V" else own
            for cell, member in zip(cells, members, strict=False):
                atoms[cell] = member

        def value(arity: int, cells: list[int]) -> Tuples:
            flat = map(atoms.__getitem__, cells)
            return set(flat) if arity == 1 else set(zip(*[flat] * arity, strict=True))

        return [{name: value(arity, cells) for name, arity, cells in part} for part in tables]

    @cached_property
    def _all(self) -> dict[str, Tuples]:
        declared = self.types | self.relations
        return declared | {name: it for name, it in self.witnesses.items() if name not in declared}

    @property
    def types(self) -> dict[str, Tuples]:
        """The atoms of each type or signature."""
        return self._tables[0]

    @property
    def relations(self) -> dict[str, Tuples]:
        """The sets and relations."""
        return self._tables[1]

    @property
    def witnesses(self) -> dict[str, Tuples]:
        """The values of the outer quantified variables."""
        return self._tables[2]

    def __getitem__(self, name: str) -> Tuples:
        return self._all[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)

    def eval(self, term: str) -> bool | int | Decimal | Tuples:
        """The value of a formula, a number or a term here; in a trace, at this state."""
        settings = {**self._asked.settings, "given": self._saved(), "given_file": None}
        value = self._asked.spec.evaluate(settings, term, self._state)
        if isinstance(value, _native.Model):
            return Model(value, self._asked).relations["value"]
        return value if isinstance(value, bool) else _number(value)

    def to_networkx(self, relation: str | None = None) -> Any:
        """A binary relation or term as a `DiGraph`; by default `adj`, as a `Graph`, or `arc`."""
        import networkx

        relation = relation or ("arc" if "arc" in self else "adj")
        pairs = self[relation] if relation in self else self.eval(relation)
        if not isinstance(pairs, set) or not all(
            isinstance(pair, tuple) and len(pair) == 2 for pair in pairs
        ):
            raise ValueError(f"{relation} is not a binary relation")
        ends = {end for pair in pairs for end in pair}
        graph = networkx.Graph() if relation == "adj" else networkx.DiGraph()
        for place, atoms in enumerate(self.types.values()):
            if atoms & ends or (place == 0 and not ends):
                graph.add_nodes_from(sorted(atoms, key=str))
        graph.add_edges_from(pairs)
        return graph

    def _subject(self) -> tuple[list[_native.Outcome], _native.Model | None]:
        return [], self._native

    def to_json(self) -> str:
        """The model as the program prints it with `--json`."""
        return self._native.json()

    def __repr__(self) -> str:
        return self._native.text()


@dataclass(frozen=True)
class Part:
    """The innermost part of a property that accounts for its failure, with its truth."""

    text: str
    file: str
    line: int
    column: int
    value: bool
    state: int | None


@dataclass(frozen=True)
class Cause:
    """An axiom or a fact of a core."""

    name: str
    file: str
    line: int
    column: int


class Outcome(Drawable):
    """A verdict with its evidence.

    It is true if the property holds, there is a model, or a command does as its file expects. The
    truth of `unknown` raises `LimitError`, so that it cannot pass for a verdict.
    """

    def __init__(self, native: _native.Outcome, asked: Asked) -> None:
        self._native, self._asked = native, asked
        self.name, verdict, self.summary, self.notes = native.words()
        self.verdict = cast(Verdict, verdict)
        self._is_failure, self.vacuous, self.unconfirmed = native.marks()
        objective, model, part = native.objective(), native.model(), native.failing_part()
        states, self.loops_to = native.trace()
        #: The optimum; if the verdict is `unknown`, the best value so far.
        self.objective = None if objective is None else _number(objective)
        self.model = None if model is None else Model(model, asked, native.json)
        #: The states of a trace or of a system's run; `loops_to` is the one after the last.
        self.states = [Model(state, asked, native.json, at) for at, state in enumerate(states)]
        self.failing_part = None if part is None else Part(part[0], *part[1], *part[2:])
        self.core = [Cause(name, *place) for name, place in native.core()]

    def __bool__(self) -> bool:
        if self._is_failure is None:
            raise LimitError(self.summary)
        return not self._is_failure

    def _subject(self) -> tuple[list[_native.Outcome], _native.Model | None]:
        return [self._native], None

    def to_json(self) -> str:
        """The outcome as the program prints it with `--json`."""
        return self._native.json()

    def __repr__(self) -> str:
        return self._native.text()


class Outcomes(Drawable, Sequence[Outcome]):
    """The outcomes in the file's order, also by name. It is true if each of them is."""

    def __init__(self, natives: list[_native.Outcome], asked: Asked) -> None:
        self._outcomes, self._asked = [Outcome(one, asked) for one in natives], asked

    @overload
    def __getitem__(self, key: int | str) -> Outcome: ...
    @overload
    def __getitem__(self, key: slice) -> list[Outcome]: ...
    def __getitem__(self, key: int | str | slice) -> Outcome | list[Outcome]:
        if isinstance(key, str):
            return {outcome.name: outcome for outcome in reversed(self._outcomes)}[key]
        return self._outcomes[key]

    def __len__(self) -> int:
        return len(self._outcomes)

    def __bool__(self) -> bool:
        # One failure decides it, whatever is unknown.
        return all(sorted(self._outcomes, key=lambda outcome: outcome.verdict == "unknown"))

    def _subject(self) -> tuple[list[_native.Outcome], _native.Model | None]:
        return [outcome._native for outcome in self._outcomes], None

    def __repr__(self) -> str:
        return "\n".join(map(repr, self._outcomes))


@dataclass(frozen=True)
class Count:
    """The number of models up to isomorphism, which a given graph has none of, and labelled."""

    classes: int | None
    labelled: int
    #: That the axioms can be met, if some sets are random.
    probability: float | None = None
    #: The count for each value of the term of `by`.
    by: dict[int | Decimal, Count] = field(default_factory=dict)

    def __repr__(self) -> str:
        # Python refuses to print an `int` of many digits, and prints any `Decimal`.
        classes = None if self.classes is None else Decimal(self.classes)
        chance = "" if self.probability is None else f", probability={self.probability}"
        return f"Count(classes={classes}, labelled={Decimal(self.labelled)}{chance})"


def counted(tally: _native.Tally) -> Count:
    """A count from the native module's."""
    classes, labelled = tally.numbers()
    by = {_number(value): counted(part) for value, part in tally.by()}
    return Count(
        None if classes is None else int(classes, 16), int(labelled, 16), tally.probability(), by
    )
