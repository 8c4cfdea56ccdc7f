"""Definition, references and rename."""

from __future__ import annotations

import re

from lsprotocol.types import Range, TextEdit

from interp.syntax import ast, keywords
from interp.syntax.lexer import NAME
from lsp.lines import LineIndex
from lsp.meanings import Meanings
from lsp.phrases import say
from lsp.program import Program, Token


class RenameError(Exception):
    """Says why a rename is refused."""


def definition(meanings: Meanings, offset: int) -> Range | None:
    program = meanings.program
    token = _name_at(program, offset)
    if token is None:
        return None
    if variable := program.variable_at(token):
        if variable.declared_at >= 0:
            return _name_range(program, variable, variable.declared_at)
        function = program.declaration(variable)
        return None if function is program.chunk else program.lines.range(function.start, variable.start)
    *_, parent, node = program.path(token.start)
    if isinstance(node, ast.Goto):
        return program.lines.range(node.label.start, node.label.end) if node.label else None
    if isinstance(parent, ast.Call) and node is parent.method:
        place = meanings.method_place(parent)
    else:
        place = meanings.place(node if isinstance(node, ast.Name) else parent)
    found = meanings.definition(place) if isinstance(node, ast.Name | ast.Constant) else None
    return program.lines.range(found.name.start, found.name.end) if found else None


def references(program: Program, offset: int, with_declaration: bool = True) -> list[Range]:
    token = _name_at(program, offset)
    variable = program.variable_at(token) if token else None
    if variable is None:
        return []
    starts = [at for at in _occurrences(program, variable) if with_declaration or at != variable.declared_at]
    return [_name_range(program, variable, start) for start in starts]


def prepare_rename(program: Program, offset: int, language: str) -> Range:
    token, _ = _renamable(program, offset, language)
    return program.lines.range(token.start, token.end)


def rename(program: Program, offset: int, new_name: str, language: str) -> list[TextEdit]:
    """Proves the rename by parsing its outcome: each name must still be bound as it was."""
    _, variable = _renamable(program, offset, language)
    if not re.fullmatch(r"[A-Za-z_]\w*", new_name, re.ASCII) or new_name in keywords(program.dialect):
        raise RenameError(say(language, "rename_no_name", name=f"'{new_name}'", version=program.version))
    starts, text = _occurrences(program, variable), program.lines.text
    ends = [start + len(variable.name) for start in starts]
    kept = (text[start:end] for start, end in zip([0, *ends], [*starts, len(text)], strict=True))
    renamed = Program(LineIndex(new_name.join(kept)), program.dialect)
    before, after = _bindings(program), _bindings(renamed)
    for (name, binding), (_, new_binding) in zip(before, after, strict=False):
        if binding != new_binding:
            line = program.lines.line_of(name.start) + 1
            raise RenameError(say(language, "rename_captures", name=new_name, line=line))
    if len(before) != len(after) or len(renamed.errors) > len(program.errors):
        raise RenameError(say(language, "rename_breaks", name=new_name))
    return [TextEdit(_name_range(program, variable, start), new_name) for start in starts]


def _name_at(program: Program, offset: int) -> Token | None:
    token = program.token_at(offset)
    return token if token and token.kind == NAME else None


def _name_range(program: Program, variable: ast.Variable, start: int) -> Range:
    return program.lines.range(start, start + len(variable.name))


def _occurrences(program: Program, variable: ast.Variable) -> list[int]:
    uses = [node.start for node in program.nodes if type(node) is ast.Name and node.variable is variable]
    return sorted(uses + [variable.declared_at] * (variable.declared_at >= 0))


def _renamable(program: Program, offset: int, language: str) -> tuple[Token, ast.Variable]:
    token = _name_at(program, offset)
    variable = program.variable_at(token) if token else None
    if token is None or variable is None:
        raise RenameError(say(language, "rename_not_local"))
    if variable.declared_at < 0 or (
        variable.name == "_ENV" and not program.dialect.has_function_environments
    ):
        raise RenameError(say(language, "rename_implicit", name=variable.name))
    for error in program.errors:
        if variable.declared_at <= error.start < variable.end:
            line = program.lines.line_of(error.start) + 1
            raise RenameError(say(language, "rename_broken", name=variable.name, line=line))
    return token, variable


def _bindings(program: Program) -> list[tuple[ast.Name, tuple[bool, int | None]]]:
    """Each name, whether it is a global, and the number of the local that it, or its _ENV, is bound to."""
    functions = (node for node in program.nodes if type(node) is ast.Function)
    variables = (variable for function in functions for variable in function.locals)
    numbers: dict[ast.Variable | None, int] = {variable: number for number, variable in enumerate(variables)}
    return [
        (node, (node.variable is None, numbers.get((node.env or node).variable)))
        for node in program.nodes
        if type(node) is ast.Name
    ]
