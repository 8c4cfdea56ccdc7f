"""Writes the reading and writing of fields.

`x.hash` and `x.array` raise for anything but a table, so they need no check before them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from interp.engine.fusing.guards import ALWAYS
from interp.engine.fusing.operands import NIL, Operand, kind_of
from interp.engine.fusing.writer import CALLED
from interp.engine.sites import Store, is_local
from interp.runtime.numbers import MAX_INTEGER, MIN_INTEGER
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Function
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.expressions import ExpressionWriter

_HOPS_UNROLLED: Final = 3


def read(w: ExpressionWriter, node: ast.Index, is_checked: bool) -> Operand:
    """`is_checked` says that the caller, while it speculates, checks for a kind other than nil."""
    in_list = w.profile.of(node).found == {"item"}
    if is_local(node.table):
        key, table = w.value(node.key, True, in_list), w.value(node.table)
    else:
        table, key = w.value(node.table), w.value(node.key, True, in_list)
    if not w.out.speculates:
        key = w.out.wrapped(key)
    return look_up(w, node, table, key, is_checked)


def look_up(w: ExpressionWriter, node: ast.Index, table: Operand, key: Operand, is_checked: bool) -> Operand:
    out, seen = w.out, w.profile.of(node)
    found, table = seen.found, out.named(table)
    is_checked = is_checked and out.speculates and kind_of(seen.types) is not None
    if found != {"item"} or key.low < 0:
        key = out.named(key)

    def quick() -> Operand:
        if found == {"string"}:
            out.check(table, str)
            value = out.let(f"metatables.hash['string'].hash['__index'].hash[{out.check(key, str)}]")
        elif found == {"item"} and key.likely in (int, float):
            position = _position(w, key)
            if position.low < 0:
                out.miss_if(f"{position} < 0")
            value = out.let(f"{table}.array[{position}]")
        elif found - {"call"} == {"own"} and key.likely is str:
            value = out.let(f"{table}.hash[{out.check(key, str)}]")
        else:
            return _search(w, found, table, key)
        if not is_checked or "call" in found:
            out.miss_if(f"{value} is None")
        return value

    is_mixed = "call" in found or ("string" in found and len(found) > 1)
    has_quick_way = found != {"call"} and (table.kind in (None, Table) or found == {"string"})
    slow = f"index(f, {out.data(node)}, {table}, {key})"
    return out.attempt(quick if has_quick_way else None, lambda: slow, may_leave=not is_mixed)


def _is_whole(key: Operand) -> bool:
    if type(key.constant) is float:
        return key.constant.is_integer()
    return key.likely is float and "fraction" not in key.marks


def _position(w: ExpressionWriter, key: Operand) -> Operand:
    """A number with an integer's value, as that integer."""
    out = w.out
    if key.likely is not float:
        return out.check(key, int)
    if type(key.constant) is float and key.constant.is_integer() and abs(key.constant) < 1e15:
        return out.constant(int(key.constant))
    key = out.named(out.check(key, float))
    position = out.let(f"{key}.__trunc__()", int)
    out.miss_if(f"{position} != {key}")
    return position


def _search(w: ExpressionWriter, found: set[str | int], table: Operand, key: Operand) -> Operand:
    out = w.out
    if key.likely is int or _is_whole(key):
        key, items = _position(w, key), out.let(f"{table}.array")
        value = out.let(f"{items}[{key}] if {_is_within(key, items)} else {table}.hash.get({key})")
    elif key.likely in (str, Table, Function):
        value = out.let(f"{table}.hash.get({out.check(key, key.likely)})")
    else:
        value = out.let(f"{table}.hash.get({key}) if type({key}) is str else {table}.get({key})")
    hops = [each for each in found if type(each) is int]
    if hops and max(hops) <= _HOPS_UNROLLED and found.isdisjoint(("absent", "call")) and key.likely is str:
        with out.block(f"if {value} is None:"):
            _inherit(w, value, table, key, max(hops))
    else:
        out.emit(f"if {value} is None and {table}.meta is not None: {value} = inherited({table}, {key})")
    return value


