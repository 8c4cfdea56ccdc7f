"""What a userdata stands for as a pointer."""

from __future__ import annotations

import sys

from interp.runtime.machine import Machine
from interp.runtime.values import LightUserdata, Value
from interp.stdlib.ffi.errors import FfiError
from interp.stdlib.ffi.native.libraries import Library
from interp.stdlib.ffi.native.memory import pointer_at
from interp.stdlib.system.streams import HostStream, Stream


def userdata_address(vm: Machine, process: Library, value: Value) -> int:
    if type(value) is LightUserdata:
        return value.address
    if not isinstance(value.payload, Stream):
        return int(getattr(value.payload, "address", id(value)))
    if vm.c_access.refuse is not None:
        vm.c_access.refuse("hand a file to C")
    variable = process.standard_file(value.payload.name) if isinstance(value.payload, HostStream) else None
    return pointer_at(variable or _file_variable(vm, value))


def _file_variable(vm: Machine, file: Value) -> int:
    """Only the C API can move an open file over to C's stdio."""
    if sys.platform == "win32":
        raise FfiError("cannot convert a Lua file to 'FILE *' on Windows")
    from interp.capi.errors import UnavailableError
    from interp.capi.library import library_for

    try:
        return library_for(vm.dialect).operations_of(vm).memory_of(file)
    except UnavailableError as error:
        raise FfiError(f"cannot convert a Lua file to 'FILE *': {error}") from None
