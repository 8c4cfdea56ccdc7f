"""Stack tracebacks, in the layout of each version."""

from __future__ import annotations

from itertools import repeat

from interp.engine.prototype import Prototype
from interp.runtime.addresses import given_address
from interp.runtime.faults import Interruption
from interp.runtime.frames import (
    FUNCTION,
    PARENT,
    SITE,
    Frame,
    current_line,
    has_left,
    lost_tail_calls,
    stack,
)
from interp.runtime.machine import Machine
from interp.runtime.values import Value


def function_name(vm: Machine, function: Value, frame: Frame | None) -> tuple[str, str] | None:
    """The kind and name of a function, as `debug.getinfo` has them."""
    name = vm.faults.call_name(frame) if frame else None
    if frame and vm.dialect.finalizer_names_its_caller:
        finalizer = vm.dialect.debug.finalizer_name
        if type(frame[SITE]) is Interruption and frame[SITE].name is finalizer:
            return finalizer
        if name is finalizer:
            return None
    if name is None and vm.dialect.debug.names_functions_by_any_global:
        for key, value in vm.globals.items():
            if value is function and type(key) is str:
                return "global", key
    return name


def traceback(vm: Machine, frame: Frame, level: int) -> str:
    """The text from "stack traceback:" on, for the stack whose top, level 0, is `frame`."""
    traits = vm.dialect.debug
    levels: list[Frame] = []
    for each in stack(frame):
        if each is frame or not has_left(each):
            levels.append(each)
        if vm.dialect.tail_calls_are_levels:
            levels += repeat(each[PARENT], min(lost_tail_calls(each), 100))
    head, tail = traits.traceback_head, traits.traceback_tail
    if traits.traceback_style in ("bare", "numbered", "functions"):  # they count from the top of the stack
        head = max(0, head + 1 - level)
    levels = levels[level:] if level >= 0 else []
    skipped = len(levels) - head - tail
    shown = levels[:head] + levels[-tail:] if skipped > 1 else levels
    names = vm.faults.library_names([each[FUNCTION] for each in shown])  # one search for them all
    lines = [_line(vm, each, names) for each in shown]
    if skipped > 1:
        lines.insert(head, f"...\t(skipping {skipped - 1} levels)" if traits.traceback_counts_gap else "...")
    return "\n\t".join(["stack traceback:", *lines])


def _line(vm: Machine, frame: Frame, library_names: dict[Value, str]) -> str:
    if frame[FUNCTION] is None:
        return "(tail call): ?"
    code = frame[FUNCTION].code
    line = current_line(frame)
    source = code.chunk.short_name if isinstance(code, Prototype) else "[C]"
    number = vm.faults.builtin_number(frame[FUNCTION])
    if number and function_name(vm, frame[FUNCTION], frame) is None:
        source = f"[builtin#{number}]"
    text = f"{source}:{line}: " if line > 0 else f"{source}: "
    text += _description(vm, frame, library_names)
    if lost_tail_calls(frame) and not (
        vm.dialect.tail_calls_are_levels or vm.dialect.tail_calls_leave_no_trace
    ):
        text += "\n\t(...tail calls...)"
    return text


def _description(vm: Machine, frame: Frame, library_names: dict[Value, str]) -> str:
    style, code = vm.dialect.debug.traceback_style, frame[FUNCTION].code
    name = function_name(vm, frame[FUNCTION], frame)
    is_lua = isinstance(code, Prototype)
    if name is not None and style != "kinds":
        return f"in {name[0] if style == 'kinds first' else 'function'} {vm.dialect.quote(name[1])}"
    is_main = is_lua and code.tree.line == 0
    if style == "kinds" or (style == "kinds first" and not is_main) or (style == "functions" and not is_lua):
        known = library_names.get(frame[FUNCTION])
        if known is not None:
            return f"in function '{known}'"
    if name is not None:
        return f"in {name[0]} '{name[1]}'"
    if is_main:
        return "in main chunk"
    if is_lua:
        return f"in function <{code.chunk.short_name}:{code.tree.line}>"
    if style == "numbered":
        return f"at {given_address(vm, frame[FUNCTION])}"
    return "?" if style == "bare" else "in ?"
