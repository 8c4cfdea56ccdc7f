"""Offers what may be written at the cursor. The client filters the list by what has been typed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from lsprotocol.types import CompletionItem, CompletionItemKind, CompletionItemTag, TextEdit

from interp.syntax import ast
from interp.syntax.lexer import BAD, NAME, NUMBER, STRING, keywords
from lsp import library
from lsp.analysis.classes import classes_of
from lsp.analysis.declarations import declaration_text, headline
from lsp.analysis.parsed_file import Token
from lsp.analysis.semantic_model import Place, SemanticModel
from lsp.library import Entry
from lsp.markup import Markup

_KINDS = {
    "function": CompletionItemKind.Function,
    "library": CompletionItemKind.Module,
    "metamethod": CompletionItemKind.Event,
    "option": CompletionItemKind.EnumMember,
}
_GLOBALS: Place = (None, ())


def complete(
    model: SemanticModel, offset: int, markup: Markup, trigger: str | None = None
) -> list[CompletionItem]:
    if model.parsed.in_comment(offset):
        return []
    items: dict[str, CompletionItem] = {}
    for item in _Candidates(model, markup).at(offset, trigger):
        items.setdefault(item.label, item)  # the first hides the others, as in Lua
    return list(items.values())


def resolve(item: CompletionItem, markup: Markup) -> CompletionItem:
    """Puts the full documentation of a standard name in place of its summary."""
    match item.data:
        case {"name": str(name), "version": str(version)}:
            entry = library.find(name)
            if entry and version in entry.versions:
                item.documentation = markup.content(markup.entry(entry, version))
    return item


class _Candidates:
    def __init__(self, model: SemanticModel, markup: Markup) -> None:
        self.model, self.parsed, self.markup = model, model.parsed, markup
        self.version = model.parsed.version

    def at(self, offset: int, trigger: str | None) -> Iterable[CompletionItem]:
        before = self.parsed.token_before(offset)
        start, typed = offset, ""
        if offset <= before.end and before.text.isidentifier():
            start, typed = before.start, before.text
            before = self.parsed.token(before.number - 1)
        elif offset <= before.end and before.kind in (STRING, BAD, NUMBER):
            return self._options(before, offset)
        if before.kind in (".", ":"):
            return self._members(before, typed)
        if trigger:  # the dot of `..`, or the colon of a label
            return ()
        if before.text == "goto" and self.parsed.dialect.grammar.has_goto:  # LuaJIT does not reserve it
            return self._labels(before)
        if before.kind == "<" and self._declares(before):
            return _keywords(("const", "close") if self.parsed.dialect.grammar.has_attributes else ())
        if self._declares(before):
            return _keywords(["function"] if before.kind == "local" else ())
        return self._names(start, before, typed)

    def _declares(self, before: Token) -> bool:
        """Whether a new name is due, which no list can hold."""
        token = self.parsed.token
        while before.kind in (",", "<") and token(before.number - 1).kind == NAME:
            before = token(before.number - 2)
        if before.kind == "(":
            return isinstance(self.parsed.path(before.start)[-1], ast.Function)
        if before.kind == "function":
            return token(before.number - 1).kind == "local"
        return before.kind in ("local", "for")

    def _names(self, start: int, before: Token, typed: str) -> Iterator[CompletionItem]:
        parsed, dialect = self.parsed, self.parsed.dialect
        # A local is not yet in scope where its value is still to be typed.
        visible = parsed.visible(before.start if before.kind == "=" else start)
        yield from map(self._local, visible.values())
        env = visible.get("_ENV")
        yield from self._fields(self.model.place_of_local(env) if env else _GLOBALS)
        if typed.startswith("_") and before.kind in ("{", ",", ";"):
            yield from self._metamethods()
        unreserved = {"goto": dialect.grammar.has_goto, "global": dialect.grammar.has_global_declarations}
        yield from _keywords(
            sorted(keywords(dialect) | {word for word, known in unreserved.items() if known})
        )

    def _members(self, separator: Token, typed: str) -> Iterator[CompletionItem]:
        node = self.parsed.path(separator.start)[-1]
        if not isinstance(node, ast.Index | ast.Call):
            return
        owner = node.table if isinstance(node, ast.Index) else node.callee
        place = self.model.place(owner)
        fields = list(self._fields(place)) if place else []
        classes = classes_of(self.model, owner)
        fields += [item for each in classes for item in self._fields(each) if not item.label.startswith("__")]
        if separator.kind == ":":
            fields = [item for item in fields if item.kind == CompletionItemKind.Function]
            if not fields and not classes and isinstance(node, ast.Call):
                for prefix in self.model.method_prefixes(self.model.type_of(owner)):
                    yield from self._standard(prefix)
        yield from fields
        if typed.startswith("_"):
            yield from self._metamethods()

    def _fields(self, place: Place) -> Iterator[CompletionItem]:
        for name, definition in self.model.members(place).items():
            if name.isascii() and name.isidentifier():
                plain = CompletionItemKind.Variable if place == _GLOBALS else CompletionItemKind.Field
                kind = CompletionItemKind.Function if isinstance(definition.value, ast.Function) else plain
                yield self._own(name, kind, definition.statement, definition.name.start, rank=1)
        if place[0] is None:
            yield from self._standard("".join(name + "." for name in place[1]))

    def _local(self, variable: ast.Variable) -> CompletionItem:
        is_function = isinstance(self.model.initial_value(variable), ast.Function)
        kind = CompletionItemKind.Function if is_function else CompletionItemKind.Variable
        node = self.parsed.declaration(variable)
        return self._own(variable.name, kind, node, max(variable.declared_at, node.start), rank=0)

    def _own(self, name: str, kind: CompletionItemKind, node: ast.Node, at: int, rank: int) -> CompletionItem:
        detail, quoted = headline(self.parsed, node), declaration_text(self.parsed, node, at)
        documentation = self.markup.content(self.markup.code(quoted)) if quoted != detail else None
        return CompletionItem(
            name, kind=kind, detail=detail, documentation=documentation, sort_text=f"{rank}{name}"
        )

    def _standard(self, prefix: str) -> Iterator[CompletionItem]:
        for name in library.names(self.version):
            label = name.removeprefix(prefix)
            entry = library.find(name) if name.startswith(prefix) and label.isidentifier() else None
            if entry and entry.is_defined(self.version) and self._is_in_place(entry):
                yield self._documented(label, entry)

    def _is_in_place(self, entry: Entry) -> bool:
        """`require "table.new"` stores its function in `table`, but `require "ffi"` sets no global."""
        return not entry.is_module or (entry.kind == "function" and self.model.requires(entry.name))

    def _metamethods(self) -> Iterator[CompletionItem]:
        entries = (library.find(name) for name in library.names(self.version) if name.startswith("__"))
        return (self._documented(entry.name, entry) for entry in entries if entry)

    def _options(self, token: Token, offset: int) -> Iterator[CompletionItem]:
        quote = token.text[0]
        end = token.end - 1 if token.kind == STRING else offset
        if quote not in "\"'" or offset > end:
            return
        call = self.parsed.path(token.start)[-2]
        if not isinstance(call, ast.Call) or not call.arguments or call.arguments[0].start != token.start:
            return
        if not call.method and self.model.is_standard(call.callee, "collectgarbage"):
            for text, entry in library.options("collectgarbage").items():
                if self.version in entry.versions:
                    item = self._documented(text, entry)
                    item.text_edit = TextEdit(self.parsed.lines.range(token.start + 1, end), text)
                    yield item

    def _labels(self, goto: Token) -> Iterator[CompletionItem]:
        for node in reversed(self.parsed.path(goto.start)):
            if isinstance(node, ast.Function):
                return
            for statement in node.statements if isinstance(node, ast.Block) else ():
                if isinstance(statement, ast.Label) and statement.name:
                    yield CompletionItem(statement.name, kind=CompletionItemKind.Reference)

    def _documented(self, label: str, entry: Entry) -> CompletionItem:
        markup, version = self.markup, self.version
        return CompletionItem(
            label,
            kind=_KINDS.get(entry.kind, CompletionItemKind.Variable),
            tags=[CompletionItemTag.Deprecated] if entry.is_deprecated(version) else None,
            detail=entry.signature(version).label,
            documentation=markup.content(markup.prose(entry.summary(version, markup.language))),
            sort_text=f"2{label}",
            data=None if entry.kind == "option" else {"name": entry.name, "version": version},
        )


def _keywords(words: Iterable[str]) -> list[CompletionItem]:
    return [CompletionItem(word, kind=CompletionItemKind.Keyword, sort_text=f"2{word}") for word in words]
