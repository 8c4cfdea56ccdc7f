"""The editor's breakpoints, in each of a host's states.

A debugger with no machine holds the originals, and gives them their ids. Each state's debugger has copies.
A data breakpoint has none, since its variable is in one state.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from dap_server.debuggee.hosts.state import State
from dap_server.wire.framing import Json
from interp.debugger.breakpoints.base import Breakpoint
from interp.debugger.breakpoints.lines import LineBreakpoint, identity_of
from interp.debugger.breakpoints.table import BreakpointTable
from interp.debugger.sources.source import Source


def copy_all(originals: BreakpointTable, state: State) -> None:
    for where, _ in originals.lines.sets():
        copy_lines(originals, state, where)
    copy_functions(originals, state)
    copy_filters(originals, state)


def copy_lines(originals: BreakpointTable, state: State, where: str | Source) -> None:
    key = identity_of(where)
    found = next((each for place, each in originals.lines.sets() if identity_of(place) == key), ())
    copies = [each.copy() for each in found]
    state.debugger.set_breakpoints(where, copies)
    _note(state, copies)


def copy_functions(originals: BreakpointTable, state: State) -> None:
    copies = [each.copy() for each in originals.functions.all]
    state.debugger.breakpoints.functions.replace(copies)
    _note(state, copies)


def copy_filters(originals: BreakpointTable, state: State) -> None:
    state.debugger.breakpoints.exceptions.filters = originals.exceptions.filters


def _note(state: State, copies: Sequence[Breakpoint]) -> None:
    state.copies.update({each.id: each for each in copies})


def best_informed(states: Iterable[State], known: Json) -> Json:
    """A breakpoint shows as bound if any state has bound it in loaded code, and else with its problem."""
    copies = [(copy, state) for state in states if (copy := state.copies.get(known.get("id", 0))) is not None]
    if not copies:
        return known
    copy, state = max(copies, key=lambda pair: _rank(pair[0]))
    return state.context.objects.breakpoint_json(copy)


def _rank(copy: Breakpoint) -> tuple[bool, bool, bool]:
    is_loaded = isinstance(copy, LineBreakpoint) and copy.is_loaded
    return is_loaded and copy.problem is None, is_loaded, copy.problem is not None
