"""Syntax errors, in Lua's own words. Where another version would accept the text, the message says so."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lsprotocol.types import DiagnosticSeverity

from interp.dialects import VERSIONS
from interp.syntax import LuaSyntaxError, ast, parse_tolerant
from interp.syntax.lexer import STRING
from lsp.analysis.parsed_file import ParsedFile, dialect_of
from lsp.checks.problem import Fix, Problem
from lsp.library import title
from lsp.messages import localize

_CONTEXT = 200  # characters around an error that are searched for a construct
_MOST_ERRORS = 100


class _Construct(NamedTuple):
    """Syntax that only some versions have. They are found by parsing `sample`, or else the matched text."""

    phrase: str
    pattern: str  # its first group is the construct
    sample: str = "x = {}"
    rewrite: Callable[[str], str] | None = None  # into text with the same meaning


def _as_decimal(numeral: str) -> str:
    return str(int(numeral, 16)) if re.fullmatch(r"0[xX][\da-fA-F]{1,13}", numeral) else numeral


def _without_const(attribute: str) -> str:
    return "" if "const" in attribute else attribute


_ATTRIBUTE = r"<\s*(?:const|close)\s*>"
_CONSTRUCTS = (
    _Construct("goto", r"(\bgoto\s+\w+|::\s*\w+\s*::)", "::a:: goto a"),
    _Construct("goto_name", r"(?:[.:]|\blocal |\bfunction )\s*(goto)\b", "local goto"),
    _Construct("goto_name", r"\b(goto)\s*[=(.,]", "local goto"),
    _Construct("leading_attribute", rf"\blocal\s*({_ATTRIBUTE})", "local <const> a = 1", _without_const),
    _Construct("attribute", rf"\w(\s*{_ATTRIBUTE})", "local a <const> = 1", _without_const),
    _Construct("global", rf"\b(global(?:\s*(?:\*|{_ATTRIBUTE})|\s+\w+))", "global a"),
    _Construct("named_varargs", r"(\.\.\.\s*[A-Za-z_]\w*)\s*\)", "function f(...a) end"),
    _Construct("varargs", r"(\.\.\.)", "return ..."),
    _Construct("operator", r"[\w)\]\"']\s*(//|<<|>>|&(?!&)|\|(?!\|)|%)(?!=)", "x = 1 {} 1"),
    _Construct("operator", r"(#|~(?!=))\s*[\w({\"']", "x = {} a"),
    _Construct("levels", r"(\[=+\[)", "x = [=[]=]"),
    _Construct("numeral", r"\b(0[xX][\w.]+(?:(?<=[pP])[+-]\d+)?)", rewrite=_as_decimal),
    _Construct("numeral", r"(?i)(?<![\w.])(0b[01]+(?:u?ll)?|\d+u?ll|\d[\d.]*(?:e[+-]?\d+)?i)\b"),
    _Construct("empty", r"(;)", ";;", lambda _: ""),
)
_ESCAPE = re.compile(r"\\(?:x[\da-fA-F]{2}|u\{[\da-fA-F]+\}|.)")


def syntax_problems(parsed: ParsedFile, language: str) -> list[Problem]:
    first_of_line: dict[int, LuaSyntaxError] = {}  # the later ones are mostly echoes
    for error in parsed.errors[:_MOST_ERRORS]:
        first_of_line.setdefault(parsed.lines.line_of(error.start), error)
    problems = _explained(parsed, list(first_of_line.values()), language)
    errors = [problem._replace(severity=DiagnosticSeverity.Error) for problem in problems]
    return [*errors, *_silent_escapes(parsed, language)]


def _explained(parsed: ParsedFile, errors: list[LuaSyntaxError], language: str) -> Iterator[Problem]:
    """Where errors look like another version's syntax, that version gives a second opinion.

    An error that it finds too is not the version's fault. One that it does not find, and that no construct
    explains, is an echo of an earlier one.
    """
    suspicions = [_version_problem(parsed, error, language) for error in errors]
    votes = Counter(version for problem in suspicions if problem for version in problem.versions)
    others = (
        parse_tolerant(parsed.source, dialect_of(max(votes, key=votes.__getitem__))).errors
        if votes
        else errors
    )
    starts = {error.start for error in others}
    lines = {parsed.lines.line_of(start) for start in starts}
    for error, suspicion in zip(errors, suspicions, strict=True):
        if suspicion and error.start not in starts:
            yield suspicion
        elif error is errors[0] or parsed.lines.line_of(error.start) in lines:
            yield _plain_problem(parsed, error, language)


def _plain_problem(parsed: ParsedFile, error: LuaSyntaxError, language: str) -> Problem:
    start, end, fix = error.start, error.end, None
    if start >= len(parsed.source):  # the end of the file has no width to underline
        last = parsed.token_before(start)
        start, end = last.start, last.end
    elif parsed.source.startswith("!=", start):
        fix = _fix(parsed, start, start + 2, "~=", language)
    end = min(end, parsed.lines.line_span(parsed.lines.line_of(start))[1])
    message = error.message if len(error.message) < _CONTEXT else error.message[:_CONTEXT] + "…"
    return Problem(start, end, "syntax", message, fix)


def _version_problem(parsed: ParsedFile, error: LuaSyntaxError, language: str) -> Problem | None:
    for construct, start, end in _suspects(parsed, error):
        if problem := _lacking(parsed, construct, start, end, language):
            return problem
    return None


def _suspects(parsed: ParsedFile, error: LuaSyntaxError) -> Iterator[tuple[_Construct, int, int]]:
    """The constructs that might be behind an error, with their spans."""
    source, before = parsed.source, parsed.token_before(error.start)
    if source.startswith(("'", '"'), error.start):
        for found in _ESCAPE.finditer(source, error.start, min(error.end, error.start + _CONTEXT * 10)):
            if found[0][1] != "\\":
                yield _Construct("escape", "", "x = '{}'"), *found.span()
        return
    if before.kind == "break" and "expected" in error.message:
        construct = _Construct("break", "", "while a do break a() end", lambda _: "do break end")
        if error.start < len(source):
            yield construct, before.start, before.end
    node = parsed.path(error.start)[-1]
    if isinstance(node, ast.Name) and node.variable and "const variable" in error.message:
        if isinstance(parsed.declaration(node.variable), ast.For):
            yield _Construct("loop_variable", "", "for i = 1, 2 do i = 1 end"), node.start, node.end
        return
    window = max(error.start - _CONTEXT, 0), error.start + _CONTEXT
    for construct in _CONSTRUCTS:
        for found in re.compile(construct.pattern).finditer(source, *window):
            start, end = found.span(1)
            is_code = parsed.token_from(start).start < end
            # Lua 5.0 reads 0xFF as 0 and a name, and trips only over what follows.
            trips_after = construct.phrase in ("numeral", "goto_name") and end == before.end
            if is_code and (start <= error.start < end or trips_after):
                yield construct, start, end


def _lacking(
    parsed: ParsedFile, construct: _Construct, start: int, end: int, language: str
) -> Problem | None:
    text = parsed.source[start:end]
    sample = construct.sample.format(text)
    if not parse_tolerant(sample, parsed.dialect).errors:
        return None
    versions = tuple(each for each in VERSIONS if not parse_tolerant(sample, dialect_of(each)).errors)
    if construct.phrase == "escape":  # older versions let any escape pass, but give it no meaning
        versions = _knowing_escape(text)
    if not versions:
        return None
    rewritten = construct.rewrite(text) if construct.rewrite else text
    fix = _fix(parsed, start, end, rewritten, language) if rewritten != text else None
    message = _message(parsed, construct.phrase, text, versions, language)
    return Problem(end - len(text.lstrip()), end, "version-syntax", message, fix, versions=versions)


def _knowing_escape(escape: str) -> tuple[str, ...]:
    strict = (dialect for dialect in map(dialect_of, VERSIONS) if dialect.grammar.has_strict_escapes)
    return tuple(each.version for each in strict if not parse_tolerant(f"x = '{escape}'", each).errors)


def _silent_escapes(parsed: ParsedFile, language: str) -> Iterator[Problem]:
    """Where `"\\x41"` is no error but means `"x41"`."""
    if parsed.dialect.grammar.has_strict_escapes:
        return
    tokens = parsed.tokens
    for kind, text, at in zip(tokens.kinds, tokens.texts, tokens.starts, strict=True):
        if kind == STRING and "\\" in text and text[0] != "[":
            newer = (found for found in _ESCAPE.finditer(text) if len(found[0]) > 2 or found[0] == r"\z")
            if (found := next(newer, None)) and (versions := _knowing_escape(found[0])):
                message = _message(parsed, "escape", found[0], versions, language)
                yield Problem(at + found.start(), at + found.end(), "version-syntax", message)


def _message(parsed: ParsedFile, phrase: str, text: str, versions: tuple[str, ...], language: str) -> str:
    what = localize(language, f"syntax_{phrase}", text=text)
    return localize(
        language, "lacks_syntax", version=title(parsed.version), what=what, versions=title(*versions)
    )


def _fix(parsed: ParsedFile, start: int, end: int, text: str, language: str) -> Fix:
    if text:
        return Fix(localize(language, "replace", text=text), start, end, text)
    title = localize(language, "remove", text=parsed.source[start:end].strip())
    joins_words = (parsed.source[start - 1 : start] + parsed.source[end : end + 1]).isidentifier()
    return Fix(title, start, end, " " if joins_words and end < len(parsed.source) else "")
