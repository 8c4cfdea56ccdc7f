"""An open document. It is parsed when something is first asked of it, and once for each state."""

from __future__ import annotations

from collections.abc import Iterable

from lsprotocol import types

from interp.versions import Choice
from lsp.analysis.parsed_file import ParsedFile, dialect_of
from lsp.analysis.semantic_model import SemanticModel
from lsp.checks import Problem, check
from lsp.line_index import LineIndex


class Document:
    def __init__(self, uri: str, lines: LineIndex, revision: int, choice: Choice) -> None:
        self.uri, self.lines, self.revision, self.choice = uri, lines, revision, choice
        self._model: SemanticModel | None = None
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
        self._model, self._problems = None, {}

    @property
    def model(self) -> SemanticModel:
        if self._model is None:
            self._model = SemanticModel(ParsedFile(self.lines, dialect_of(self.choice.version)))
        return self._model

    @property
    def parsed(self) -> ParsedFile:
        return self.model.parsed

    def problems(self, language: str) -> list[Problem]:
        if language not in self._problems:
            self._problems[language] = check(self.model, language)
        return self._problems[language]
