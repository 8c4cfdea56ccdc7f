"""`collectgarbage` and `gcinfo`. Of the tuning parameters, only the pause has an effect."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.values import MISSING, Results, Value

_STEP_KB: Final = 1  # what the smallest step is taken to cover
_LEAST_PATIENCE: Final = 0.5  # whole collections at a higher rate would take over the run
_MOST_PATIENCE: Final = 9.0


class Collection:
    def __init__(self, vm: Machine) -> None:
        self._vm = vm
        self._collector = vm.collector
        self._traits = traits = vm.dialect.debug
        self._mode = "incremental"
        self._stepped = 0
        self._threshold = 0
        self._parameters = {
            "minormul": 20, "majorminor": 50, "minormajor": 70, "pause": traits.pause,
            "stepmul": traits.step_multiplier, "stepsize": 9600,
        }  # fmt: skip
        self._major_increment = 200
        actions: dict[str, Callable[..., Results]] = {
            "collect": self._collect,
            "count": self._count,
            "step": self._step,
            "stop": lambda *_: self._run(False),
            "restart": lambda *_: self._run(True),
            "isrunning": lambda *_: self._collector.running,
            "setpause": lambda value=None, *_: self._set("pause", vm.check.integer(value, 2, 0)),
            "setstepmul": lambda value=None, *_: self._set("stepmul", vm.check.integer(value, 2, 0)),
            "setmajorinc": self._set_major_increment,
            "incremental": self._incremental,
            "generational": lambda *_: self._enter("generational"),
            "param": self._parameter,
        }
        self._actions = {name: actions[name] for name in traits.collection_options.split()}

    def by_option(self, option: Value = None, *arguments: Value) -> Results:
        action = self._actions[self._vm.check.option(option, 1, self._actions, "collect")]
        if not self._traits.modes_have_names and arguments:
            self._vm.check.integer(arguments[0], 2, 0)
        if self._collector.finalizing and self._traits.finalizer_errors_warn:
            return None
        self._collector.wake()
        return action(*arguments)

    def by_threshold(self, limit: Value = None, *_: Value) -> Results:
        self._threshold = self._vm.check.integer(limit, 1, 0)
        self._collector.running = self._threshold <= self._collector.usage() // 1024
        if self._collector.running:
            self._threshold = 0
            self._collector.collect()
        else:
            self._collector.resume_at = self._threshold * 1024
        return ()

    def info(self, *_: Value) -> Results:
        used = self._collector.usage() // 1024
        if not self._traits.collects_by_threshold:
            return used
        is_running = self._vm.outside.ask("collecting", lambda: self._collector.running)
        return used, 2 * used if is_running else self._threshold

    def _collect(self, *_: Value) -> int:
        self._stepped = 0
        if self._traits.full_collection_restarts:
            self._collector.running = True
        self._collector.collect()
        return 0

    def _count(self, *_: Value) -> Results:
        used = self._collector.usage()
        return (used / 1024, used % 1024) if self._traits.count_has_remainder else used / 1024

    def _step(self, size: Value = None, *_: Value) -> bool:
        """Steps add up until they cover the heap; then a whole collection runs."""
        self._stepped += max(_STEP_KB, self._vm.check.integer(size, 2, 0))
        if self._mode == "incremental" and self._stepped * 1024 < self._collector.last_usage():
            return False
        self._collect()
        return True

    def _run(self, running: bool) -> int:
        self._collector.running = running
        return 0

    def _set(self, name: str, value: int) -> int:
        if self._traits.parameters_in_fours:
            value = value // 4 % 256 * 4
        elif name == "stepmul":
            value = max(value, self._traits.least_step_multiplier) if value >= 0 else value
        if name == "pause":  # the percentage of its size to which the heap grows before the next collection
            growth = (value - 100) / (self._traits.pause - 100)
            self._collector.patience = min(max(growth, _LEAST_PATIENCE), _MOST_PATIENCE)
        old, self._parameters[name] = self._parameters[name], value
        return old

    def _set_major_increment(self, value: Value = None, *_: Value) -> int:
        old, self._major_increment = self._major_increment, self._vm.check.integer(value, 2, 0)
        return old

    def _incremental(self, pause: Value = None, multiplier: Value = None, *_: Value) -> Results:
        if self._traits.parameters_in_fours:
            for position, (name, value) in enumerate((("pause", pause), ("stepmul", multiplier)), 2):
                if number := self._vm.check.integer(value, position, 0):
                    self._set(name, number)
        return self._enter("incremental")

    def _enter(self, mode: str) -> Results:
        old, self._mode = self._mode, mode
        if (old, mode) == ("incremental", "generational"):
            self._collect()
        return old if self._traits.modes_have_names else 0

    def _parameter(self, name: Value = MISSING, value: Value = None, *_: Value) -> int:
        name = self._vm.check.option(name, 2, self._parameters)
        number = self._vm.check.integer(value, 3, -1)
        return self._parameters[name] if number < 0 else self._set(name, number)


def add_functions(vm: Machine) -> None:
    traits, collection = vm.dialect.debug, vm.part(Collection)
    collect = collection.by_threshold if traits.collects_by_threshold else collection.by_option
    vm.globals.set("collectgarbage", vm.builtin("collectgarbage", collect))
    if traits.has_gcinfo:
        vm.globals.set("gcinfo", vm.builtin("gcinfo", collection.info))
