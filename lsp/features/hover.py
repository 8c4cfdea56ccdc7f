"""What to say about the token under the cursor."""

from __future__ import annotations

from lsprotocol.types import Hover

from interp.syntax import ast
from interp.syntax.lexer import NAME, NUMBER, STRING
from lsp import library
from lsp.analysis.declarations import declaration_text
from lsp.analysis.parsed_file import Token, string_of
from lsp.analysis.semantic_model import Place, SemanticModel, entry_at
from lsp.markup import Markup


def hover(model: SemanticModel, offset: int, markup: Markup) -> Hover | None:
    parsed = model.parsed
    token = parsed.token_at(offset)
    if token is None or token.kind not in (NAME, NUMBER, STRING):
        return None
    blocks = _describe(model, token, markup)
    return Hover(markup.content(*blocks), parsed.lines.range(token.start, token.end)) if blocks else None


def _describe(model: SemanticModel, token: Token, markup: Markup) -> list[str]:
    if variable := model.parsed.variable_at(token):
        return describe_local(model, variable, markup)
    *_, parent, node = model.parsed.path(token.start)
    if isinstance(node, ast.Name):
        return _describe_global(model, node, markup)
    if not isinstance(node, ast.Constant):
        return []
    if isinstance(parent, ast.Call):
        if node is parent.method:
            return _describe_method(model, parent, markup)
        return _describe_argument(model, parent, node, markup)
    if isinstance(parent, ast.Index | ast.Field) and node is parent.key:
        described = describe_place(model, model.place(parent), markup)
        return _describe_metamethod(model, node, markup) or described
    return []


def describe_local(model: SemanticModel, variable: ast.Variable, markup: Markup) -> list[str]:
    parsed = model.parsed
    if variable.name == "_ENV" and variable.declared_at < 0:
        return _entry(model, library.find("_ENV"), markup)
    node = parsed.declaration(variable)
    name_at = variable.declared_at if variable.declared_at >= 0 else node.start
    line = parsed.lines.line_of(name_at if isinstance(node, ast.Local) else node.start) + 1
    blocks = [
        markup.code(declaration_text(parsed, node, name_at)),
        markup.localize(_role(variable, node), line=line),
    ]
    place = model.place_of_local(variable)
    if place != (variable, ()) and (aliased := describe_place(model, place, markup)):
        return blocks + aliased
    hidden = entry_at((None, (variable.name,)))
    if variable.name == "_ENV":
        blocks += _entry(model, hidden, markup)
    elif hidden and hidden.preset and hidden.is_defined(parsed.version):
        blocks.append(markup.localize("hides"))
    return blocks


def _role(variable: ast.Variable, declaration: ast.Node) -> str:
    if isinstance(declaration, ast.Function):
        if variable in declaration.parameters:
            return "parameter" if variable.declared_at >= 0 else "self"
        return "varargs" if variable is declaration.vararg_table else "unused_arg"
    if isinstance(declaration, ast.For):
        return "loop"
    return "local_function" if isinstance(declaration, ast.LocalFunction) else "local"


def describe_place(model: SemanticModel, place: Place | None, markup: Markup) -> list[str]:
    """The file's own assignment comes first, as it overrides what Lua provides."""
    parsed, entry = model.parsed, entry_at(place)
    definition = model.definition(place)
    if definition is None:
        return _entry(model, entry, markup)
    start = definition.name.start
    return [
        markup.code(declaration_text(parsed, definition.statement, start)),
        markup.localize("assigned", line=parsed.lines.line_of(start) + 1),
        *(_entry(model, entry, markup) if entry and entry.is_defined(parsed.version) else ()),
    ]


def _describe_global(model: SemanticModel, name: ast.Name, markup: Markup) -> list[str]:
    place = model.place(name)
    blocks = describe_place(model, place, markup)
    if not blocks and name.env and model.place(name.env) != (None, ()):
        return [markup.code(f"_ENV.{name.name}"), markup.localize("own_env")]
    return blocks


def _describe_method(model: SemanticModel, call: ast.Call, markup: Markup) -> list[str]:
    method = model.method(call)
    if method is None:
        return describe_place(model, model.method_place(call), markup)
    doubt = "if_file" if method.entry.name.startswith("file:") else "if_string"
    return ([] if method.certain else [markup.localize(doubt)]) + _entry(model, method.entry, markup)


def _describe_argument(
    model: SemanticModel, call: ast.Call, argument: ast.Constant, markup: Markup
) -> list[str]:
    if call.method or argument not in call.arguments:
        return []
    position, value = call.arguments.index(argument), argument.value
    if position == 1 and model.is_standard(call.callee, "error"):
        if isinstance(value, int | float) and value % 1 == 0:
            return [library.blame(int(value), markup.language, markup.markdown)]
    elif position == 1 and any(model.is_standard(call.callee, name) for name in ("rawget", "rawset")):
        return _describe_metamethod(model, argument, markup)
    elif position == 0 and isinstance(value, str) and model.is_standard(call.callee, "collectgarbage"):
        return _entry(model, library.option("collectgarbage", value), markup)
    return []


def _describe_metamethod(model: SemanticModel, key: ast.Constant, markup: Markup) -> list[str]:
    name = string_of(key) or ""
    return _entry(model, library.find(name), markup) if name.startswith("__") else []


def _entry(model: SemanticModel, entry: library.Entry | None, markup: Markup) -> list[str]:
    return [markup.entry(entry, model.parsed.version)] if entry else []
