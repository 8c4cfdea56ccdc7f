"""Calls `__tostring` and `__pairs` to show values, under the rules of a watch.

Nobody has asked for a `__tostring` to run, and a hundred may be due at each step. So each gets only a
moment, and those of one page share a transaction, which is rolled back after each.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from time import monotonic, process_time
from typing import Final
from weakref import WeakKeyDictionary, WeakSet

from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.aside import run_aside
from interp.debugger.evaluation.rollback import Transaction
from interp.debugger.evaluation.time_limit import TimeLimit
from interp.debugger.inspection.self_description import Pairs
from interp.debugger.inspection.snapshot import Snapshot
from interp.runtime.errors import LuaError
from interp.runtime.machine import Machine
from interp.runtime.table import Table
from interp.runtime.text import from_text
from interp.runtime.values import Builtin, Function, Value, Values, first

# In seconds. The first three count the processor's time, so that a busy machine shows the same.
_TEXT_LIMIT: Final = 0.005
_FIRST_TEXT_LIMIT: Final = 0.025  # a function is compiled by its first call
_PAGE_LIMIT: Final = 0.25
_RETRY_AFTER: Final = 10.0  # for an object that was too slow
_PAIRS_LIMIT: Final = 2.0

_OVERRUNS: Final = 3  # of one function on one page, after which its other objects stay raw
_MOST_PAIRS: Final = 10_000


class MetamethodRunner:
    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._brief_limit, self._limit = TimeLimit(vm, is_brief=True), TimeLimit(vm)
        self._compiled: WeakSet[Value] = WeakSet()
        self._slow_until: WeakKeyDictionary[Value, float] = WeakKeyDictionary()

    def texts(self, calls: Sequence[tuple[Value, Value]], snapshot: Snapshot | None) -> list[str | None]:
        transaction = Transaction(self._vm, self._brief_limit)
        texts: list[str | None] = [None] * len(calls)
        overruns: Counter[Value] = Counter()
        now, deadline = monotonic(), process_time() + _PAGE_LIMIT
        with self._vm.probes.muted(), transaction.watching():
            for index, (value, method) in enumerate(calls):
                if type(method) not in (Function, Builtin, Table):
                    continue
                code = method.code if type(method) is Function else method
                if overruns.get(code) == _OVERRUNS:
                    continue
                if self._slow_until and self._slow_until.get(value, now) > now:
                    overruns[code] += 1
                    continue
                if snapshot is not None:
                    transaction.repeat(snapshot)
                texts[index] = self._text(value, method, code)
                transaction.roll_back()
                if texts[index] is None and self._brief_limit.has_expired:
                    overruns[code] += 1
                    self._slow_until[value] = monotonic() + _RETRY_AFTER
                if process_time() > deadline:
                    break
        return texts

    def _text(self, value: Value, method: Value, code: Value) -> str | None:
        seconds = _TEXT_LIMIT
        if code not in self._compiled:
            self._compiled.add(code)
            seconds = _FIRST_TEXT_LIMIT
        call = partial(self._vm.run, method, value)
        try:
            outcome = run_aside(self._vm, partial(self._brief_limit.run, call, seconds))
        except DebuggerError:
            return None
        text = None if isinstance(outcome, LuaError) else first(outcome)
        return text if type(text) is str else None

    def pairs(self, value: Value, method: Value, snapshot: Snapshot | None) -> Pairs:
        vm, transaction = self._vm, Transaction(self._vm, self._limit)
        entries: list[tuple[Value, Value]] = []

        def iterate() -> Values:
            step, state, key, *_ = *vm.run(method, value), None, None, None
            while True:
                key, item, *_ = *vm.run(step, state, key), None, None
                if key is None:
                    return ()
                if len(entries) == _MOST_PAIRS:
                    return (f"only the first {_MOST_PAIRS:,} are shown",)
                entries.append((key, item))

        with vm.probes.muted(), transaction.watching():
            if snapshot is not None:
                transaction.repeat(snapshot)
            try:
                outcome = run_aside(vm, partial(self._limit.run, iterate, _PAIRS_LIMIT))
            except DebuggerError as error:
                outcome = (from_text(str(error)),)
            if isinstance(outcome, LuaError):
                outcome = ("error: " + vm.raw_tostring(outcome.result),)
            return Pairs(entries, transaction.snapshot(), first(outcome))
