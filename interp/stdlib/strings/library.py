"""The string library and the strings' metatable. Patterns, `format` and `pack` have modules of their own."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.numbers import parse_number
from interp.runtime.operators import arithmetic
from interp.runtime.table import Table, new_table
from interp.runtime.values import MAX_STRING, MISSING, Function, Results, Value, first, type_name
from interp.stdlib.c_integers import c_int, position_reader
from interp.stdlib.strings.cache import ParseCache
from interp.stdlib.strings.format import format_function
from interp.stdlib.strings.pack import pack_functions
from interp.stdlib.strings.patterns.gsub import gsub_function
from interp.stdlib.strings.patterns.pattern import Pattern
from interp.stdlib.strings.patterns.search import search_functions

_ARITHMETIC: Final = ("__add", "__sub", "__mul", "__mod", "__pow", "__div", "__idiv", "__unm")


def open_library(vm: Machine) -> None:
    traits = vm.dialect.strings
    patterns = ParseCache(lambda source: Pattern(source, vm))
    searches = search_functions(vm, patterns)
    functions = {
        **_slice_functions(vm),
        **_text_functions(vm),
        **searches,
        **pack_functions(vm),
        "dump": _dump_function(vm),
        "format": _format_function(vm),
        "gfind": searches["gmatch"],
        "gsub": gsub_function(vm, patterns),
    }
    for name in traits.absent_functions:
        del functions[name]
    library = vm.library("string", functions)
    if "gfind" in functions and "gmatch" in functions:  # one function under two names
        library.set("gfind", library.get("gmatch"))
    if traits.has_metatable:
        vm.set_metatable("", _metatable(vm, library))


def _slice_functions(vm: Machine) -> dict[str, Callable[..., Results]]:
    check, traits = vm.check, vm.dialect.strings
    takes_a_range, position = traits.byte_takes_a_range, position_reader(vm)

    def sub(s: Value = MISSING, i: Value = MISSING, j: Value = None, *_: Value) -> Results:
        if type(s) is not str:
            s = check.string(s, 1)
        if type(i) is not int:
            i = int(i) if type(i) is float and -1e9 < i < 1e9 and i.is_integer() else position(i, 2)
        if i > 0:
            i -= 1
        if j is None:
            return s[i:]
        if type(j) is not int:
            j = int(j) if type(j) is float and -1e9 < j < 1e9 and j.is_integer() else position(j, 3)
        return s[i:j] if j >= 0 else s[i : j + 1 or None]

    def byte(s: Value = MISSING, i: Value = None, j: Value = MISSING, *rest: Value) -> Results:
        if type(s) is not str:
            s = check.string(s, 1)
        if type(i) is not int:
            i = int(i) if type(i) is float and 0 < i < 1e9 and i.is_integer() else position(i, 2, 1)
        if j is MISSING or j is None or not takes_a_range:
            if 0 < i <= len(s):
                return ord(s[i - 1])
            return ord(s[i]) if -len(s) <= i < 0 else ()
        piece = sub(s, i, j)
        if len(piece) == 1:
            return ord(piece)
        if len(piece) + len(rest) + 3 > traits.slice_limit:
            raise vm.error("stack overflow (string slice too long)")
        return tuple(piece.encode("latin-1"))

    return {"byte": byte, "sub": sub}


def _text_functions(vm: Machine) -> dict[str, Callable[..., Results]]:
    check, traits = vm.check, vm.dialect.strings

    def count(value: Value, position: int) -> int:
        return c_int(vm, value, position) if traits.counts_are_c_ints else check.integer(value, position)

    def len_(s: Value = MISSING, *_: Value) -> Results:
        return len(s if type(s) is str else check.string(s, 1))

    def lower(s: Value = MISSING, *_: Value) -> Results:
        if type(s) is str and s.isascii():
            return s.lower()
        return check.string(s, 1).encode("latin-1").lower().decode("latin-1")

    def upper(s: Value = MISSING, *_: Value) -> Results:
        if type(s) is str and s.isascii():
            return s.upper()
        return check.string(s, 1).encode("latin-1").upper().decode("latin-1")

    def reverse(s: Value = MISSING, *_: Value) -> Results:
        return check.string(s, 1)[::-1]

    def char(*codes: Value) -> Results:
        text = ""
        for code in codes:
            if type(code) is not int:
                code = count(code, len(text) + 1)
            if not 0 <= code <= 255:
                raise check.fail(len(text) + 1, traits.bad_char_reason)
            text += chr(code)
        return text

    def rep(s: Value = MISSING, n: Value = MISSING, separator: Value = None, *_: Value) -> Results:
        if type(s) is not str or type(n) is not int:
            s, n = check.string(s, 1), count(n, 2)
        separator = (
            check.string(separator, 3) if separator is not None and traits.rep_takes_a_separator else ""
        )
        size = (len(s) + len(separator)) * n
        if size <= 0:
            return ""
        if size > traits.size_limit:
            raise vm.error("resulting string too large")
        if size - len(separator) > MAX_STRING:
            raise vm.faults.memory()
        try:
            return (s + separator) * (n - 1) + s if separator else s * n
        except MemoryError:
            raise vm.faults.memory() from None

    return {"char": char, "len": len_, "lower": lower, "rep": rep, "reverse": reverse, "upper": upper}


def _format_function(vm: Machine) -> Callable[..., Results]:
    if not vm.dialect.strings.has_own_formatter:
        return format_function(vm)
    from interp.stdlib.strings.own_format import own_format_function

    return own_format_function(vm)


def _dump_function(vm: Machine) -> Callable[..., Results]:
    traits = vm.dialect.strings

    def dump(function: Value = MISSING, strip: Value = None, *_: Value) -> Results:
        from interp.engine import dumping

        if type(function) is not Function and traits.dump_expects_lua_function:
            raise vm.check.fail(1, "Lua function expected")
        function = vm.check.function(function, 1)
        if type(function) is not Function or (traits.dump_refuses_upvalues and _has_upvalues(function)):
            raise vm.error("unable to dump given function")
        return dumping.dump(vm, function, traits.dump_strips and strip is not None and strip is not False)

    return dump


def _has_upvalues(function: Value) -> bool:
    return bool(function.code.tree.upvalues)


def _metatable(vm: Machine, library: Table) -> Table:
    fields: dict[str, Value] = {"__index": library}
    if not vm.dialect.coerces_strings_in_operators:
        fields.update({event: vm.builtin(f"string:{event}", _arithmetic(vm, event)) for event in _ARITHMETIC})
    return new_table(fields)


def _arithmetic(vm: Machine, event: str) -> Callable[..., Results]:
    def metamethod(a: Value = None, b: Value = MISSING, *_: Value) -> Results:
        x = parse_number(a, vm.dialect) if type(a) is str else vm.as_number(a)
        y = b if type(b) is int else x if b is MISSING else vm.as_number(b)
        if x is not None and y is not None:
            return arithmetic(vm.frame, None, event, y if event == "__unm" else x, y)
        b = None if b is MISSING else b
        handler = None if type(b) is str else vm.metafield(b, event)
        if handler is None:
            raise vm.error(f"attempt to {event[2:]} a '{type_name(a)}' with a '{type_name(b)}'")
        return first(vm.call(handler, a, b))

    return metamethod
