"""`table.sort`.

Which of two equal items comes first, and whether a faulty order function is noticed, depend on the exact
sequence of comparisons. So this is the quicksort that Lua has: the median of a range's ends and middle is the
pivot, it waits next to the upper end while two scans close in, and the shorter side is sorted first. The
table is sorted in place, since an order function can look at it or fail halfway.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import copysign, isnan
from typing import Any

from interp.runtime.coroutines import NESTING_LIMIT, NESTING_MASK, UNYIELDABLE
from interp.runtime.errors import LuaError
from interp.runtime.frames import Frame
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.values import Function, Results, Value, first
from interp.stdlib.tables.sequences import Sequences

_SHORT_RANGE = 100  # always split at its middle
_LOPSIDED = 128  # the ratio of sides past which the middle is no longer trusted


def sort(vm: Machine, sequences: Sequences, target: Value, size: int, order: Value) -> None:
    if order is None and type(target) is Table and size == len(target.array) - 1:
        items = target.array[1:]
        if _has_one_order(items):
            items.sort()
            if vm.writable or vm.probes.ignore_items(target):
                target.array[1:] = items
            else:
                for index, item in enumerate(items, 1):
                    if target.get(index) is not item:
                        vm.raw_set(target, index, item)
            return
    frame, nesting = vm.frame, vm.nesting
    if type(order) is Function and nesting & NESTING_MASK < NESTING_LIMIT and _is_plain(vm, target):
        vm.nesting = nesting + UNYIELDABLE
        _Sorter(vm, sequences, target, order, order.code).run(size)
        vm.frame, vm.nesting = frame, nesting
    else:
        _Sorter(vm, sequences, target, order, _CheckedOrder(vm)).run(size)


def _is_plain(vm: Machine, target: Value) -> bool:
    if type(target) is not Table:
        return False
    if target.meta is None or not vm.dialect.tables.uses_metamethods:
        return True
    return "__index" not in target.meta.hash and "__newindex" not in target.meta.hash


def _has_one_order(items: list[Value]) -> bool:
    """Whether all the items compare, and no program could tell equal ones apart."""
    kinds = set(map(type, items))
    if kinds == {int} or kinds == {str}:
        return True
    if not kinds <= {int, float} or any(map(isnan, items)):
        return False
    if 0 in items and len({copysign(1, item) for item in items if item == 0}) > 1:
        return False
    if len(kinds) == 1:
        return True
    return {item for item in items if type(item) is int}.isdisjoint(x for x in items if type(x) is float)


def _holds(results: Results) -> bool:
    value = first(results)
    return value is not None and value is not False


class _CheckedOrder:
    """Stands for the code of an order that cannot be called directly."""

    def __init__(self, vm: Machine) -> None:
        self._vm = vm

    def call(self, order: Value, frame: Frame, a: Value, b: Value) -> Results:
        return self._vm.less_than(a, b) if order is None else self._vm.call(order, a, b)


class _Sorter:
    def __init__(self, vm: Machine, sequences: Sequences, target: Value, order: Value, code: Any) -> None:
        self._vm, self._frame, self._sequences = vm, vm.frame, sequences
        self._target, self._order, self._code = target, order, code
        self._overrun = vm.dialect.tables.sort_overrun
        # What can be read directly. An order function may change its length.
        self._array: Sequence[Value] = target.array if _is_plain(vm, target) else ()

    def run(self, size: int) -> None:
        array, get, less, swap = self._array, self._get, self._less, self._swap
        waiting = [(1, size, 0)]
        while waiting:
            low, high, scatter = waiting.pop()
            if high < len(array):
                bottom, top = array[low], array[high]
            else:
                bottom, top = get(low), get(high)
            if less(top, bottom):
                swap(low, bottom, high, top)
            if high - low == 1:
                continue
            middle = (low + high) // 2
            if scatter and high - low >= _SHORT_RANGE:
                quarter = (high - low) // 4
                middle = low + quarter + scatter % (2 * quarter)
            pivot, bottom = get(middle), get(low)
            if less(pivot, bottom):
                swap(middle, pivot, low, bottom)
            elif less(top := get(high), pivot):
                swap(middle, pivot, high, top)
            if high - low == 2:
                continue
            pivot = get(middle)
            swap(middle, pivot, high - 1, get(high - 1))
            split = self._partition(low, high, pivot)
            below, above = split - low, high - split
            rescatter = scatter
            if self._overrun is None and (max(below, above) - 1) // _LOPSIDED > min(below, above):
                # Lua consults the clock here. Any number will do, and ours keeps runs repeatable.
                rescatter = ((scatter + split) * 2654435761 >> 7) & 0xFFFFFFFF | 1
            lower, upper = (low, split - 1), (split + 1, high)
            shorter, longer = (lower, upper) if below < above else (upper, lower)
            if longer[0] < longer[1]:
                waiting.append((*longer, rescatter))
            if shorter[0] < shorter[1]:
                waiting.append((*shorter, scatter))

    def _partition(self, low: int, high: int, pivot: Value) -> int:
        array: Any = self._array
        vm, code, order, frame, overrun = self._vm, self._code, self._order, self._frame, self._overrun
        up, down = low, high - 1
        ceiling = high - 1 if overrun is None else high + overrun
        while True:
            while True:
                up += 1
                large = array[up] if up < len(array) else self._get(up)
                call = code.call  # which changes when the function is fused
                answer = call(order, frame, large, pivot)
                if answer is False or (answer is not True and not _holds(answer)):
                    break
                if up >= ceiling:
                    raise self._invalid()
            floor = up - 1 if overrun is None else low - overrun
            while True:
                down -= 1
                small = array[down] if 0 < down < len(array) else self._get(down)
                call = code.call
                answer = call(order, frame, pivot, small)
                if answer is False or (answer is not True and not _holds(answer)):
                    break
                if down <= floor:
                    raise self._invalid()
            if down < up:
                self._swap(high - 1, pivot, up, large)
                return up
            if vm.writable and down < len(array) and large is not None and small is not None:
                array[up], array[down] = small, large
            else:
                self._swap(up, large, down, small)

    def _less(self, a: Value, b: Value) -> bool:
        answer = self._code.call(self._order, self._frame, a, b)
        return answer is True or (answer is not False and _holds(answer))

    def _get(self, index: int) -> Value:
        if 0 < index < len(self._array):
            return self._array[index]
        self._vm.frame = self._frame
        return self._sequences.get(self._target, index)

    def _swap(self, i: int, at_i: Value, j: int, at_j: Value) -> None:
        array: Any = self._array
        size = len(array)
        # Asked each time: a debugger that stops in the order function may start to record.
        is_direct = self._vm.writable or self._vm.probes.ignore_items(self._target, min(i, j), max(i, j))
        if is_direct and 0 < i < size and 0 < j < size and at_i is not None and at_j is not None:
            array[i], array[j] = at_j, at_i
        else:
            self._vm.frame = self._frame
            self._sequences.put(self._target, i, at_j)
            self._sequences.put(self._target, j, at_i)

    def _invalid(self) -> LuaError:
        self._vm.frame = self._frame
        return self._vm.error("invalid order function for sorting")
