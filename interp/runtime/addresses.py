"""Addresses as a program reads them. They differ from run to run, so they are inputs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final
from weakref import WeakKeyDictionary

from interp.runtime.values import LightUserdata, Value, address_text, raw_address

if TYPE_CHECKING:
    from interp.runtime.machine import Machine

_FIXED: Final = ("table", "function", "thread")  # C may give a userdata another address


class Addresses:
    """Those that a recorded or replayed program has been given."""

    def __init__(self, vm: Machine) -> None:
        self.given: WeakKeyDictionary[Value, int] = WeakKeyDictionary()


def given_address(vm: Machine, value: Value) -> str:
    """Of an object, for the program."""
    outside = vm.outside
    if not outside.is_logged or type(value) is LightUserdata:
        return address_text(raw_address(value))
    if outside.is_paused:
        return shown_address(vm, value)
    given = vm.part(Addresses).given
    number = given.get(value)
    if number is None or value.lua_type not in _FIXED:
        number = given[value] = outside.ask("address", raw_address, value)
    return address_text(number)


def shown_address(vm: Machine, value: Value) -> str:
    """For whoever watches: in a replay it is the one that the program has seen, if it has seen one."""
    number = vm.part(Addresses).given.get(value) if vm.outside.is_replay else None
    return address_text(raw_address(value) if number is None else number)


def string_address(vm: Machine, text: str, is_shared: bool) -> str:
    """Equal strings that are `is_shared` have the same."""
    return address_text(vm.outside.ask("address", lambda: hash(text) % (1 << 48) if is_shared else id(text)))
