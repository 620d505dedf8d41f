"""Exceptions and warnings."""

from __future__ import annotations

import inspect
import warnings
from dataclasses import dataclass

Described = tuple[str, str, tuple[str, int, int] | None, str | None]


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning. Lines and columns count from 1; `str` shows the line in question."""

    text: str
    message: str
    file: str | None
    line: int | None
    column: int | None
    help: str | None

    def __str__(self) -> str:
        return self.text


def diagnostic(described: Described) -> Diagnostic:
    """A diagnostic from what the native module says of it."""
    text, message, place, suggestion = described
    file, line, column = place or (None, None, None)
    return Diagnostic(text, message, file, line, column, suggestion)


class Error(Exception):
    """Why a question has no answer."""

    __module__ = "remo"


class InputError(Error, ValueError):
    """The spec or another input is wrong. It has the first error's place, and all `diagnostics`."""

    __module__ = "remo"

    def __init__(self, described: list[Described]) -> None:
        super().__init__(described)
        self.diagnostics = [diagnostic(one) for one in described]
        first = self.diagnostics[0]
        self.message, self.help = first.message, first.help
        self.file, self.line, self.column = first.file, first.line, first.column

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics)).removeprefix("error: ")


class LimitError(Error):
    """A limit on time or memory was reached first."""

    __module__ = "remo"


class Note(UserWarning):
    """A warning about a spec, or a guess that was made about an input."""

    __module__ = "remo"


def warn(text: str) -> None:
    """Gives a note as a warning about the caller's line, the first outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, Note, stacklevel=level)
