"""Diagnostics: only what is wrong in the file's own version of Lua."""

from __future__ import annotations

from lsp.checks.availability import missing_names
from lsp.checks.grammar import syntax_problems
from lsp.checks.problem import Fix, Problem
from lsp.meanings import Meanings

__all__ = ["Fix", "Problem", "check"]


def check(meanings: Meanings, language: str) -> list[Problem]:
    problems = syntax_problems(meanings.program, language) + missing_names(meanings, language)
    return sorted(problems, key=lambda problem: problem.start)
