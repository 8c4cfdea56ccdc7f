"""Indexing and assignment, whole: the slow paths behind the engine's quick checks.

Each takes the frame and the site of the operation, and notes them only when it calls or raises.
"""

from __future__ import annotations

from interp.runtime.calls import machine_of
from interp.runtime.frames import Frame
from interp.runtime.table import Table
from interp.runtime.values import Builtin, Cell, Function, Value


def index(frame: Frame, site: object, value: Value, key: Value) -> Value:
    hops = 0
    while True:
        if type(value) is Table:
            found = value.hash.get(key) if type(key) is str else value.get(key)
            if found is not None or (meta := value.meta) is None:
                return found
            handler = meta.hash.get("__index")
            if handler is None:
                return None
        else:
            handler = machine_of(frame).metafield(value, "__index")
            if handler is None:
                raise machine_of(frame).at(frame, site).faults.wrong_type("index", value, None if hops else 0)
        if type(handler) is Function or type(handler) is Builtin:
            return frame[0].code.vm.call_metamethod(frame, site, handler, value, key)
        value = handler
        hops += 1
        if hops >= 100 and hops >= (vm := machine_of(frame)).dialect.index_chain_limit:
            raise vm.at(frame, site).faults.runtime(vm.dialect.index_loop_message)


def assign(frame: Frame, site: object, target: Value, key: Value, value: Value) -> None:
    vm = frame[0].code.vm
    hops = 0
    while True:
        if type(target) is Table:
            meta = target.meta
            if (
                meta is None
                or (handler := meta.hash.get("__newindex")) is None
                or target.get(key) is not None
            ):
                if key is None or key != key or vm.writable is None:
                    frame[1], vm.frame = site, frame
                    vm.raw_set(target, key, value)
                else:
                    target.set(key, value)
                return
            if vm.dialect.checks_key_before_newindex:
                vm.at(frame, site).check_key(key)
        else:
            handler = vm.metafield(target, "__newindex")
            if handler is None:
                raise vm.at(frame, site).faults.wrong_type("index", target, None if hops else 0)
        if type(handler) is Function or type(handler) is Builtin:
            vm.call_metamethod(frame, site, handler, target, key, value)
            return
        target = handler
        hops += 1
        if hops >= vm.dialect.index_chain_limit:
            raise vm.at(frame, site).faults.runtime(vm.dialect.newindex_loop_message)


def assign_cell(frame: Frame, site: object, cell: Cell, value: Value) -> None:
    """Assigns a captured local that a probe may be watching."""
    vm = frame[0].code.vm
    old, cell.value = cell.value, value
    if vm.probes.watch.variables and vm.probes.watch.has_owner(cell):
        for probe in vm.probes.all:
            if probe.watches_variables and probe.enabled:
                frame[1], vm.frame = site, frame
                probe.on_cell_written(cell, old)
