"""Diagnostics: only what is wrong in the file's own version of Lua."""

from __future__ import annotations

from lsp.analysis.semantic_model import SemanticModel
from lsp.checks.availability import missing_names
from lsp.checks.grammar import syntax_problems
from lsp.checks.problem import Fix, Problem

__all__ = ["Fix", "Problem", "check"]


def check(model: SemanticModel, language: str) -> list[Problem]:
    problems = syntax_problems(model.parsed, language) + missing_names(model, language)
    return sorted(problems, key=lambda problem: problem.start)
