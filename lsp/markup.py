"""Puts text into the language and the format that the client reads."""

from __future__ import annotations

import re
from typing import NamedTuple

from lsprotocol.types import MarkupContent, MarkupKind

from lsp import library
from lsp.messages import localize


class Markup(NamedTuple):
    language: str = "en"
    markdown: bool = True

    def code(self, source: str) -> str:
        """The only way in which text of the user's program is shown: no run of backquotes can end it."""
        if not self.markdown:
            return source
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", source))])
        return f"{fence}lua\n{source}\n{fence}"

    def prose(self, text: str) -> str:
        """Text of our own, whose only markup is code spans."""
        return text if self.markdown else re.sub(r"`` (.+?) ``|`([^`]+)`", r"\1\2", text)

    def localize(self, key: str, **fields: object) -> str:
        return self.prose(localize(self.language, key, **fields))

    def entry(self, entry: library.Entry, version: str) -> str:
        return library.render(entry, version, self.language, self.markdown)

    def content(self, *blocks: str) -> MarkupContent:
        kind = MarkupKind.Markdown if self.markdown else MarkupKind.PlainText
        return MarkupContent(kind, "\n\n".join(filter(None, blocks)))
