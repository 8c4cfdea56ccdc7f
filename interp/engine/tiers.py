"""Decides when a function is profiled and fused, and keeps its units in step with its probes.

Calls and the passes of each loop are counted. Early on, the function's `hints` are read: what got hot in an
earlier run is then fused at once, from that run's profile. All else is profiled once it is warm.

MOONSTEP_FUSE changes the pace, for tests and measurements: "off" never fuses, "always" fuses everything on
its first run with no profile, and "eager" after a profile of two runs.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from interp.engine import entries
from interp.engine.operations import Operation
from interp.runtime.frames import Frame
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.fusing.profile import Profile
    from interp.engine.fusing.units import Unit
    from interp.engine.hints import Hints
    from interp.engine.probing import Instrumentation
    from interp.engine.prototype import Prototype
    from interp.engine.statement_nodes import Step


class Thresholds:
    def __init__(self, hinted: int, warm: int, samples: int, misses: int) -> None:
        self.hinted = hinted  # calls or passes before the hints are read
        self.warm = warm  # before profiling
        self.samples = samples  # and then before fusing
        self.misses = misses  # that a unit may have for each of its statements before it is written anew


# Writing a statement costs about as much as running it 500 times on closures.
_USUAL: Final = Thresholds(30, 300, 60, 6)
_FORCED: Final = {"eager": Thresholds(0, 0, 2, 0), "always": Thresholds(0, 0, 0, 0)}
_SEVERAL_CALLS: Final = 6
_NOTABLE_MISSES: Final = 16  # too few to write a unit anew for, but the next run can allow for them
_TOO_DEEP: Final = ("too many", "recursion depth")  # for Python's compiler
_ENTRY: Final = 0  # the key of the whole function, among the indexes of loops


class Tiers:
    __slots__ = (
        "_code",
        "_countdowns",
        "_deopts",
        "_generation",
        "_hints",
        "_inner",
        "_key",
        "_thresholds",
        "_units",
        "profile",
    )

    def __init__(self, code: Prototype) -> None:
        self._code = code
        self._thresholds = _FORCED.get(code.vm.fusing, _USUAL)
        self._countdowns: dict[int, list[int]] = {}  # each a count-down
        self._units: dict[int, Unit] = {}
        self._inner: list[Step] = []
        self._key: tuple[frozenset[int], bool, bool] | None = None
        self._deopts: list[int] = []
        self._generation = 0
        self._hints: Hints | None = None
        self.profile: Profile | None = None

    def place(self, instrumentation: Instrumentation) -> None:
        """Sets the function's steps and entries."""
        code = self._code
        self._key = key = instrumentation.fusing_key(code)
        base = self.profile.steps if self.profile is not None and key is not None else code.plain
        self._inner = inner = instrumentation.steps(code, base)
        for unit in self._units.values():
            unit.set_stale(not self._fits(unit))
        code.call, code.apply = code.unfused, code.unfused_apply
        if key is None:
            code.steps[:] = inner
            return
        steps = inner.copy()
        for operation in code.listing.loops:
            if operation.index not in key[0]:
                steps[operation.index] = self._loop_step(operation, inner[operation.index])
        if 1 not in key[0]:
            steps[1] = self._first_step(steps[1])
        code.steps[:] = steps

    def _fits(self, unit: Unit) -> bool:
        is_planned = self._key == (unit.plan.probed, unit.plan.paces_collector, unit.plan.counts)
        return is_planned and unit.assumptions.hold_under(self._code.vm.probes.watch)

    def suspend(self) -> None:
        """Until the next `place`."""
        self._key = None
        for unit in self._units.values():
            unit.set_stale(True)

    def discard(self) -> None:
        """A local was changed from outside, and running units have their own copy of it."""
        if self._units:
            self._invalidate(list(self._units))

    def _invalidate(self, keys: list[int]) -> None:
        with self._code.vm.probes.lock:
            self._generation += 1
            for key in keys:
                self._units.pop(key).set_stale(True)
                self._countdowns[key][0] = self._thresholds.samples // 4 << min(self._generation, 20)
            self._code.place_probes_again()

    def _first_step(self, step: Step) -> Step:
        unit, vm = self._units.get(_ENTRY), self._code.vm
        if unit is None or not self._fits(unit):
            return self._counted(_ENTRY, None, step)
        run = unit.run
        if not unit.is_entry:
            return lambda f: run(f) if vm.fused_depth > 0 else step(f)
        if unit.takes_tuple:
            self._code.call, self._code.apply = unit.spreading(), run
        else:
            self._code.call, self._code.apply = run, entries.apply_by_call(run)
        return step

    def _loop_step(self, operation: Operation, step: Step) -> Step:
        unit, vm = self._units.get(operation.index), self._code.vm
        if unit is None or not self._fits(unit):
            return self._counted(operation.index, operation, step)
        run, iterator, scratch, top = unit.run, unit.iterator, operation.scratch, operation.other
        if isinstance(operation.repeats, ast.Repeat):

            def after_until(f: Frame) -> int:
                following = step(f)
                is_current = self._units.get(operation.index) is unit and self._fits(unit)
                enters = following == top <= operation.index and vm.fused_depth > 0 and is_current
                return run(f) if enters else following

            return after_until
        if isinstance(operation.repeats, ast.For):
            return lambda f: run(f) if type(f[scratch]) is iterator and vm.fused_depth > 0 else step(f)
        return lambda f: run(f) if vm.fused_depth > 0 else step(f)

    def _counted(self, key: int, start: Operation | None, step: Step) -> Step:
        thresholds = self._thresholds
        first = thresholds.samples if self.profile else thresholds.warm if self._hints else thresholds.hinted
        countdown = self._countdowns.setdefault(key, [first])

        def counted(f: Frame) -> int:
            countdown[0] -= 1
            if countdown[0] < 0:
                return self._on_hot(f, key, start, step)
            return step(f)

        return counted

    def _on_hot(self, f: Frame, key: int, start: Operation | None, step: Step) -> int:
        code = self._code
        with code.vm.probes.lock:
            if self._key is None or code.vm.fused_depth < 0:
                self._countdowns[key][0] = self._thresholds.samples
            elif self._hints is not None or self._read_hints(key):
                self._advance(f, key, start)
                code.place_probes_again()
        return step(f)

    def _read_hints(self, key: int) -> bool:
        """Says whether there is more to do now."""
        from interp.engine.hints import Hints

        hints = self._hints = Hints(self._code)
        due = set() if hints.is_repeated else {_ENTRY} & hints.hot or hints.hot
        for each, countdown in self._countdowns.items():
            if each not in due:
                countdown[0] += self._thresholds.warm - self._thresholds.hinted
        return self._countdowns[key][0] < 0

    def _advance(self, f: Frame, key: int, start: Operation | None) -> None:
        """Begins to profile, or fuses if there is a profile."""
        from interp.engine.fusing import stored_profiles  # short programs never get here
        from interp.engine.fusing.profile import Profile

        assert self._hints is not None
        code, hints, samples = self._code, self._hints, self._thresholds.samples
        if self.profile is None:
            self.profile, self._deopts = Profile(code), hints.deopts or [0] * len(code.operations)
            if hints.profile is not None:
                stored_profiles.unpack(self.profile, hints.profile)
            if samples and key not in hints.hot:
                for countdown in self._countdowns.values():
                    countdown[0] = max(countdown[0], samples)
                return
        if key != _ENTRY and self._is_often_called():
            # The loop is short, and warm because the function is. One unit will do for both.
            self._countdowns[key][0] = self._thresholds.warm
            key, start = _ENTRY, None
        self._fuse(f, key, start)

    def _is_often_called(self) -> bool:
        """And yet to be fused."""
        countdown = self._countdowns.get(_ENTRY)
        if countdown is None or _ENTRY in self._units:
            return False
        return 0 <= countdown[0] <= self._thresholds.warm - _SEVERAL_CALLS

    def _fuse(self, f: Frame, key: int, start: Operation | None) -> None:
        from interp.engine.fusing.statements import Plan
        from interp.engine.fusing.units import Unit

        profile, hints, fit = self.profile, self._hints, self._key
        assert profile is not None and hints is not None and fit is not None
        self._countdowns[key][0] = max(self._thresholds.warm, 50)  # for when the probes change
        if start is not None and isinstance(start.node, ast.For):
            profile.iterators[start.node] = type(f[start.scratch])
        if key in self._units:
            self._units[key].set_stale(True)
        plan = Plan(*fit, self._deopts, not self._thresholds.samples)
        try:
            self._units[key] = Unit(
                self._code, profile, plan, start, self._missed, self._resume, hints.compile
            )
        except (SyntaxError, RecursionError) as error:
            if not any(words in str(error) for words in _TOO_DEEP):
                raise
            self._units.pop(key, None)
            self._countdowns[key][0] = 1 << 62
            return
        if hints.note_hot(key):
            self._update_hints()

    def _update_hints(self) -> None:
        from interp.engine.fusing import stored_profiles

        if self._hints is not None and self._hints.are_kept and self.profile is not None:
            self._hints.update(stored_profiles.pack(self.profile), self._deopts)

    def _resume(self, f: Frame, index: int) -> int:
        """Runs an operation on its closure. Its step might lead straight back into the unit."""
        if self._key is None:  # perhaps suspended until its next call, which a long loop must not wait for
            self._code.vm.probes.refresh([self._code])
        return self._inner[index](f)

    def _missed(self, unit: Unit, index: int) -> None:
        assert self.profile is not None
        self.profile.resample(index)
        if unit not in self._units.values():
            return
        unit.misses[index] = unit.misses.get(index, 0) + 1
        total = sum(unit.misses.values())
        if total == _NOTABLE_MISSES:
            self._update_hints()
        if total <= (self._thresholds.misses * (len(unit.written) + 4) + 1) << min(self._generation // 2, 20):
            return
        for each, misses in unit.misses.items():
            self._deopts[each] += each in unit.written and 4 * misses >= total
        self._invalidate([key for key, known in self._units.items() if known is unit])
        unit.misses.clear()
