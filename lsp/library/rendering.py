"""Lays out an entry for one version and language, as Markdown or as plain text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import cache

from lsp.library.catalog import read_data
from lsp.library.entry import Entry, Passage
from lsp.library.languages import translations
from lsp.library.version_spans import nearest_numbered, show_span, title

_CODE_SPAN = re.compile(r"``(?: (.+?) )``|`([^`]+)`")
# The 5.0 manual is linked by section, the later ones by name.
_SECTIONS = {
    "5.0": {
        "": "5.1",
        "coroutine": "5.2",
        "string": "5.3",
        "table": "5.4",
        "math": "5.5",
        "io": "5.6",
        "file": "5.6",
        "os": "5.7",
        "debug": "5.8",
    }
}


@cache
def _phrases() -> Mapping[str, Mapping[str, str]]:
    return {key: translations(record) for key, record in read_data("phrases").items()}


def _code(text: str) -> str:
    # Lua 5.0's messages hold backquotes.
    return f"`` {text} ``" if "`" in text else f"`{text}`"


def _without_markup(text: str) -> str:
    return _CODE_SPAN.sub(lambda span: span[1] or span[2], text)


class _Page:
    def __init__(self, lang: str, markdown: bool) -> None:
        self.lang = lang
        self.markdown = markdown
        self.blocks: list[str] = []

    def phrase(self, key: str, **fields: str) -> str:
        return _phrases()[key][self.lang].format(**fields)

    def paragraph(self, text: str) -> None:
        self.blocks.append(text if self.markdown else _without_markup(text))

    def strong(self, text: str) -> None:
        self.paragraph(f"**{text}**" if self.markdown else text)

    def code(self, source: str) -> None:
        indented = "\n".join(f"    {line}".rstrip() for line in source.split("\n"))
        self.blocks.append(f"```lua\n{source}\n```" if self.markdown else indented)

    def link(self, label: str, url: str) -> None:
        self.blocks.append(
            f"[{label}]({url})" if self.markdown else self.phrase("labelled", label=label, text=url)
        )

    def section(self, heading: str, items: Iterable[str]) -> None:
        if lines := "\n".join(f"- {item}" for item in items):
            self.strong(self.phrase(heading))
            self.paragraph(lines)

    def item(self, passage: Passage, label: str | None = None) -> str:
        text = passage.text[self.lang]
        return self.phrase("labelled", label=label, text=text) if label else text


def render(entry: Entry, version: str, lang: str = "en", markdown: bool = True) -> str:
    page = _Page(lang, markdown)
    if version in entry.versions:
        _describe(page, entry, version)
    else:
        _describe_absent(page, entry, version)
    nearest = entry.nearest_version(version)
    if documented := nearest_numbered(nearest, entry.versions):  # LuaJIT refers to Lua's manuals
        page.link(page.phrase("manual", version=title(documented)), manual_url(entry, documented))
    elif address := entry.manual_anchor(nearest):
        page.link(page.phrase("jit_manual"), address)
    return "\n\n".join(page.blocks)


def blame(level: int, lang: str = "en", markdown: bool = True) -> str:
    """Whom `error(message, level)` blames."""
    page = _Page(lang, markdown)
    key = f"level_{max(level, 0)}" if level <= 2 else "level_n"
    page.paragraph(page.phrase(key, level=str(level), up=str(level - 1)))
    return page.blocks[0]


def manual_url(entry: Entry, version: str) -> str:
    anchor = entry.manual_anchor(version)
    if anchor is None:
        if entry.kind == "metamethod":
            anchor = "2.8" if version in ("5.0", "5.1") else "2.4"
        elif version in _SECTIONS:
            anchor = _SECTIONS[version][entry.name.replace(":", ".").rpartition(".")[0]]
        else:
            anchor = f"pdf-{entry.name}"
    return f"https://www.lua.org/manual/{version}/manual.html" + (f"#{anchor}" if anchor else "")


def _describe(page: _Page, entry: Entry, version: str) -> None:
    page.code("\n".join(signature.label for signature in entry.signatures(version)))
    page.paragraph(entry.summary(version, page.lang))
    if entry.is_deprecated(version):
        page.strong(page.phrase("deprecated", version=title(version)))
        for passage in entry.passages("instead", version):
            page.paragraph(page.item(passage))
    for section in ("parameters", "results"):
        passages = entry.passages(section, version)
        page.section(section, (page.item(each, each.name and _code(each.name)) for each in passages))
    _examples(page, entry, version)
    page.section("pitfalls", map(page.item, entry.passages("pitfalls", version)))
    page.section("errors", (f"{_code(code)} → {_code(message)}" for code, message in entry.failures(version)))
    page.section("other_versions", _differences(page, entry, version))


def _describe_absent(page: _Page, entry: Entry, version: str) -> None:
    name = f'"{entry.name}"' if entry.kind == "option" else entry.name
    page.strong(
        page.phrase("absent", name=_code(name), version=title(version), versions=title(*entry.versions))
    )
    for passage in entry.passages("instead", version):
        page.paragraph(page.item(passage))
    _examples(page, entry, version)
    nearest = entry.nearest_version(version)
    page.strong(page.phrase("in_version", version=title(nearest)))
    page.code("\n".join(signature.label for signature in entry.signatures(nearest)))
    page.paragraph(entry.summary(nearest, page.lang))


def _examples(page: _Page, entry: Entry, version: str) -> None:
    if examples := entry.examples(version):
        page.strong(page.phrase("example", version=title(version)))
        for example in examples:
            page.code(example)


def _differences(page: _Page, entry: Entry, version: str) -> Iterable[str]:
    for note in entry.passages("notes"):
        if version not in note.versions:
            yield page.item(note, show_span(note.versions))
    if missing := entry.missing_from():
        yield page.phrase("labelled", label=show_span(missing), text=page.phrase("missing"))
