"""Specs, and the verbs that answer them."""

from __future__ import annotations

import os
from collections.abc import Generator, Mapping
from typing import TYPE_CHECKING, Any

from . import _native
from ._answers import Asked, Count, Model, Outcome, Outcomes, counted
from ._errors import diagnostic, warn
from ._options import Options, settings

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Spec:
    """A spec in any language that remo reads. Make one with `parse` or `read`."""

    def __init__(self, native: _native.Spec) -> None:
        if not isinstance(native, _native.Spec):
            raise TypeError("use Spec.parse(text) or Spec.read(path)")
        self._native = native
        #: The names of its properties or commands, in the file's order.
        self.names = native.names()
        #: What in it has a meaning, but probably not the intended one.
        self.warnings = [diagnostic(one) for one in native.warnings()]
        for warning in self.warnings:
            warn(warning.text.removeprefix("warning: "))

    @classmethod
    def parse(cls, text: str, name: str = "<spec>") -> Spec:
        """Reads a text, in the language of the extension of `name`, or else that it looks like."""
        return cls(_native.Spec.parse(text, name))

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Spec:
        """Reads a file, with those that it opens."""
        return cls(_native.Spec.read(path))

    def check(self, **options: Unpack[Options]) -> Outcomes:
        """The verdict on each property or command, with a smallest counterexample if it fails."""
        asked = self._ask_about_properties(options)
        return Outcomes(self._native.check(asked.settings), asked)

    def prove(self, **options: Unpack[Options]) -> Outcomes:
        """The verdict on each property at every size, or on traces of any length."""
        asked = self._ask_about_properties(options)
        return Outcomes(self._native.prove(asked.settings), asked)

    def find(self, **options: Unpack[Options]) -> Outcome:
        """A smallest model, or a best one under `minimize` or `maximize`."""
        asked = self._ask(options)
        return Outcome(self._native.find(asked.settings), asked)

    def count(
        self,
        *,
        by: str | None = None,
        probability: Mapping[str, float | str] | None = None,
        **options: Unpack[Options],
    ) -> Count:
        """The number of models, also for each value of the term `by`. A limit raises `LimitError`.

        `probability` makes sets random: each atom is a member with that chance, or its attribute's.
        """
        asked = self._ask(options, by=by, probability=probability)
        return counted(self._native.count(asked.settings))

    def enumerate(
        self, *, labelled: bool = False, **options: Unpack[Options]
    ) -> Generator[Model, None, None]:
        """One model of each class, or if `labelled` every model, found as they are asked for.

        The search ends when the generator is closed or dropped. A limit raises `LimitError`.
        """
        return _models(self._ask(options, labelled=labelled))

    def _ask(self, options: Mapping[str, Any], **own: Any) -> Asked:
        return Asked(self._native, *settings(options, **own))

    def _ask_about_properties(self, options: Mapping[str, Any]) -> Asked:
        if not self.names:
            raise ValueError("the spec has no property; find() looks for a model")
        return self._ask(options)

    def __repr__(self) -> str:
        return f"<remo.Spec with {', '.join(self.names) or 'no property'}>"


def _models(asked: Asked) -> Generator[Model, None, None]:
    models = asked.spec.enumerate(asked.settings)
    try:
        while (model := models.next()) is not None:
            yield Model(model, asked)
    finally:
        # A traceback would keep the search alive.
        del models
