"""The editor's thread ids, which are unique in a host. A state's session numbers only its own coroutines."""

from __future__ import annotations

from itertools import count

from dap_server.debuggee.hosts.state import State
from dap_server.debuggee.protocol.objects import MAIN_THREAD_ID
from dap_server.wire.framing import Json


class ThreadIds:
    def __init__(self) -> None:
        self._unused = count(MAIN_THREAD_ID)
        self._ids: dict[State, dict[int, int]] = {}
        self.owners: dict[int, tuple[State, int]] = {}  # each id's state, and what that one calls it

    def of(self, state: State, own: int = MAIN_THREAD_ID) -> int:
        ids = self._ids.setdefault(state, {})
        if own not in ids:
            ids[own] = next(self._unused)
            self.owners[ids[own]] = state, own
        return ids[own]

    def forget(self, state: State) -> None:
        for each in self._ids.pop(state, {}).values():
            del self.owners[each]

    def listed(self, state: State, name: str) -> list[Json]:
        """While it runs, its coroutines come and go too quickly to list."""
        prefix = "" if state.is_main else f"{name}: "
        coroutines = state.coroutines.items() if state.is_stopped else ()
        return [
            {"id": self.of(state), "name": name},
            *[{"id": self.of(state, own), "name": prefix + each} for own, each in coroutines],
        ]
