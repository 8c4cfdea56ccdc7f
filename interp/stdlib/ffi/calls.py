"""C's code, as the rest of `ffi` uses it. `native` has the real one, and `interp.replay.ffi` a replay's.

Values are numbers here, and bytes for structs. Python cannot unwind C's frames. So the error of a callback
waits until C returns, and until then no callback runs.
"""

from __future__ import annotations

from _thread import get_ident
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Final, TypeAlias

from interp.runtime.errors import LuaError
from interp.runtime.frames import Frame
from interp.runtime.machine import Machine
from interp.runtime.values import Value, Values
from interp.stdlib.base.printing import write_error
from interp.stdlib.ffi.declarations.ctype import CType

Run: TypeAlias = Callable[[Sequence[Any]], Any]  # a callback's Lua side

PROCESS: Final = 0  # the library that `ffi.C` is


class Call:
    """One that is under way."""

    __slots__ = ("failure", "thread")

    def __init__(self) -> None:
        self.thread = get_ident()
        self.failure: tuple[BaseException, Frame] | None = None  # of a callback, and where it was raised


class Calls(ABC):
    """Each method may raise FfiError."""

    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._current: Call | None = None  # while C runs, and not a callback

    @abstractmethod
    def load(self, name: str, is_global: bool) -> int:
        """Gives a number for the library."""

    @abstractmethod
    def symbol(self, library: int, name: str) -> int: ...

    @abstractmethod
    def userdata_address(self, value: Value) -> int:
        """What it stands for as a pointer."""

    @abstractmethod
    def errno(self, new: int | None = None) -> int: ...

    @abstractmethod
    def check(self, function: CType) -> None:
        """That a function of this type can be called."""

    @abstractmethod
    def new_callback(self, function: CType, run: Run) -> int:
        """The address of a C function that calls `run`."""

    @abstractmethod
    def _call(self, function: CType, address: int, types: Sequence[CType], arguments: list[Any]) -> Any: ...

    def call_c(self, function: CType, address: int, types: Sequence[CType], arguments: list[Any]) -> Any:
        """`types` are those of all the arguments."""
        outer = self._current
        call = self._current = Call()
        try:
            result = self._call(function, address, types, arguments)
        finally:
            self._current = outer
        if call.failure is not None:
            error, self._vm.frame = call.failure
            raise error
        return result

    def _call_back(self, run: Run, arguments: Sequence[Any]) -> Any:
        """None after an error."""
        if (call := self._current) is None:
            return self._call_back_for_host(run, arguments)
        self._current = None
        try:
            return run(arguments)
        except BaseException as error:
            call.failure = error, self._vm.frame
            return None
        finally:
            self._current = call

    def _call_back_for_host(self, run: Run, arguments: Sequence[Any]) -> Any:
        """From a C module or a host's event loop, where no call of ours waits to pass an error on."""
        vm, results = self._vm, [None]

        def enter() -> Values:
            results.append(run(arguments))
            return ()

        try:
            vm.run(vm.builtin("callback", enter))
        except LuaError as error:
            message = vm.raw_tostring(error.result, for_program=True)
            write_error(vm, f"ffi: error in a callback: {message}\n")
        return results[-1]
