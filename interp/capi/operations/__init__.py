"""All that C code can ask of a Lua state, one method for each thing.

`native/` calls these by name, with Lua values, numbers and strings. A status is a word: "ok", "yield", "run",
"syntax", "memory", "handler" or "file". Whatever changes the state, or gives C an object, does so through an
effect of `interp.effects`, so that a recording has it. Many operations are just that effect.
"""

from interp.capi.operations.calls import CallOperations
from interp.capi.operations.debugging import DebugOperations
from interp.capi.operations.objects import ObjectOperations
from interp.capi.operations.states import StateOperations
from interp.capi.operations.values import ValueOperations


class Operations(ValueOperations, CallOperations, DebugOperations, StateOperations, ObjectOperations):
    pass
