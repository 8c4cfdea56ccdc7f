"""What to say about the token under the cursor."""

from __future__ import annotations

from lsprotocol.types import Hover

from interp.syntax import ast
from interp.syntax.lexer import NAME, NUMBER, STRING
from lsp import library
from lsp.excerpts import excerpt
from lsp.meanings import Meanings, Place, entry_at
from lsp.presentation import Style
from lsp.program import Token, string_of


def hover(meanings: Meanings, offset: int, style: Style) -> Hover | None:
    program = meanings.program
    token = program.token_at(offset)
    if token is None or token.kind not in (NAME, NUMBER, STRING):
        return None
    blocks = _describe(meanings, token, style)
    return Hover(style.content(*blocks), program.lines.range(token.start, token.end)) if blocks else None


def _describe(meanings: Meanings, token: Token, style: Style) -> list[str]:
    if variable := meanings.program.variable_at(token):
        return describe_local(meanings, variable, style)
    *_, parent, node = meanings.program.path(token.start)
    if isinstance(node, ast.Name):
        return _describe_global(meanings, node, style)
    if not isinstance(node, ast.Constant):
        return []
    if isinstance(parent, ast.Call):
        if node is parent.method:
            return _describe_method(meanings, parent, style)
        return _describe_argument(meanings, parent, node, style)
    if isinstance(parent, ast.Index | ast.Field) and node is parent.key:
        described = describe_place(meanings, meanings.place(parent), style)
        return _describe_metamethod(meanings, node, style) or described
    return []


def describe_local(meanings: Meanings, variable: ast.Variable, style: Style) -> list[str]:
    program = meanings.program
    if variable.name == "_ENV" and variable.declared_at < 0:
        return _entry(meanings, library.find("_ENV"), style)
    node = program.declaration(variable)
    name_at = variable.declared_at if variable.declared_at >= 0 else node.start
    line = program.lines.line_of(name_at if isinstance(node, ast.Local) else node.start) + 1
    blocks = [style.code(excerpt(program, node, name_at)), style.say(_role(variable, node), line=line)]
    place = meanings.place_of_local(variable)
    if place != (variable, ()) and (aliased := describe_place(meanings, place, style)):
        return blocks + aliased
    hidden = entry_at((None, (variable.name,)))
    if variable.name == "_ENV":
        blocks += _entry(meanings, hidden, style)
    elif hidden and hidden.preset and hidden.is_defined(program.version):
        blocks.append(style.say("hides"))
    return blocks


def _role(variable: ast.Variable, declaration: ast.Node) -> str:
    if isinstance(declaration, ast.Function):
        if variable in declaration.parameters:
            return "parameter" if variable.declared_at >= 0 else "self"
        return "varargs" if variable is declaration.vararg_table else "unused_arg"
    if isinstance(declaration, ast.For):
        return "loop"
    return "local_function" if isinstance(declaration, ast.LocalFunction) else "local"


def describe_place(meanings: Meanings, place: Place | None, style: Style) -> list[str]:
    """The file's own assignment comes first, as it overrides what Lua provides."""
    program, entry = meanings.program, entry_at(place)
    definition = meanings.definition(place)
    if definition is None:
        return _entry(meanings, entry, style)
    start = definition.name.start
    return [
        style.code(excerpt(program, definition.statement, start)),
        style.say("assigned", line=program.lines.line_of(start) + 1),
        *(_entry(meanings, entry, style) if entry and entry.is_defined(program.version) else ()),
    ]


def _describe_global(meanings: Meanings, name: ast.Name, style: Style) -> list[str]:
    place = meanings.place(name)
    blocks = describe_place(meanings, place, style)
    if not blocks and name.env and meanings.place(name.env) != (None, ()):
        return [style.code(f"_ENV.{name.name}"), style.say("own_env")]
    return blocks


def _describe_method(meanings: Meanings, call: ast.Call, style: Style) -> list[str]:
    method = meanings.method(call)
    if method is None:
        return describe_place(meanings, meanings.method_place(call), style)
    doubt = "if_file" if method.entry.name.startswith("file:") else "if_string"
    return ([] if method.certain else [style.say(doubt)]) + _entry(meanings, method.entry, style)


def _describe_argument(meanings: Meanings, call: ast.Call, argument: ast.Constant, style: Style) -> list[str]:
    if call.method or argument not in call.arguments:
        return []
    position, value = call.arguments.index(argument), argument.value
    if position == 1 and meanings.is_standard(call.callee, "error"):
        if isinstance(value, int | float) and value % 1 == 0:
            return [library.blame(int(value), style.language, style.markdown)]
    elif position == 1 and any(meanings.is_standard(call.callee, name) for name in ("rawget", "rawset")):
        return _describe_metamethod(meanings, argument, style)
    elif position == 0 and isinstance(value, str) and meanings.is_standard(call.callee, "collectgarbage"):
        return _entry(meanings, library.option("collectgarbage", value), style)
    return []


def _describe_metamethod(meanings: Meanings, key: ast.Constant, style: Style) -> list[str]:
    name = string_of(key) or ""
    return _entry(meanings, library.find(name), style) if name.startswith("__") else []


def _entry(meanings: Meanings, entry: library.Entry | None, style: Style) -> list[str]:
    return [style.entry(entry, meanings.program.version)] if entry else []
