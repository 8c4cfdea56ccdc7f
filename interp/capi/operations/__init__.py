"""All that C code can do to a Lua state, one method for each thing.

`native/` calls these by name, with Lua values, numbers and strings. A status is a word: "ok", "yield", "run",
"syntax", "memory", "handler" or "file". With `runtime.quick` cleared, nothing passes them by.
"""

from interp.capi.operations.calls import CallOperations
from interp.capi.operations.debugging import DebugOperations
from interp.capi.operations.objects import ObjectOperations
from interp.capi.operations.states import StateOperations
from interp.capi.operations.tables import TableOperations


class Operations(TableOperations, CallOperations, DebugOperations, StateOperations, ObjectOperations):
    pass
