"""The errors that the interpreter itself raises, in the words of each version. All are about `vm.frame`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from interp.runtime.errors import LuaError
from interp.runtime.frames import FUNCTION, PARENT, SITE, Frame, frame_at, has_left
from interp.runtime.table import Table
from interp.runtime.values import Builtin, Function, Userdata, Value, type_name
from interp.traits.builtin_numbers import builtin_number

if TYPE_CHECKING:
    from interp.runtime.machine import Machine


def position(frame: Frame | None) -> str:
    if frame is None or frame[FUNCTION] is None:
        return ""
    return str(frame[FUNCTION].code.position(frame[SITE]))


def called_as(frame: Frame) -> tuple[str, str] | None:
    """The kind and name that the call site gives to a frame's function, such as ("method", "send")."""
    parent = frame[PARENT]
    if parent is None or parent[FUNCTION] is None:
        return None
    site = parent[SITE]
    name: tuple[str, str] | None = (
        site.name if type(site) is Interruption else parent[FUNCTION].code.callee_name(site)
    )
    return name


class Interruption:
    """Stands for a frame's site while a hook or a finalizer, which that site did not call, runs on top."""

    __slots__ = ("line", "name", "start", "state")

    def __init__(self, site: Value, name: tuple[str, str] | None) -> None:
        self.line, self.start, self.name = getattr(site, "line", -1), getattr(site, "start", -1), name
        self.state = getattr(site, "state", [])


def interrupted(vm: Machine, site: object, line: int | None = None) -> Interruption:
    """By a hook, which may be told of another line than the site's."""
    interruption = Interruption(site, ("hook", "?") if vm.dialect.debug.names_hooks else None)
    if line is not None:
        interruption.line = line
    return interruption


class Faults:
    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._dialect = vm.dialect

    def blaming(self, frame: Frame | None, message: str) -> LuaError:
        error = LuaError(position(frame) + message)
        error.blamed = frame
        return error

    def runtime(self, message: str) -> LuaError:
        """At the running operation. Inside a builtin, that has no position."""
        frame = self._vm.frame
        if type(frame[FUNCTION]) is Function and not position(frame):
            message = self._dialect.stripped_position + message
        return self.blaming(frame, message)

    def at_level(self, level: int, message: str) -> LuaError:
        return self.blaming(frame_at(self._vm.frame, level, self._dialect.tail_calls_are_levels), message)

    def memory(self) -> LuaError:
        error = LuaError("not enough memory")
        error.skips_handler = True
        return error

    def in_handler(self) -> LuaError:
        error = LuaError("error in error handling")
        error.skips_handler = True
        return error

    def shown_type(self, value: Value) -> str:
        if self._dialect.has_type_names and isinstance(value, Table | Userdata):
            name = self._vm.metafield(value, "__name")
            if type(name) is str:
                return name
        return type_name(value)

    def builtin_number(self, value: Value) -> int | None:
        """A host's or a C module's function has none, whatever its name."""
        if not self._dialect.numbers_builtins or type(value) is not Builtin:
            return None
        module = getattr(getattr(value.run, "func", value.run), "__module__", None) or ""
        return builtin_number(value.name) if module.startswith("interp.stdlib") else None

    def operand(self, index: int | None) -> tuple[str, str] | None:
        frame = self._vm.frame
        if index is None:
            return None
        name: tuple[str, str] | None = frame[FUNCTION].code.operand_name(frame[SITE], index)
        return name

    def wrong_type(self, action: str, value: Value, operand: int | None) -> LuaError:
        return self._wrong_type(action, value, self.operand(operand))

    def not_callable(self, value: Value) -> LuaError:
        frame = self._vm.frame
        name = None if type(frame[SITE]) is Interruption else frame[FUNCTION].code.callee_name(frame[SITE])
        if self._dialect.names_any_callee:
            name = frame[SITE].name if type(frame[SITE]) is Interruption else name
        elif name is not None and (name[0] == "metamethod" or "for " in name[1]):
            name = None
        if has_left(frame):  # it stays, as the call fails
            frame[SITE] = Interruption(frame[SITE], None)
        return self._wrong_type("call", value, name)

    def _wrong_type(self, action: str, value: Value, name: tuple[str, str] | None) -> LuaError:
        kind = f"a {self.shown_type(value)} value"
        if name is not None:
            variable = f"{name[0]} {self._dialect.quote(name[1])}"
            kind = f"{kind} ({variable})" if self._dialect.names_come_last else f"{variable} ({kind})"
        return self.runtime(f"attempt to {action} {kind}")

    def no_integer(self, operand: int) -> LuaError:
        name = self.operand(operand)
        variable = f" ({name[0]} '{name[1]}')" if name else ""
        return self.runtime(f"number{variable} has no integer representation")

    def incomparable(self, a: Value, b: Value) -> LuaError:
        left, right = self.shown_type(a), self.shown_type(b)
        types = f"two {left} values" if left == right else f"{left} with {right}"
        return self.runtime(f"attempt to compare {types}")

    def call_name(self, frame: Frame) -> tuple[str, str] | None:
        """As `called_as`, but a tail call may have handed on the name of the function that made it."""
        if self._dialect.tail_calls_leave_no_trace:
            while (parent := frame[PARENT]) is not None and (parent[FUNCTION] is None or has_left(parent)):
                frame = parent
        return called_as(frame)

    def argument(self, number: int, reason: str) -> LuaError:
        """About an argument of the running builtin."""
        frame, dialect = self._vm.frame, self._dialect
        function = frame[FUNCTION]
        kind, name = self.call_name(frame) or ("", self.library_names([function]).get(function) or "?")
        if kind == "method":
            number -= 1
            if number == 0:
                return self.at_level(1, f"calling {dialect.quote(name)} on bad self ({reason})")
        return self.at_level(1, f"bad argument #{number} to {dialect.quote(name)} ({reason})")

    def library_names(self, functions: Iterable[Value]) -> dict[Value, str]:
        """The names under which loaded modules hold the functions, in the versions that look for them."""
        vm = self._vm
        if self._dialect.names_functions_by_library:
            modules = vm.registry.get("_LOADED")
        else:
            modules = vm.globals if self._dialect.names_functions_by_globals else None
        if type(modules) is not Table:
            return {}
        wanted = set(functions)
        named = [(key, value) for key, value in modules.hash.items() if type(key) is str]
        found = {module: key for key, module in reversed(named) if module in wanted}
        for key, module in named:
            if type(module) is Table and not wanted.isdisjoint(module.hash.values()):
                for name, value in module.hash.items():
                    if value in wanted and type(name) is str:
                        found.setdefault(value, name if key == "_G" else f"{key}.{name}")
        return found
