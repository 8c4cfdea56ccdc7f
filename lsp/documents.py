"""An open document. It is parsed when something is first asked of it, and once for each state."""

from __future__ import annotations

from collections.abc import Iterable

from lsprotocol import types

from interp.versions import Choice
from lsp.checks import Problem, check
from lsp.lines import LineIndex
from lsp.meanings import Meanings
from lsp.program import Program, dialect_of


class Document:
    def __init__(self, uri: str, lines: LineIndex, revision: int, choice: Choice) -> None:
        self.uri, self.lines, self.revision, self.choice = uri, lines, revision, choice
        self._meanings: Meanings | None = None
        self._problems: dict[str, list[Problem]] = {}  # by language

    def edit(self, changes: Iterable[types.TextDocumentContentChangeEvent], revision: int) -> None:
        for change in changes:
            if isinstance(change, types.TextDocumentContentChangePartial):
                self.lines = self.lines.edited(change.range, change.text)
            else:
                self.lines = LineIndex(change.text, self.lines.encoding)
        self.revision = revision
        self._forget()

    def adopt(self, choice: Choice) -> bool:
        """Whether the version, or the reason for it, is a new one."""
        old, self.choice = self.choice, choice
        if choice.version != old.version:
            self._forget()
        return (choice.version, choice.source) != (old.version, old.source)

    def _forget(self) -> None:
        self._meanings, self._problems = None, {}

    @property
    def meanings(self) -> Meanings:
        if self._meanings is None:
            self._meanings = Meanings(Program(self.lines, dialect_of(self.choice.version)))
        return self._meanings

    @property
    def program(self) -> Program:
        return self.meanings.program

    def problems(self, language: str) -> list[Problem]:
        if language not in self._problems:
            self._problems[language] = check(self.meanings, language)
        return self._problems[language]
