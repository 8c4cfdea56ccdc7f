"""How anything is called.

    callee.code.call(callee, frame, a, b)        with up to DIRECT_ARGUMENTS arguments
    callee.code.apply(callee, frame, arguments)  with a tuple of any length

`frame` is the caller's. Neither form uses `*arguments` on its way to a Lua function, since on CPython 3.11
that takes C stack, which deep recursion would exhaust.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Final

from interp.runtime.frames import REPLACED, SITE, Frame
from interp.runtime.table import Table
from interp.runtime.values import MISSING, Builtin, Function, Results, Value, Values, as_tuple, is_function

if TYPE_CHECKING:
    from interp.runtime.machine import Machine
    from interp.runtime.probes import Probe

DIRECT_ARGUMENTS: Final = 5


class Code:
    """What the runtime needs to know of the code behind a function."""

    __slots__ = ("__weakref__", "apply", "call", "vm")
    vm: Machine
    call: Callable[..., Results]
    apply: Callable[[Any, Frame, Values], Results]

    def place_probes(self) -> None:
        """Asks the machine's probes what they want to see here."""

    def place_probes_on_entry(self) -> None:
        self.place_probes()

    def line_of(self, site: Any) -> int:
        return -1

    def position(self, site: Any) -> str:
        """The "file:line: " in front of a message, or nothing."""
        return ""

    def operand_name(self, site: Any, index: int) -> tuple[str, str] | None:
        """The kind and name of the variable that an operand came from, such as ("field", "x")."""
        return None

    def callee_name(self, site: Any) -> tuple[str, str] | None:
        return None

    def is_leaving(self, site: Any) -> bool:
        """Whether the site is a tail call, in a dialect where any callee replaces its caller."""
        return False

    def source_size(self) -> int:
        return 0

    def live_values(self, frame: Frame) -> list[Value]:
        """What a frame keeps alive."""
        return []


class Natives(Code):
    """The code of all the builtins of one machine. It gives each call a frame."""

    __slots__ = ("_names", "followers")

    def __init__(self, vm: Machine) -> None:
        self.vm = vm
        self._build((), frozenset())

    def place_probes(self) -> None:
        probes = self.vm.probes
        followers = tuple([probe for probe in probes.all if probe.follows(self)])
        if followers != self.followers or probes.watch.builtins != self._names:
            self._build(followers, probes.watch.builtins)

    def _build(self, followers: tuple[Probe, ...], names: frozenset[str]) -> None:
        """`followers` hear of every builtin. Other probes hear of some that have these names."""
        vm, self.followers, self._names = self.vm, followers, names

        def call(
            builtin: Builtin,
            parent: Frame,
            a: Value = MISSING,
            b: Value = MISSING,
            c: Value = MISSING,
            d: Value = MISSING,
            e: Value = MISSING,
        ) -> Results:
            vm.frame = [builtin, None, parent, parent[3]]
            run = builtin.run
            if b is MISSING:
                return run() if a is MISSING else run(a)
            if c is MISSING:
                return run(a, b)
            if d is MISSING:
                return run(a, b, c)
            return run(a, b, c, d) if e is MISSING else run(a, b, c, d, e)

        def apply(builtin: Builtin, parent: Frame, arguments: Values) -> Results:
            vm.frame = [builtin, None, parent, parent[3]]
            return builtin.run(*arguments)

        def call_with_floats(builtin: Builtin, parent: Frame, *arguments: Value) -> Results:
            vm.frame = [builtin, None, parent, parent[3]]
            run = builtin.run
            results = run(*arguments)
            return as_floats(results) if type(results) is int or type(results) is tuple else results

        def apply_with_floats(builtin: Builtin, parent: Frame, arguments: Values) -> Results:
            vm.frame = [builtin, None, parent, parent[3]]
            results = builtin.run(*arguments)
            return as_floats(results) if type(results) is int or type(results) is tuple else results

        def hearers(builtin: Builtin) -> Sequence[Probe]:
            of_all = self.followers if followers else ()
            if builtin.name not in names:
                return of_all
            return [each for each in vm.probes.all if each in of_all or builtin.name in each.follows_builtins]

        def apply_followed(builtin: Builtin, parent: Frame, arguments: Values) -> Results:
            frame = [builtin, None, parent, parent[3]]
            for probe in hearers(builtin) if names else followers:
                if probe.enabled:
                    vm.frame = frame
                    probe.on_call(frame, arguments)
            vm.frame = frame
            results = builtin.run(*arguments)
            if not vm.dialect.has_integers:
                results = as_floats(results)
            for probe in hearers(builtin) if names else self.followers:
                if probe.enabled:
                    vm.frame = frame
                    probe.on_return(frame, as_tuple(results))
            return results

        unfollowed = apply if vm.dialect.has_integers else apply_with_floats

        def apply_by_name(builtin: Builtin, parent: Frame, arguments: Values) -> Results:
            return (apply_followed if builtin.name in names else unfollowed)(builtin, parent, arguments)

        self.apply = chosen = apply_followed if followers else apply_by_name if names else unfollowed
        if chosen is apply:
            self.call = call
        elif chosen is apply_with_floats:
            self.call = call_with_floats
        else:
            self.call = lambda builtin, parent, *arguments: chosen(builtin, parent, arguments)


