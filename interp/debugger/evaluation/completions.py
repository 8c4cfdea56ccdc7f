"""The names that could follow what has been typed in the console. This runs no Lua."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import Final, NamedTuple

from interp.debugger.inspection.bindings import cell_of, environment, lexical_scope
from interp.debugger.inspection.display import Display
from interp.runtime.frames import Frame, nearest_lua_frame
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import Value, is_function
from interp.syntax.lexer import keywords

_OFFERED: Final = 500
_KEYS_SEARCHED: Final = 50_000
_INDEX_HOPS: Final = 20
_TEXT_READ: Final = 500

_NAME: Final = r"[A-Za-z_]\w*"
_STEP: Final = rf"""\.({_NAME})|\[(\d{{1,15}})\]|\["([ !#-\[\]-~]*)"\]|\['([ -&(-\[\]-~]*)'\]"""
_ENDING: Final = (
    rf"(?:(?<![\w.:])|(?<=\.\.))(?:(?P<root>{_NAME})(?P<steps>(?:{_STEP})*)(?P<mark>[.:]))?"
    rf"(?P<prefix>(?:{_NAME})?)\Z"
)


class Completion(NamedTuple):
    name: str
    kind: str  # "variable", "field", "function", "method" or "keyword"


def complete(display: Display, typed: str, frame: Frame | None) -> tuple[str, list[Completion]]:
    """The end of `typed` that a completion replaces, and the completions in order of name."""
    ending = re.search(_ENDING, typed[-_TEXT_READ:], re.ASCII)
    if ending is None:
        return "", []
    vm, frame, prefix, mark = display.vm, nearest_lua_frame(frame), ending["prefix"], ending["mark"]
    scope = {} if frame is None else lexical_scope(frame)
    cells = {name: frame and cell_of(vm, frame, variable) for name, variable in scope.items()}
    visible = {name: cell.value for name, cell in cells.items() if cell}
    value = vm.globals if frame is None else environment(vm, frame)
    kinds: dict[str, str] = {}
    if mark is None:
        kinds.update(dict.fromkeys(keywords(vm.dialect), "keyword"))
        kinds.update({n: "function" if is_function(each) else "variable" for n, each in visible.items()})
    else:
        value = visible.get(root) if (root := ending["root"]) in scope else _index(vm, value, root)
        for name, number, *strings in re.findall(_STEP, ending["steps"], re.ASCII):
            value = _index(vm, value, int(number) if number else name or "".join(strings))
    for table in _searched(vm, value):
        for key in islice(table.hash, _KEYS_SEARCHED):
            if type(key) is not str or not key.startswith(prefix) or table.hash[key] is None:
                continue
            if len(kinds) >= _OFFERED + len(scope):
                break
            if is_function(table.hash[key]):
                kind = "method" if mark == ":" else "function"
            else:
                kind = "field" if mark else "variable"
            if display.is_name(key) and (mark != ":" or kind == "method") and (mark or key not in scope):
                kinds.setdefault(key, kind)
    return prefix, sorted(Completion(name, kind) for name, kind in kinds.items() if name.startswith(prefix))


def _searched(vm: Machine, value: Value) -> Iterator[Table]:
    """The tables that indexing would look in, up to the first `__index` function."""
    for _ in range(_INDEX_HOPS):
        if type(value) is Table:
            yield value
        value = vm.metafield(value, "__index")
        if value is None:
            return


def _index(vm: Machine, value: Value, key: Value) -> Value:
    return next((found for table in _searched(vm, value) if (found := table.get(key)) is not None), None)
