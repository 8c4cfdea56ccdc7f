"""Writes the reading and writing of fields.

`x.hash` and `x.array` raise for anything but a table, so they need no check before them. What they hold is
never nil, but for item 0.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from interp.engine.fusing.guards import ALWAYS
from interp.engine.fusing.operands import LONGEST, NIL, Fact, Operand, kind_of, whole_of
from interp.engine.fusing.state import CALLED, Load
from interp.engine.fusing.writer import Writer
from interp.engine.sites import Store, is_local
from interp.runtime.numbers import MAX_INTEGER, MIN_INTEGER
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Function
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.expressions import ExpressionWriter

_HOPS_UNROLLED: Final = 3


def read(w: ExpressionWriter, node: ast.Index, is_checked: bool, is_tested: bool = False) -> Operand:
    """`is_checked` says that the caller, while it speculates, checks for a kind other than nil.

    What `is_tested` for nil may well be nil one day, whatever has been seen so far.
    """
    in_list = w.profile.of(node).found == {"item"}
    if is_local(node.table):
        key, table = w.value(node.key, True, in_list), w.value(node.table)
    else:
        table, key = w.value(node.table), w.value(node.key, True, in_list)
    if not w.out.speculates:
        key = w.out.wrapped(key)
    return look_up(w, node, table, key, is_checked, is_tested)


def look_up(
    w: ExpressionWriter,
    node: ast.Index,
    table: Operand,
    key: Operand,
    is_checked: bool,
    is_tested: bool = False,
) -> Operand:
    out, seen = w.out, w.profile.of(node)
    found, table = seen.found, out.named(table)
    load = Load("field", table.text, key.constant) if type(key.constant) is str else None
    if load is not None and (known := out.recall(load)) is not None:
        known.is_present = load._replace(kind="own") in out.state.loaded
        return known
    is_checked = is_checked and out.speculates and kind_of(seen.types) is not None
    if (found != {"item"} or key.low < 1) and key.before("float") is None:
        key = out.named(key)

    def quick() -> Operand:
        if found == {"string"}:
            out.check(table, str)
            return out.let(f"metatables.hash['string'].hash['__index'].hash[{out.check(key, str)}]")
        if found == {"item"} and key.likely in (int, float):
            value = _item(out, table, _position(out, key), int("zero" not in seen.marks), is_checked)
        elif found - {"call"} == {"own"} and key.likely is str and not is_tested:
            value = out.let(f"{table}.hash[{out.check(key, str)}]")
            value.is_present = True
            if load is not None:
                out.note(load._replace(kind="own"))
        else:
            value = _search(out, found, table, key)
        if table.kind is None:
            out.learn(table, Fact(Table))
        return value if load is None else out.remember(load, value)

    is_mixed = "call" in found or ("string" in found and len(found) > 1)
    has_quick_way = found != {"call"} and (table.kind in (None, Table) or found == {"string"})
    slow = f"index(f, {out.data(node)}, {table}, {key if has_quick_way else out.wrapped(key)})"
    return out.attempt(quick if has_quick_way else None, lambda: slow, may_leave=not is_mixed)


def _item(out: Writer, table: Operand, position: Operand, first: int, is_checked: bool) -> Operand:
    if position.low < first:
        out.miss_if(f"{position} < {first}")
    value, low = out.let(f"{table}.array[{position}]"), max(position.low, first)
    out.learn(position, Fact(int, low, max(low, min(position.high, LONGEST))))
    if low < 1 and not is_checked:
        out.miss_if(f"{value} is None")
    value.is_present = low > 0 or not is_checked
    return value


def _is_whole(key: Operand) -> bool:
    if type(key.constant) is float:
        return key.constant.is_integer()
    return key.likely is float and "fraction" not in key.marks


def _position(out: Writer, key: Operand) -> Operand:
    """A number with an integer's value, as that integer, which may not fit in 64 bits."""
    if key.likely is not float:
        return out.check(key, int)
    if (position := whole_of(key)) is not None:
        return out.named(position)
    key = out.named(out.check(key, float))
    if (position := out.recall(Load("whole", key.text))) is None:
        position = out.remember(Load("whole", key.text), out.let(f"{key}.__trunc__()", int))
        out.miss_if(f"{position} != {key}")
    return position


def _search(out: Writer, found: set[str | int], table: Operand, key: Operand) -> Operand:
    hops = max([each for each in found if type(each) is int], default=0)
    if 0 < hops <= _HOPS_UNROLLED and found.isdisjoint(("absent", "call")) and key.likely is str:
        return out.let(_inherited(out, table.text, out.check(key, str), hops))
    if key.likely is int or _is_whole(key):
        key, items = _position(out, key), out.let(f"{table}.array")
        value = out.let(f"{items}[{key}] if {_is_within(key, f'len({items})')} else {table}.hash.get({key})")
    elif key.likely in (str, Table, Function):
        value = out.let(f"{table}.hash.get({out.check(key, key.likely)})")
    else:
        value = out.let(f"{table}.hash.get({key}) if type({key}) is str else {table}.get({key})")
    has_parent = f"{table}.meta is not None"
    if "meta" in table.marks and not hops:
        has_parent += f" and '__index' in {table}.meta.hash"
    out.emit(f"if {value} is None and {has_parent}: {value} = inherited({table}, {key})")
    return value


