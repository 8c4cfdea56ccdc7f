"""One documented name, and what is said of it in each version."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from interp.dialects import VERSIONS, get_dialect
from lsp.library.languages import translations
from lsp.library.version_spans import JIT, nearest_numbered, parse_span


class Passage(NamedTuple):
    """Text that is true of `versions`. `name` is the parameter, result or drop-in that it speaks of."""

    versions: tuple[str, ...]
    text: Mapping[str, str]
    name: str | None


class Parameter(NamedTuple):
    name: str
    label: str  # as it stands in the signature's label
    span: tuple[int, int]  # and where
    doc: Mapping[str, str]  # by language; empty in a brief entry


class Signature(NamedTuple):
    label: str
    parameters: tuple[Parameter, ...]


class Failure(NamedTuple):
    """Code that raises an error, and the message without its position."""

    code: str
    message: str


class Entry:
    def __init__(self, name: str, record: Mapping[str, Any]) -> None:
        self.name = name
        self.kind: str = record.get("kind", "function")
        self.versions = parse_span(record["lua"]) if "lua" in record else VERSIONS
        # False for a name such as `arg` or `_ENV`, which a fresh global table does not hold.
        self.preset: bool = record.get("preset", self.kind not in ("metamethod", "option"))
        self.is_module: bool = record.get("module", False)  # a program must `require` it by this name
        self._record = record

    def __repr__(self) -> str:
        return f"<Entry {self.name}>"

    def is_defined(self, version: str) -> bool:
        """Whether a program may use the name as a global or a library's member."""
        if self.kind in ("metamethod", "option"):
            return self._in_span("global", version)
        return version in self.versions

    def is_deprecated(self, version: str) -> bool:
        """Whether the version keeps the name only for compatibility."""
        return self._in_span("compat", version)

    def missing_from(self) -> tuple[str, ...]:
        return tuple(version for version in VERSIONS if version not in self.versions)

    def nearest_version(self, version: str) -> str:
        """`version` if it has the name, else the closest that does."""
        return version if version in self.versions else nearest_numbered(version, self.versions) or JIT

    def signatures(self, version: str) -> list[Signature]:
        """Each way to call it. A version that lacks the name gets those of the nearest version."""
        version = self.nearest_version(version)
        labels = self._by_version("signature", version)
        docs = {passage.name: passage.text for passage in self.passages("parameters", version)}
        return [self._signature(label, docs) for label in ([labels] if isinstance(labels, str) else labels)]

    def signature(self, version: str) -> Signature:
        return self.signatures(version)[0]

    def summary(self, version: str, lang: str) -> str:
        """What it does, as Markdown whose only markup is code spans."""
        notes = self.passages("notes", self.nearest_version(version))
        texts = [translations(self._record), *(note.text for note in notes)]
        return (" " if lang == "en" else "").join(text[lang] for text in texts)

    def replacement(self, version: str) -> str | None:
        """A name that can stand in for this one, in a version that lacks or deprecates it."""
        return next((passage.name for passage in self.passages("instead", version) if passage.name), None)

    def passages(self, section: str, version: str | None = None) -> list[Passage]:
        """The passages of a section that hold for a version, or all of them."""
        return [
            Passage(self._versions_of(section, item), translations(item), item.get("name"))
            for item in self._items(section, version)
        ]

    def failures(self, version: str) -> list[Failure]:
        quote = get_dialect(version).quote
        return [
            Failure(item["code"], re.sub(r"'([^']*)'", lambda name: quote(name[1]), item["message"]))
            for item in self._items("errors", version)
        ]

    def examples(self, version: str) -> list[str]:
        """Programs in which each `--> text` comment is one line of output."""
        return [item["code"].strip("\n") for item in self._items("examples", version)]

    def manual_anchor(self, version: str) -> str | None:
        """The place in the manual, or the address of a page, where the data names one."""
        anchor: str | None = self._by_version("manual", version)
        return anchor

    def _in_span(self, key: str, version: str) -> bool:
        return key in self._record and version in parse_span(self._record[key])

    def _by_version(self, key: str, version: str) -> Any:
        value = self._record.get(key)
        if isinstance(value, dict):
            return next((each for span, each in value.items() if version in parse_span(span)), None)
        return value

    def _versions_of(self, section: str, item: Mapping[str, Any]) -> tuple[str, ...]:
        if "lua" in item:
            return parse_span(item["lua"])
        if section == "instead":
            return tuple(each for each in VERSIONS if each not in self.versions or self.is_deprecated(each))
        return self.versions

    def _items(self, section: str, version: str | None) -> list[Mapping[str, Any]]:
        items = self._record.get(section, ())
        return [item for item in items if version is None or version in self._versions_of(section, item)]

    def _signature(self, label: str, docs: Mapping[str | None, Mapping[str, str]]) -> Signature:
        if "(" not in label or self.kind in ("option", "library"):
            return Signature(label, ())
        parameters = []
        for found in re.compile(r"[^,\s][^,]*").finditer(label, label.index("(") + 1, label.index(")")):
            name = found[0].partition(":")[0].rstrip("?")
            parameters.append(Parameter(name, found[0], found.span(), docs.get(name, {})))
        return Signature(label, tuple(parameters))
