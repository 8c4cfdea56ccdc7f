"""Makes builtins of functions that raise `FfiError`."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from interp.runtime.calls import Natives
from interp.runtime.faults import called_as
from interp.runtime.frames import FUNCTION, Frame, caller
from interp.runtime.machine import Machine
from interp.runtime.table import Table, new_table
from interp.runtime.values import Builtin, Function, Results, Value, Values
from interp.stdlib.ffi.errors import FfiError


def builtin(vm: Machine, name: str, run: Callable[..., Results]) -> Builtin:
    def checked(*arguments: Value) -> Results:
        try:
            return run(*arguments)
        except FfiError as error:
            raised = (
                vm.check.fail(error.argument, error.message) if error.argument else vm.error(error.message)
            )
        if (called_as(vm.frame) or ("",))[0] == "metamethod":  # the operation itself has failed
            vm.frame = caller(vm.frame)
        raise raised

    return vm.builtin(name, checked)


class _Operators(Natives):
    """The code of metamethods that are part of an operation: they have no frame, and no probe follows them.

    So `p.x` is no call in a trace, and a metatype's own metamethod sits right on the code that caused it.
    """

    __slots__ = ()

    def __init__(self, vm: Machine) -> None:
        self.vm, self.followers = vm, ()

        def apply(handler: Builtin, parent: Frame, arguments: Values) -> Results:
            vm.frame = parent
            try:
                return handler.run(*arguments)
            except FfiError as error:
                is_lua = type(parent[FUNCTION]) is Function
                raise vm.faults.at_level(0 if is_lua else 1, error.message) from None

        self.apply = apply
        self.call = lambda handler, parent, *arguments: apply(handler, parent, arguments)


def new_metatable(vm: Machine, owner: str, handlers: Mapping[str, Callable[..., Results]]) -> Table:
    code = _Operators(vm)
    return new_table({event: Builtin(code, f"{owner}:{event}", run, ()) for event, run in handlers.items()})
