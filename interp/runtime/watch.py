"""What a machine's probes watch by name, taken together.

A probe that watches every write, or follows every builtin, stops all fusing. One that names what it wants
costs only the code that could concern it, which asks here what to test for.
"""

# No `from __future__ import annotations`: a NamedTuple would compile them, at each start.
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from interp.runtime.table import BooleanKey
from interp.runtime.values import Value

if TYPE_CHECKING:
    from interp.runtime.probes import Probe

ANY: Final[Any] = object()  # among keys or variables: all of them


class Watch(NamedTuple):
    keys: frozenset[Value] = frozenset()  # as Lua values. That True equals 1 costs only a needless report.
    variables: frozenset[str] = frozenset()
    owners: frozenset[int] | None = None  # the ids of the tables and cells that matter; None for all
    builtins: frozenset[str] = frozenset()

    def has_key(self, key: Value) -> bool:
        return key in self.keys or ANY in self.keys

    def has_variable(self, name: str) -> bool:
        return name in self.variables or ANY in self.variables

    def has_owner(self, owner: object) -> bool:
        return self.owners is None or id(owner) in self.owners

    def has_items(self, first: int, last: int) -> bool:
        for key in self.keys:  # noqa: SIM110 - a generator would slow `table.sort` by half
            if key is ANY or (isinstance(key, int) and first <= key <= last):
                return True
        return False


def watch_of(probes: Sequence["Probe"], aliases: Collection[str]) -> Watch:
    """Any of the `aliases` may be another name for the cell of any other."""
    keys = [key.value if type(key) is BooleanKey else key for probe in probes for key in probe.watches_keys]
    variables = frozenset([name for probe in probes for name in probe.watches_variables])
    owners = [probe.watches_owners for probe in probes if probe.watches_keys or probe.watches_variables]
    return Watch(
        frozenset(keys),
        variables if variables.isdisjoint(aliases) else variables.union(aliases),
        frozenset([n for each in owners for n in each or ()]) if owners and None not in owners else None,
        frozenset([name for probe in probes for name in probe.follows_builtins]),
    )