def _inherited(out: Writer, table: str, key: Operand, hops: int) -> str:
    """Finds a key that is at most this many __index tables up."""
    text, parent = f"{table}.hash[{key}] if {key} in {table}.hash else ", out.fresh()
    for _ in range(hops - 1):
        text += f"{parent}.hash[{key}] if {key} in ({parent} := {table}.meta.hash['__index']).hash else "
        table = parent
    return f"{text}{table}.meta.hash['__index'].hash[{key}]"


def _is_within(key: Operand, size: str, first: int = 0) -> str:
    return f"{key} < {size}" + f" and {key} >= {first}" * (key.low < first)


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
    out, raw = w.out, Load("raw", table.text)
    check_writable(w, table)
    if raw not in out.state.loaded and Load("own", table.text, key.constant) not in out.state.loaded:
        has_method = f" and '__newindex' in {table}.meta.hash" * ("meta" in table.marks)
        out.miss_if(f"{table}.meta is not None{has_method}")
        out.note(raw)
    key = _stored_key(out, key)
    out.give_way_if(w.guards.field(table, key))
    return key


def _stored_key(out: Writer, key: Operand) -> Operand:
    if _is_whole(key):
        position = _position(out, key)
        if whole_of(key) is None:
            out.miss_if(f"{position} > {MAX_INTEGER} or {position} < {MIN_INTEGER}")
        return position
    if key.likely in (int, str, Table, Function):
        return out.check(key, key.likely)
    key = out.variable(key)
    out.miss_if(f"{key} is None or {key} != {key}")
    return key


def unload_fields(out: Writer, name: str | None = None) -> None:
    """After a store under this key in any table, or with no name under any key, or a new metatable."""
    if name is None or name.startswith("__"):
        out.state.unload(lambda load: load.kind in ("field", "own", "raw"))
    else:
        out.state.unload(lambda load: load.key == name and load.kind in ("field", "own"))


def raw_store(w: ExpressionWriter, table: Operand, key: Operand, value: Operand) -> Operand:
    out = w.out
    out.change()
    present = [f"{value} is not None"] if value.kind is None and not value.is_present else []
    general = f"{table}.set({key}, {value})"
    if value.kind is NIL or key.kind not in (int, str, Table, Function):
        out.emit(general)
    elif key.kind is int:
        size = out.fresh()
        replaces = " and ".join([_is_within(key, f"({size} := len({table}.array))", 1), *present])
        out.emit(f"if {replaces}: {table}.array[{key}] = {value}")
        appends = " and ".join([f"{key} == {size} and {is_sequence(table)}", *present])
        out.emit(f"elif {appends}: {table}.array.append({value})")
        out.emit(f"else: {general}")
    elif present:
        out.emit(f"if {present[0]}: {table}.hash[{key}] = {value}")
        out.emit(f"else: {general}")
    else:
        out.emit(f"{table}.hash[{key}] = {value}")
    if type(key.constant) is str:
        unload_fields(out, key.constant)
        if value.kind not in (None, NIL):
            out.remember(Load("field", table.text, key.constant), value)
    elif key.kind in (None, str):
        unload_fields(out)
    return out.constant(None)


def overwrites(w: ExpressionWriter, site: Store, key: Operand, value: Operand) -> bool:
    """Whether a store has only ever replaced items of the list, which no metatable has a say in."""
    is_number = key.likely is int or _is_whole(key)
    return is_number and value.kind is not NIL and w.profile.of(site).found == {"item"}


def overwrite(w: ExpressionWriter, changes: list[tuple[Operand, Operand, Operand]]) -> Operand:
    """Each change is a table, a key and a value. They are made from last to first, or not at all."""
    out, items, stores = w.out, [], []
    for table, key, value in changes:
        check_writable(w, table)
        position = _position(out, key)
        if position.low < 1:
            out.miss_if(f"{position} < 1")
        if value.kind is None and not value.is_present:
            out.miss_if(f"{value} is None")
        out.give_way_if(w.guards.field(table, position))
        items.append(f"{table}.array[{position}]")
        stores.append(f"{items[-1]} = {value}")
    # Python raises for an item past the end, so all but the first to be stored are read beforehand.
    out.emit("; ".join([*items[:-1], *reversed(stores)]))
    out.change()
    return out.constant(None)


def store(w: ExpressionWriter, site: Store, table: Operand, key: Operand, value: Operand) -> None:
    out = w.out
    table, key, value = out.named(table), key if key.before("float") else out.named(key), out.named(value)

    def quick() -> Operand:
        if overwrites(w, site, key, value):
            return overwrite(w, [(table, key, value)])
        return raw_store(w, table, check_store(w, table, key), value)

    slow = f"assign(f, {out.data(site)}, {table}, {key}, {value})"
    out.attempt(quick if is_plain_store(w, table, key) else None, lambda: slow)
