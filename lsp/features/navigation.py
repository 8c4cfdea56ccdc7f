"""Definition, references and rename."""

from __future__ import annotations

import re

from lsprotocol.types import Range, TextEdit

from interp.syntax import ast
from interp.syntax.lexer import NAME, keywords
from lsp.analysis.parsed_file import ParsedFile, Token
from lsp.analysis.semantic_model import SemanticModel
from lsp.library import title
from lsp.line_index import LineIndex
from lsp.messages import localize


class RenameError(Exception):
    """Says why a rename is refused."""


def definition(model: SemanticModel, offset: int) -> Range | None:
    parsed = model.parsed
    token = _name_at(parsed, offset)
    if token is None:
        return None
    if variable := parsed.variable_at(token):
        if variable.declared_at >= 0:
            return _name_range(parsed, variable, variable.declared_at)
        function = parsed.declaration(variable)
        return None if function is parsed.chunk else parsed.lines.range(function.start, variable.start)
    *_, parent, node = parsed.path(token.start)
    if isinstance(node, ast.Goto):
        return parsed.lines.range(node.label.start, node.label.end) if node.label else None
    if isinstance(parent, ast.Call) and node is parent.method:
        place = model.method_place(parent)
    else:
        place = model.place(node if isinstance(node, ast.Name) else parent)
    found = model.definition(place) if isinstance(node, ast.Name | ast.Constant) else None
    return parsed.lines.range(found.name.start, found.name.end) if found else None


def references(parsed: ParsedFile, offset: int, with_declaration: bool = True) -> list[Range]:
    token = _name_at(parsed, offset)
    variable = parsed.variable_at(token) if token else None
    if variable is None:
        return []
    starts = [at for at in _occurrences(parsed, variable) if with_declaration or at != variable.declared_at]
    return [_name_range(parsed, variable, start) for start in starts]


def prepare_rename(parsed: ParsedFile, offset: int, language: str) -> Range:
    token, _ = _renamable(parsed, offset, language)
    return parsed.lines.range(token.start, token.end)


def rename(parsed: ParsedFile, offset: int, new_name: str, language: str) -> list[TextEdit]:
    """Proves the rename by parsing its outcome: each name must still be bound as it was."""
    _, variable = _renamable(parsed, offset, language)
    if not re.fullmatch(r"[A-Za-z_]\w*", new_name, re.ASCII) or new_name in keywords(parsed.dialect):
        raise RenameError(
            localize(language, "rename_no_name", name=f"'{new_name}'", version=title(parsed.version))
        )
    starts, text = _occurrences(parsed, variable), parsed.lines.text
    ends = [start + len(variable.name) for start in starts]
    kept = (text[start:end] for start, end in zip([0, *ends], [*starts, len(text)], strict=True))
    renamed = ParsedFile(LineIndex(new_name.join(kept)), parsed.dialect)
    before, after = _bindings(parsed), _bindings(renamed)
    for (name, binding), (_, new_binding) in zip(before, after, strict=False):
        if binding != new_binding:
            line = parsed.lines.line_of(name.start) + 1
            raise RenameError(localize(language, "rename_captures", name=new_name, line=line))
    if len(before) != len(after) or len(renamed.errors) > len(parsed.errors):
        raise RenameError(localize(language, "rename_breaks", name=new_name))
    return [TextEdit(_name_range(parsed, variable, start), new_name) for start in starts]


def _name_at(parsed: ParsedFile, offset: int) -> Token | None:
    token = parsed.token_at(offset)
    return token if token and token.kind == NAME else None


def _name_range(parsed: ParsedFile, variable: ast.Variable, start: int) -> Range:
    return parsed.lines.range(start, start + len(variable.name))


def _occurrences(parsed: ParsedFile, variable: ast.Variable) -> list[int]:
    uses = [node.start for node in parsed.nodes if type(node) is ast.Name and node.variable is variable]
    return sorted(uses + [variable.declared_at] * (variable.declared_at >= 0))


def _renamable(parsed: ParsedFile, offset: int, language: str) -> tuple[Token, ast.Variable]:
    token = _name_at(parsed, offset)
    variable = parsed.variable_at(token) if token else None
    if token is None or variable is None:
        raise RenameError(localize(language, "rename_not_local"))
    if variable.declared_at < 0 or (variable.name == "_ENV" and not parsed.dialect.has_function_environments):
        raise RenameError(localize(language, "rename_implicit", name=variable.name))
    for error in parsed.errors:
        if variable.declared_at <= error.start < variable.end:
            line = parsed.lines.line_of(error.start) + 1
            raise RenameError(localize(language, "rename_broken", name=variable.name, line=line))
    return token, variable


def _bindings(parsed: ParsedFile) -> list[tuple[ast.Name, tuple[bool, int | None]]]:
    """Each name, whether it is a global, and the number of the local that it, or its _ENV, is bound to."""
    functions = (node for node in parsed.nodes if type(node) is ast.Function)
    variables = (variable for function in functions for variable in function.locals)
    numbers: dict[ast.Variable | None, int] = {variable: number for number, variable in enumerate(variables)}
    return [
        (node, (node.variable is None, numbers.get((node.env or node).variable)))
        for node in parsed.nodes
        if type(node) is ast.Name
    ]
