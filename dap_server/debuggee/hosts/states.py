"""The states that one editor debugs, and all that they say to it.

Each stops and runs by itself. Of the two locks, `changing` is taken before any machine's, and `_sending`
after, since a debugger reports while it holds its machine's.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count
from threading import RLock
from typing import Final

from dap_server.debuggee.handlers import Context
from dap_server.debuggee.hosts.breakpoints import best_informed, copy_all
from dap_server.debuggee.hosts.state import State
from dap_server.debuggee.hosts.threads import ThreadIds
from dap_server.debuggee.protocol.objects import MAIN_THREAD_ID
from dap_server.wire.framing import Json, event_json
from dap_server.wire.launch_options import DebugOptions
from interp.debugger.debugger import Debugger
from interp.dialects import Dialect
from interp.runtime.machine import Machine

_MOVES: Final = frozenset(
    {"continue", "next", "stepIn", "stepOut", "stepBack", "reverseContinue", "goto", "restartFrame"}
)


class States:
    front: Context  # of the session that has no machine
    _options: DebugOptions

    def __init__(self, send: Callable[[Json], None], dialect: Dialect) -> None:
        self.send, self.dialect = send, dialect
        self.prepare: Callable[[Debugger], None] = lambda debugger: None  # each, before it has a machine
        self.changing, self._sending = RLock(), RLock()
        self._open: dict[Machine, State] = {}
        self._numbers, self._ids = count(1), ThreadIds()
        self._sources: set[object] = set()  # that the editor has heard of
        self.is_attached = False
        self.stops_on_entry = self.pauses_next = False  # each holds until a state has stopped
        self.focus: State | None = None  # that last stopped, or that the user last looked into
        self.awaited: dict[tuple[State, int], Callable[[Json], None]] = {}  # responses that are for us

    def configure(self, options: DebugOptions) -> None:
        self._options = options
        self.prepare(self.front.debugger)
        options.describe_sources(self.front.debugger)
        self.front.debugger.breakpoints.expect(self.dialect)

    def all(self) -> list[State]:
        return list(self._open.values())

    def of(self, vm: Machine) -> State | None:
        return self._open.get(vm)

    # Coming and going

    def add_all(self, machines: Sequence[Machine], main: Machine | None) -> None:
        with self.changing:
            self.is_attached = True
            for vm in list(machines):
                self.add(vm, vm is main)

    def add(self, vm: Machine, is_main: bool, flush_output: Callable[[], None] | None = None) -> None:
        with self.changing:
            if vm in self._open or not self.is_attached:
                return
            flush, originals = flush_output or (lambda: vm.host.stdout.flush()), self.front.debugger
            state = State(next(self._numbers), vm, is_main, self.front, self._pass_on, flush)
            with self._sending:
                self._open[vm] = state
                self.send(event_json("thread", {"reason": "started", "threadId": self._ids.of(state)}))
            originals.breakpoints.follow_edits()
            self.prepare(state.debugger)
            self._options.attach(state.debugger, vm)
            copy_all(originals.breakpoints, state)
            if self.pauses_next:
                state.debugger.pause()

    def remove(self, vm: Machine) -> None:
        with self.changing, self._sending:
            if (state := self._open.pop(vm, None)) is None:
                return
            for own in (*state.coroutines, MAIN_THREAD_ID):
                self.send(event_json("thread", {"reason": "exited", "threadId": self._ids.of(state, own)}))
            self._ids.forget(state)
            self.focus = None if self.focus is state else self.focus
        state.debugger.detach()

    def remove_all(self) -> None:
        with self.changing:
            self.is_attached, states, self._open = False, self.all(), {}
        for state in states:
            state.session.cancel_live()
            state.debugger.detach()

    # Threads

    def threads(self) -> list[Json]:
        names = {state: state.name for state in self.all()}
        with self._sending:
            return [
                each for state in names if self.of(state.vm) for each in self._ids.listed(state, names[state])
            ]

    def owner_of_thread(self, number: int) -> tuple[State, int] | None:
        return self._ids.owners.get(number)

    # What a state's session says

    def _pass_on(self, state: State, message: Json) -> None:
        if receive := self.awaited.pop((state, message.get("request_seq", 0)), None):
            receive(message)
        elif message["type"] == "response":
            self._respond(state, message)
        elif self.of(state.vm) is state:
            self._announce(state, message["event"], message.get("body", {}))

    def _respond(self, state: State, response: Json) -> None:
        command, body = response["command"], response.get("body", {})
        if body.get("dataId"):
            body["dataId"] = f"{state.number}/{body['dataId']}"
        with self._sending:
            is_alone = len(self._open) == 1
            if "allThreadsContinued" in body:
                body["allThreadsContinued"] = is_alone
            self.send(response)
            if command in _MOVES and response["success"] and not is_alone:
                self._tell_continued(state)

    def _tell_continued(self, state: State) -> None:
        for own in (MAIN_THREAD_ID, *state.coroutines) if self.of(state.vm) else ():
            body = {"threadId": self._ids.of(state, own), "allThreadsContinued": False}
            self.send(event_json("continued", body))

    def _announce(self, state: State, event: str, body: Json) -> None:
        if event == "breakpoint":
            body["breakpoint"] = best_informed(self.all(), body["breakpoint"])
        elif event == "stopped":
            state.note_coroutines()
            self.focus, self.pauses_next = state, False
            self.stops_on_entry &= body["reason"] != "entry"
        elif event == "loadedSource" and not self._note_source(state, body["source"]):
            return
        with self._sending:
            if event == "continued" and len(self._open) > 1:
                self._tell_continued(state)
                return
            if "threadId" in body:
                body["threadId"] = self._ids.of(state, body["threadId"])
            if event == "stopped":
                body["allThreadsStopped"] = all(each.is_stopped for each in self.all())
            self.send(event_json(event, body))

    def _note_source(self, state: State, source: Json) -> bool:
        """Says whether it is news to the editor."""
        debugger, path = state.debugger, self.front.conventions.path_in(source.get("path", ""))
        debugger.breakpoints.functions.look_for_builtins()
        if self.stops_on_entry and any(map(debugger.sources.is_own, debugger.sources.loaded()[-1:])):
            self.stops_on_entry = False
            debugger.pause_in_users_code()
        key = path or source["sourceReference"]
        is_new = key not in self._sources
        self._sources.add(key)
        return is_new
