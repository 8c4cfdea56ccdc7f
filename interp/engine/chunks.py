"""A loaded source, and its functions."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from interp.dialects import Dialect
from interp.engine.prototype import Prototype
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.runtime.machine import Machine


class Chunk:
    __slots__ = ("__weakref__", "main", "name", "short_name", "stripped", "text")

    def __init__(self, vm: Machine, name: str, text: str, tree: ast.Function, stripped: bool = False) -> None:
        self.name = name  # Lua's `source`: "@path", "=label", or the text itself
        self.short_name = short_name(name, vm.dialect)  # as messages have it
        self.text = text
        self.stripped = stripped  # dumped without debug information: it shows no lines and no names
        self.main = Prototype(vm, self, tree, None)

    def prototypes(self) -> Iterator[Prototype]:
        """All its functions, each before those inside it."""
        pending = [self.main]
        while pending:
            prototype = pending.pop()
            yield prototype
            pending += [prototype.child(tree) for tree in reversed(prototype.tree.children)]


def short_name(name: str, dialect: Dialect, at_load: bool = False) -> str:
    label_room, path_room, text_room = dialect.chunk_name_room_at_load if at_load else dialect.chunk_name_room
    name = name.partition("\0")[0]
    if name.startswith("="):
        return name[1 : 1 + label_room]
    if name.startswith("@"):
        kept = path_room - 3 if dialect.dots_count_in_chunk_names else path_room
        return name[1:] if len(name) - 1 <= path_room else "..." + name[-kept:]
    if dialect.chunk_names_end_at_controls:
        line = re.split(r"[\0-\x1f]", name[: text_room + 3])[0]
        return f'[string "{name if line == name else line[:text_room] + "..."}"]'
    line = name[: text_room + 1].partition("\n")[0]
    if not dialect.dots_count_in_chunk_names:
        line = line.partition("\r")[0]
    whole = line == name and len(name) <= text_room - dialect.dots_count_in_chunk_names
    return f'[string "{line[:text_room]}{"" if whole else "..."}"]'
