"""The outline of a document: its named functions at any depth, and what its top level declares."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from lsprotocol.types import DocumentSymbol, Location, SymbolInformation, SymbolKind

from interp.syntax import ast, children
from lsp.analysis.declarations import has_implicit_self, parameter_list
from lsp.analysis.parsed_file import ParsedFile, string_of


class _Named(NamedTuple):
    start: int
    end: int
    value: ast.Node | None
    kind: SymbolKind  # unless the value is a function


def document_symbols(parsed: ParsedFile) -> list[DocumentSymbol]:
    outline: list[DocumentSymbol] = []
    top_level = set(parsed.chunk.body.statements)
    pending: list[tuple[ast.Node, list[DocumentSymbol]]] = [(parsed.chunk.body, outline)]
    while pending:
        node, siblings = pending.pop()
        inside: dict[ast.Node | None, list[DocumentSymbol]] = {}
        for named in _named_by(node):
            if named.start < named.end and (node in top_level or isinstance(named.value, ast.Function)):
                inside[named.value] = []
                siblings.append(_symbol(parsed, node, named, inside[named.value]))
        pending += ((child, inside.get(child, siblings)) for child in reversed(children(node)))
    return outline


def flatten(symbols: list[DocumentSymbol], uri: str, container: str | None = None) -> list[SymbolInformation]:
    """For a client that takes no tree."""
    flat = []
    for symbol in symbols:
        location = Location(uri, symbol.range)
        flat.append(SymbolInformation(location, symbol.name, symbol.kind, container_name=container))
        flat += flatten(list(symbol.children or ()), uri, symbol.name)
    return flat


def _named_by(node: ast.Node) -> Iterator[_Named]:
    if isinstance(node, ast.LocalFunction):
        yield _local(node.variable, node.function)
    elif isinstance(node, ast.Local):
        values = iter(node.values)
        yield from (_local(variable, next(values, None)) for variable in node.variables)
    elif isinstance(node, ast.Assign | ast.Global):
        values = iter(node.values)
        for target in node.targets if isinstance(node, ast.Assign) else node.names:
            value = next(values, None)
            if isinstance(target, ast.Index):
                yield _Named(target.start, target.end, value, SymbolKind.Field)
            elif isinstance(target, ast.Name) and (not target.variable or isinstance(value, ast.Function)):
                yield _Named(target.start, target.end, value, SymbolKind.Variable)
    elif isinstance(node, ast.Field) and node.key and string_of(node.key):
        yield _Named(node.key.start, node.key.end, node.value, SymbolKind.Field)


def _local(variable: ast.Variable, value: ast.Node | None) -> _Named:
    kind = SymbolKind.Constant if variable.attribute == "const" else SymbolKind.Variable
    return _Named(variable.declared_at, variable.declared_at + len(variable.name), value, kind)


def _symbol(parsed: ParsedFile, node: ast.Node, named: _Named, inner: list[DocumentSymbol]) -> DocumentSymbol:
    kind, detail = named.kind, None
    if isinstance(named.value, ast.Function):
        kind = SymbolKind.Method if has_implicit_self(named.value) else SymbolKind.Function
        detail = parameter_list(named.value)
    name = " ".join(parsed.source[named.start : named.end].split())
    whole, selected = parsed.lines.range(node.start, node.end), parsed.lines.range(named.start, named.end)
    return DocumentSymbol(name, kind, whole, selected, detail, children=inner)
