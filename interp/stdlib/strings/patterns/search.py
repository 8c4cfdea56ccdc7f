"""`string.find`, `match` and `gmatch`."""

from __future__ import annotations

from collections.abc import Callable

from interp.runtime.machine import Machine
from interp.runtime.values import MISSING, Builtin, Results, Value
from interp.stdlib.c_integers import position_reader
from interp.stdlib.strings.cache import ParseCache
from interp.stdlib.strings.patterns.pattern import Pattern


class _Progress:
    """How far a `gmatch` has got. This is state of the program, which a debugger may have to put back."""

    __slots__ = ("span",)
    span: tuple[int, int] | None  # of the last match


def search_functions(vm: Machine, patterns: ParseCache[Pattern]) -> dict[str, Callable[..., Results]]:
    check, traits = vm.check, vm.dialect.strings
    clamps, gmatch_takes_a_start = traits.search_start_is_clamped, traits.gmatch_takes_a_start

    position, known = position_reader(vm), patterns.get

    def offset(init: Value, size: int) -> int:
        """Where a search starts, counted from 0. It may be past the end."""
        start = position(init, 3, 1)
        if start <= 0:
            return max(size + start, 0) if start else 0
        return min(start - 1, size) if clamps else start - 1

    def find(
        s: Value = MISSING, source: Value = MISSING, init: Value = None, plain: Value = None, *_: Value
    ) -> Results:
        if s.__class__ is not str or source.__class__ is not str:
            s, source = check.string(s, 1), check.string(source, 2)
        if init is None:
            at = 0
        elif init.__class__ is int and init > 0 and init <= len(s):
            at = init - 1
        elif init.__class__ is float and init > 0.0 and init <= len(s) and init.is_integer():
            at = int(init) - 1
        elif (at := offset(init, len(s))) > len(s):
            return None
        if plain is None or plain is False:
            pattern = known(source) or patterns[source]
            source = pattern.needle
            if source is None:
                try:
                    if pattern.single is not None and s[at] in pattern.single:
                        at += 1
                        return at, at
                    if pattern.openers is not None and s[at] not in pattern.openers:
                        return None
                except IndexError:  # either kind needs a character
                    return None
                search = pattern.search  # CPython is slow to call an attribute that is no method
                found = search(s, at)
                if found is None:
                    return None
                start, end = found.span()
                if not pattern.captures:
                    return start + 1, end
                values = pattern.values(found)
                return (start + 1, end, values) if pattern.captures == 1 else (start + 1, end, *values)
        at = s.find(source, at)
        return None if at < 0 else (at + 1, at + len(source))

    def match(s: Value = MISSING, source: Value = MISSING, init: Value = None, *_: Value) -> Results:
        if s.__class__ is not str or source.__class__ is not str:
            s, source = check.string(s, 1), check.string(source, 2)
        if init is None:
            at = 0
        elif init.__class__ is int and init > 0 and init <= len(s):
            at = init - 1
        elif init.__class__ is float and init > 0.0 and init <= len(s) and init.is_integer():
            at = int(init) - 1
        elif (at := offset(init, len(s))) > len(s):
            return None
        pattern = known(source) or patterns[source]
        if pattern.openers is not None and s[at : at + 1] not in pattern.openers:
            return None
        search, values = pattern.search, pattern.values
        found = search(s, at)
        return None if found is None else values(found)

    def gmatch(s: Value = MISSING, source: Value = MISSING, init: Value = None, *_: Value) -> Results:
        if s.__class__ is not str or source.__class__ is not str:
            s, source = check.string(s, 1), check.string(source, 2)
        at = offset(init, len(s)) if init is not None and gmatch_takes_a_start else 0
        unanchored = "%" + source if source[:1] == "^" else source
        pattern = known(unanchored) or patterns[unanchored]
        values, matches_empty = pattern.values, pattern.matches_empty
        progress = _Progress()
        progress.span = None

        def step(*_: Value) -> Results:
            span, search = progress.span, pattern.search
            if span is None:
                found = search(s, at) if at <= len(s) else None
            elif matches_empty:
                found = pattern.following(s, span[0], span[1])
            else:
                found = search(s, span[1])
            if found is None:
                return ()
            if vm.writable is None:
                vm.store(progress, "span", found.span())
            else:
                progress.span = found.span()
            return values(found)

        return Builtin(vm.natives, "gmatch iterator", step, (s, source))

    return {"find": find, "match": match, "gmatch": gmatch}
