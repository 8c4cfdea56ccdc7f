"""A machine's reachable heap and stacks, in a form that is equal for its twin in another machine."""

from interp.runtime.coroutines import Coroutine
from interp.runtime.frames import FUNCTION, current_line, lua_frames
from interp.runtime.table import Table
from interp.runtime.values import Builtin, Cell, Function, Userdata


def digest(vm):
    """A row for each object, in which the others stand as their rows' numbers."""
    objects, numbers, rows = [], {}, []

    def name(value):
        if value is None or type(value) in (bool, int, float, str):
            return repr(value)
        if id(value) not in numbers:
            numbers[id(value)] = len(objects)
            objects.append(value)
        return numbers[id(value)]

    for root in (vm.thread, vm.main_thread, vm.registry, vm.metatables):
        name(root)
    for each in objects:
        rows.append((type(each).__name__, *map(name, _parts(vm, each))))
    return rows


def _parts(vm, owner):
    if type(owner) is Table:
        return [owner.meta, *[part for entry in owner.items() for part in entry]]
    if type(owner) is Function:
        return [owner.code.chunk.name, owner.code.tree.start, *owner.upvalues]
    if type(owner) is Builtin:
        return [owner.name, owner.env, *owner.holds]
    if isinstance(owner, Cell):
        return [getattr(owner, "value", None)]
    if isinstance(owner, Userdata):
        return [owner.meta, *owner.user_values]
    if type(owner) is Coroutine:
        frames = lua_frames(vm.frame if owner is vm.thread else owner.frame) if owner.status != "dead" else []
        return [
            owner.number,
            owner.status,
            owner.globals,
            *[part for each in frames for part in _frame(each)],
        ]
    return []


def _frame(frame):
    code = frame[FUNCTION].code
    yield from (frame[FUNCTION], current_line(frame), *code.varargs(frame))
    for variable in code.visible_locals(frame):
        if variable.declared_at >= 0:
            yield from (variable.name, code.read(frame, variable))
