"""What the other libraries need of `ffi`, which is imported only once there is a cdata."""

from __future__ import annotations

from importlib import import_module

from interp.runtime.machine import Machine
from interp.runtime.values import Value


def is_cdata(value: Value) -> bool:
    return getattr(value, "lua_type", None) == "cdata"


def prepare(vm: Machine) -> None:
    """A literal can start `ffi` at a time that depends on the tier, so a log gets the platform beforehand."""
    if vm.outside.is_logged:
        vm.part(import_module("interp.stdlib.ffi.platforms").Platform)


def literal(vm: Machine, kind: str, number: int | float) -> Value:
    """`kind` is "LL", "ULL" or "i"."""
    return import_module("interp.stdlib.ffi").literal(vm, kind, number)


def int64_of(value: Value) -> tuple[int, bool] | None:
    """The number of a cdata that holds one, and whether it is unsigned and of 64 bits."""
    return import_module("interp.stdlib.ffi").int64_of(value) if is_cdata(value) else None


def call(vm: Machine, name: str, *arguments: Value) -> Value:
    """A function of `ffi`, as a part of the running builtin."""
    return import_module("interp.stdlib.ffi").open_module(vm).get(name).run(*arguments)


def new_bytes(vm: Machine, size: int, text: str = "") -> Value:
    """A `uint8_t *` to new memory that starts with the text."""
    array = call(vm, "new", "uint8_t[?]", float(size))
    call(vm, "copy", array, text, float(len(text)))
    return call(vm, "cast", "uint8_t *", array)


def read_bytes(vm: Machine, pointer: Value, size: int) -> str:
    return str(call(vm, "string", pointer, float(size)))
