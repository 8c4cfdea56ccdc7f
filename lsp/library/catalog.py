"""Finds entries in the data files. A file is read when it is first needed, and once."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Mapping
from functools import cache
from typing import Any

from lsp.library.entry import Entry

_HERE = os.path.dirname(__file__)


def read_data(*path: str) -> dict[str, Any]:
    with open(os.path.join(_HERE, *path) + ".toml", "rb") as file:
        return tomllib.load(file)


@cache
def _files(folder: str) -> frozenset[str]:
    listed = os.listdir(os.path.join(_HERE, "entries", folder))
    return frozenset(name.removesuffix(".toml") for name in listed if name.endswith(".toml"))


@cache
def _detailed(name: str) -> Entry:
    return Entry(name, read_data("entries", "detailed", name))


@cache
def _group(folder: str, group: str) -> Mapping[str, Entry]:
    records = read_data("entries", folder, group)
    shared = records.pop("*", {})
    return {name: Entry(name, shared | record) for name, record in records.items()}


def find(name: str) -> Entry | None:
    """The entry for `pcall`, `string`, `string.format`, `file:read` or `__index`, in any version."""
    if name in _files("detailed"):
        return _detailed(name)
    group = "metamethods" if name.startswith("__") else name.replace(":", ".")
    while group and group not in _files("brief"):
        group = group.rpartition(".")[0]
    return _group("brief", group).get(name) if group else None


def options(function_name: str) -> Mapping[str, Entry]:
    """The entries for the option strings that a function takes, by their text."""
    return _group("options", function_name) if function_name in _files("options") else {}


def option(function_name: str, text: str) -> Entry | None:
    return options(function_name).get(text)


@cache
def _all_entries() -> tuple[Entry, ...]:
    entries = [_detailed(name) for name in _files("detailed")]
    entries += [entry for group in _files("brief") for entry in _group("brief", group).values()]
    return tuple(sorted(entries, key=lambda entry: entry.name))


def all_names() -> list[str]:
    """Every name that `find` knows."""
    return [entry.name for entry in _all_entries()]


def names(version: str) -> list[str]:
    """The names of one version, with its metamethods and methods."""
    return [entry.name for entry in _all_entries() if version in entry.versions]
