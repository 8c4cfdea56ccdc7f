"""Puts probes on a function, by wrapping the steps that they ask for."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from interp.engine.operations import Operation
from interp.runtime.frames import FIRST_LOCAL, Frame
from interp.runtime.probes import Probe

if TYPE_CHECKING:
    from interp.engine.prototype import Prototype
    from interp.engine.statement_nodes import Step


# What a function reports to hooks, as bits.
LINES: Final = 1
COUNTS: Final = 2  # which fused code can do too
CALLS: Final = 4


class Rebuilder(Probe):
    """The probe of hooks, which brings steps of its own. A machine has at most one."""

    def events_of(self, code: Prototype) -> int:
        """With LINES or COUNTS, it hears of every operation before the other probes do."""
        return 0

    def ahead(self, code: Prototype, operation: Operation, step: Step) -> Step:
        """Does the work of `on_operation` and then runs the step, where no other probe wants a report."""
        return step

    def rebuild(self, code: Prototype, operation: Operation, step: Step) -> Step:
        """For LINES. Other probes wrap this in place of the operation's plain step."""
        return step

    def on_placed(self, code: Prototype) -> None:
        """The function's `steps`, `call` and `apply` have been set."""


class Instrumentation:
    """What a machine's probes want to see of one function."""

    __slots__ = (
        "assignments",
        "before",
        "followers",
        "hooked",
        "is_watched",
        "local_watchers",
        "paces_collector",
        "rebuilder",
        "watch",
        "wrappers",
    )

    def __init__(self, code: Prototype) -> None:
        probes = code.vm.probes.all
        self.before = [(probe, wanted) for probe in probes if (wanted := tuple(probe.operations(code)))]
        self.followers = tuple([probe for probe in probes if probe.follows(code)])
        self.local_watchers = tuple([probe for probe in probes if probe.watches_locals(code)])
        self.assignments: dict[int, tuple[Probe, ...]] = {}  # those to `watched_locals`, by index
        for probe in probes:
            variables = () if probe in self.local_watchers else probe.watched_locals(code)
            for each in code.operations if variables else ():
                if each.kind == "assign" and any(variable in variables for variable in each.writes):
                    self.assignments[each.index] = (*self.assignments.get(each.index, ()), probe)
        self.watch = code.vm.probes.watch
        self.wrappers = tuple([probe for probe in probes if probe.wraps(code)])
        self.rebuilder = next((probe for probe in probes if isinstance(probe, Rebuilder)), None)
        self.hooked = self.rebuilder.events_of(code) if self.rebuilder else 0
        self.is_watched = code.vm.fused_depth < 0
        self.paces_collector = code.vm.collector.awake

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instrumentation) and all(
            getattr(self, n) == getattr(other, n) for n in self.__slots__
        )

    def probes(self, operation: Operation) -> bool:
        return any(operation.index in wanted for _, wanted in self.before)

    def fusing_key(self, code: Prototype) -> tuple[frozenset[int], bool, bool] | None:
        """What fused code must allow for, if it can: operations to leave at, the collector, a count hook."""
        if (
            self.followers
            or self.local_watchers
            or self.wrappers
            or self.hooked & LINES
            or self.is_watched
            or code.vm.fusing == "off"
        ):
            return None
        probed = [index for _, wanted in self.before for index in wanted]
        return frozenset([*probed, *self.assignments]), self.paces_collector, bool(self.hooked & COUNTS)

    def step(self, code: Prototype, operation: Operation, step: Step) -> Step:
        """The operation's step, with all but the reports that come before it."""
        if self.rebuilder is not None and self.hooked & LINES:
            step = self.rebuilder.rebuild(code, operation, step)
        if self.paces_collector and operation.repeats and (allocation := operation.allocation()):
            step = _with_pacing(code, operation, step, allocation == "surely")
        if operation.repeats and code.vm.clock.is_running:
            step = _with_tick(code, operation, step)
        for probe in self.wrappers:
            step = probe.wrap(code, operation, step)
        if self.local_watchers and operation.writes:
            step = _with_locals(code, operation, step, self.local_watchers)
        if operation.index in self.assignments:
            step = _at_its_site(
                operation, _with_locals(code, operation, step, self.assignments[operation.index])
            )
        return step

    def steps(self, code: Prototype, base: list[Step]) -> list[Step]:
        operations = code.operations
        if self.hooked or self.wrappers or self.local_watchers or self.assignments:
            steps = [self.step(code, operation, base[operation.index]) for operation in operations]
        else:
            steps = list(base)
            for operation in operations if self.paces_collector or code.vm.clock.is_running else ():
                if operation.repeats:
                    steps[operation.index] = self.step(code, operation, base[operation.index])
        watchers: dict[int, tuple[Probe, ...]] = {}
        for probe, wanted in self.before:
            for index in wanted:
                watchers[index] = (*watchers.get(index, ()), probe)
        unprobed = list(steps)
        if self.rebuilder is not None and self.hooked & (LINES | COUNTS):
            for index, operation in enumerate(operations):
                if index in watchers:
                    watchers[index] = (self.rebuilder, *watchers[index])
                elif index:
                    steps[index] = self.rebuilder.ahead(code, operation, steps[index])
        for index, probes in watchers.items():
            steps[index] = _with_report(code, operations[index], unprobed, probes)
        return steps


def _with_report(
    code: Prototype, operation: Operation, unprobed: list[Step], probes: tuple[Probe, ...]
) -> Step:
    vm, site, index, steps = code.vm, operation.site, operation.index, code.steps

    def reported(f: Frame) -> int:
        for probe in probes:
            if probe.enabled:
                f[1] = site
                vm.frame = f
                jump = probe.on_operation(f, operation)
                if jump is not None:
                    return jump
        if steps[index] is reported:
            return unprobed[index](f)
        return run_as_now_placed(code, operation, f)

    return reported


def run_as_now_placed(code: Prototype, operation: Operation, frame: Frame) -> int:
    """The probes changed while they had control, and the operation must run as they now want it."""
    return Instrumentation(code).step(code, operation, code.plain[operation.index])(frame)


def _with_tick(code: Prototype, operation: Operation, step: Step) -> Step:
    vm, site = code.vm, operation.site

    def ticking(f: Frame) -> int:
        if next(vm.ticks, True):
            vm.clock.ring(f, site)
        return step(f)

    return ticking


def _with_pacing(code: Prototype, operation: Operation, step: Step, allocates: bool) -> Step:
    collector, site = code.vm.collector, operation.site

    def paced(f: Frame) -> int:
        collector.credit -= 1
        collector.allocating_passes += allocates
        if collector.credit < 0:
            collector.credit_spent(f, site)
        return step(f)

    return paced


def _at_its_site(operation: Operation, step: Step) -> Step:
    site = operation.site

    def placed(f: Frame) -> int:
        f[1] = site
        return step(f)

    return placed


def _with_locals(code: Prototype, operation: Operation, step: Step, probes: tuple[Probe, ...]) -> Step:
    vm, ended = code.vm, operation.other
    places = [(FIRST_LOCAL + variable.slot, variable) for variable in operation.writes]

    def watched(f: Frame) -> int:
        before = [f[slot] for slot, _ in places]
        following = step(f)
        for (slot, variable), old in zip(places, before, strict=True):
            if not ended or following != ended or f[slot] is not old:
                for probe in probes:
                    if probe.enabled:
                        vm.frame = f
                        probe.on_local(f, slot, variable, old)
        return following

    return watched
