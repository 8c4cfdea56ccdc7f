"""One finding, and the edit that mends it."""

from __future__ import annotations

from typing import NamedTuple

from lsprotocol.types import Diagnostic, DiagnosticSeverity

from lsp.line_index import LineIndex


class Fix(NamedTuple):
    title: str
    start: int
    end: int
    text: str


class Problem(NamedTuple):
    start: int
    end: int
    code: str
    message: str
    fix: Fix | None = None
    severity: DiagnosticSeverity = DiagnosticSeverity.Warning
    versions: tuple[str, ...] = ()  # for a syntax error, those in which it is none

    def diagnostic(self, lines: LineIndex) -> Diagnostic:
        where = lines.range(self.start, self.end)
        return Diagnostic(where, self.message, self.severity, self.code, source="moonstep")