def _inherit(w: ExpressionWriter, value: Operand, table: Operand, key: Operand, hops: int) -> None:
    out = w.out
    parent = out.let(f"{table}.meta.hash['__index']")
    out.emit(f"{value} = {parent}.hash[{key}]" if hops == 1 else f"{value} = {parent}.hash.get({key})")
    with out.block(f"if {value} is None:"):
        if hops == 1:
            out.emit("raise Miss")
        else:
            _inherit(w, value, parent, key, hops - 1)


def _is_within(key: Operand, items: Operand, first: int = 0) -> str:
    return f"{key} < len({items})" + f" and {key} >= {first}" * (key.low < first)


def is_sequence(table: Operand) -> str:
    """The condition on which its list may be measured or appended to directly."""
    return f"(not {table}.hash or len({table}.hash) == {table}.history.settled)"


def check_writable(w: ExpressionWriter, table: Operand) -> None:
    """A call may have changed what the probes watch. The unit is then stale, and nothing is `writable`."""
    if w.out.state.phase == CALLED:
        w.out.miss_if(f"type({table}) is not writable")
    else:
        w.out.check(table, Table)


def is_plain_store(w: ExpressionWriter, table: Operand, key: Operand) -> bool:
    if key.constant is not MISSING and w.guards.field(table, key) == ALWAYS:
        return False
    return table.likely in (None, Table) and "__newindex" not in table.marks and key.kind is not NIL


def check_store(w: ExpressionWriter, table: Operand, key: Operand) -> Operand:
    """Checks that a store will be raw and unwatched, and gives the key to make it with."""
    out = w.out
    check_writable(w, table)
    has_method = f" and '__newindex' in {table}.meta.hash" * ("meta" in table.marks)
    out.miss_if(f"{table}.meta is not None{has_method}")
    key = _stored_key(w, key)
    out.give_way_if(w.guards.field(table, key))
    return key


def _stored_key(w: ExpressionWriter, key: Operand) -> Operand:
    out = w.out
    if _is_whole(key):
        position = _position(w, key)
        out.miss_if(f"{position} > {MAX_INTEGER} or {position} < {MIN_INTEGER}")
        return position
    if key.likely in (int, str, Table, Function):
        return out.check(key, key.likely)
    key = out.variable(key)
    out.miss_if(f"{key} is None or {key} != {key}")
    return key


def raw_store(w: ExpressionWriter, table: Operand, key: Operand, value: Operand) -> Operand:
    out = w.out
    out.change()
    present = [f"{value} is not None"] if value.kind is None else []
    general = f"{table}.set({key}, {value})"
    if value.kind is NIL or key.kind not in (int, str, Table, Function):
        out.emit(general)
    elif key.kind is int:
        items = out.let(f"{table}.array")
        out.emit(f"if {' and '.join([_is_within(key, items, 1), *present])}: {items}[{key}] = {value}")
        appends = " and ".join([f"{key} == len({items}) and {is_sequence(table)}", *present])
        out.emit(f"elif {appends}: {items}.append({value})")
        out.emit(f"else: {general}")
    elif present:
        out.emit(f"if {present[0]}: {table}.hash[{key}] = {value}")
        out.emit(f"else: {general}")
    else:
        out.emit(f"{table}.hash[{key}] = {value}")
    return out.constant(None)


def store(w: ExpressionWriter, site: Store, table: Operand, key: Operand, value: Operand) -> None:
    out = w.out
    table, key, value = out.named(table), out.named(key), out.named(value)

    def quick() -> Operand:
        return raw_store(w, table, check_store(w, table, key), value)

    slow = f"assign(f, {out.data(site)}, {table}, {key}, {value})"
    out.attempt(quick if is_plain_store(w, table, key) else None, lambda: slow)