def as_floats(results: Results) -> Results:
    """Builtins count in Python's integers, also for a dialect that has none."""
    if type(results) is not tuple:
        return float(results) if type(results) is int else results
    if len(results) == 2:
        a, b = results
        return a + 0.0 if type(a) is int else a, b + 0.0 if type(b) is int else b
    for value in results:
        if type(value) is int:
            return tuple([each + 0.0 if type(each) is int else each for each in results])
    return results


def machine_of(frame: Frame) -> Machine:
    vm: Machine = (frame[0] or frame[2][0]).code.vm
    return vm


def resolve_callee(callee: Value, frame: Frame, arguments: Values) -> tuple[Function | Builtin, Values]:
    """Follows __call to a function, or raises."""
    vm = machine_of(frame)
    value = callee
    for _ in range(vm.dialect.call_chain_limit):
        handler = vm.metafield(value, "__call")
        if handler is None:
            break
        arguments = (value, *arguments)
        if is_function(handler):
            return handler, arguments
        value = handler
    vm.frame = frame
    if vm.dialect.call_chain_limit == 1:
        value = callee
    elif handler is not None:
        raise vm.faults.runtime("'__call' chain too long")
    raise vm.faults.not_callable(value)


class Callables:
    """The `code` of whatever is not a function."""

    __slots__ = ()

    def call(self, callee: Value, parent: Frame, *arguments: Value) -> Results:
        handler = (
            callee.meta.hash.get("__call") if type(callee) is Table and callee.meta is not None else None
        )
        if type(handler) is Function and not handler.code.vm.dialect.counts_extra_arguments:
            return handler.code.apply(handler, parent, (callee, *arguments))
        return self.apply(callee, parent, arguments)

    def apply(self, callee: Value, parent: Frame, arguments: Values) -> Results:
        function, passed = resolve_callee(callee, parent, arguments)
        vm = function.code.vm
        if not vm.dialect.counts_extra_arguments:
            return function.code.apply(function, parent, passed)
        vm.extra_arguments[id(parent)] = len(passed) - len(arguments)
        try:
            return function.code.apply(function, parent, passed)
        finally:
            vm.extra_arguments.pop(id(parent), None)


CALLABLES: Final = Callables()
Table.code = CALLABLES


def apply(callee: Value, parent: Frame, arguments: Values) -> Results:
    return getattr(callee, "code", CALLABLES).apply(callee, parent, arguments)


def tail_call(frame: Frame, site: object, callee: Value, arguments: Values) -> Results:
    """Calls in place of `frame`, in constant space.

    The first of a chain of tail calls becomes a trampoline. The later ones find its marker as their parent,
    and return a new marker, which holds their call, for it to make. No other caller ever sees a marker.
    """
    frame[SITE] = site
    if type(callee) is not Function:
        if type(callee) is not Builtin:
            callee, arguments = resolve_callee(callee, frame, arguments)
        if type(callee) is Builtin:  # as in Lua, it runs on top of its caller
            return callee.code.apply(callee, frame, arguments)
    frame[SITE] = REPLACED
    parent = frame[2]
    if parent[0] is None:
        return [None, parent[1] + 1, parent[2], parent[3], callee, arguments]
    results = callee.code.apply(callee, [None, 1, parent, parent[3]], arguments)
    return bounce(results) if type(results) is list else results


def bounce(results: Results) -> Results:
    """Makes the call that a marker holds, and any that come back from it."""
    while type(results) is list:
        arguments, callee = results.pop(), results.pop()
        results = callee.code.apply(callee, results, arguments)
    return results
