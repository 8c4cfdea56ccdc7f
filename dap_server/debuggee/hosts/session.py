"""An editor's conversation with a host. A request about one state goes to that state's session."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from threading import Lock
from typing import Final

from dap_server.debuggee.handlers import Context, Dispatch, Request
from dap_server.debuggee.hosts.breakpoints import best_informed, copy_filters, copy_functions, copy_lines
from dap_server.debuggee.hosts.state import State
from dap_server.debuggee.hosts.states import States
from dap_server.debuggee.protocol.objects import MAIN_THREAD_ID
from dap_server.debuggee.requests import HANDLERS
from dap_server.debuggee.session import Session
from dap_server.debuggee.targets.target import Target
from dap_server.wire.arguments import Arguments, RequestError
from dap_server.wire.framing import Json, error_response_json, response_json

_SETTERS: Final = ("setBreakpoints", "setFunctionBreakpoints", "setExceptionBreakpoints")
_ABOUT_ALL: Final = (*_SETTERS, "threads", "loadedSources", "moonstep/saveRecording")
_CLOSED: Final = {"verified": False, "message": "This variable's Lua state is not open"}


class HostSession(Session):
    """It has no machine itself, and answers what concerns all states or none."""

    def __init__(self, states: States, target: Target) -> None:
        self._states = states
        own: dict[str, Callable[[Context, Request], Json | None]] = {
            **dict.fromkeys(_SETTERS, self._set_in_all),
            "threads": self._threads,
            "loadedSources": self._loaded_sources,
            "pause": self._pause_next,
        }
        handlers = {name: replace(HANDLERS[name], run=own[name], dispatch=Dispatch.IMMEDIATE) for name in own}
        super().__init__(states.send, {**HANDLERS, **handlers}, target)
        states.front = self.context

    def dispatch(self, message: Json) -> None:
        command, arguments = str(message.get("command")), message.get("arguments") or {}
        is_for_one = command in HANDLERS and command not in _ABOUT_ALL and isinstance(arguments, dict)
        try:
            if is_for_one and command == "setDataBreakpoints" and self._states.is_attached:
                self._set_data_breakpoints(message["seq"], Arguments(arguments))
            elif is_for_one and (state := self._addressed(arguments)) is not None:
                state.session.dispatch(message)
            else:
                super().dispatch(message)
        except RequestError as error:
            self._states.send(error_response_json(message["seq"], command, str(error)))

    def cancel(self, seq: int) -> None:
        for state in self._states.all():
            state.session.cancel(seq)

    def cancel_progress(self, progress: str) -> None:
        for state in self._states.all():
            state.session.cancel_progress(progress)

    def _addressed(self, arguments: Json) -> State | None:
        """Puts the state's own thread id in place of the editor's."""
        given, states = Arguments(arguments), self._states.all()
        if not states:
            return None
        if (thread := given.optional("threadId", int)) is not None:
            if (owner := self._states.owner_of_thread(thread)) is None:
                raise RequestError(f"There is no thread {thread}")
            arguments["threadId"] = owner[1]
            return owner[0]
        frame, reference = given.get("frameId", 0), given.get("variablesReference", 0)
        for state in states:
            handles = state.context.handles
            if reference in handles.variables if reference else frame in handles.frames:
                self._states.focus = state
                return state
        return max(states, key=lambda each: (each.is_stopped, each.is_stopped and each is self._states.focus))

    def _threads(self, context: Context, request: Request) -> Json:
        # An editor can pause only a thread that it knows.
        return {"threads": self._states.threads() or [{"id": MAIN_THREAD_ID, "name": "host (no Lua state)"}]}

    def _pause_next(self, context: Context, request: Request) -> None:
        if not self._states.is_attached:
            raise RequestError("No program is being debugged")
        request.after_response.append(self._pause_any)

    def _pause_any(self) -> None:
        with self._states.changing:
            self._states.pauses_next = True
            for state in self._states.all():  # one that has opened this moment
                state.debugger.pause()

    def _loaded_sources(self, context: Context, request: Request) -> Json:
        found = {
            each.key or each.identity: state.context.objects.source_json(each)
            for state in self._states.all()
            for each in state.debugger.sources.loaded()
        }
        return {"sources": list(found.values())}

    def _set_in_all(self, context: Context, request: Request) -> Json:
        originals = context.debugger.breakpoints
        with self._states.changing:
            body, states = HANDLERS[request.command].run(context, request) or {}, self._states.all()
            for state in states:
                if request.command == "setFunctionBreakpoints":
                    copy_functions(originals, state)
                elif request.command == "setExceptionBreakpoints":
                    copy_filters(originals, state)
                elif (where := context.objects.requested_source(request)) is not None:
                    copy_lines(originals, state, where)
        return {"breakpoints": [best_informed(states, each) for each in body["breakpoints"]]}

    def _set_data_breakpoints(self, seq: int, request: Arguments) -> None:
        """Each state gets its share, which may be none. The answer waits for them all."""
        wanted, states = request.each("breakpoints", dict), self._states.all()
        ids = [Arguments(each).required("dataId", str).partition("/") for each in wanted]
        answers, failures, lock = [dict(_CLOSED) for _ in wanted], list[Json](), Lock()
        missing = len(states) + 1

        def receive(places: list[int], response: Json) -> None:
            nonlocal missing
            with lock:
                missing -= 1
                if response["success"]:
                    for place, answer in zip(places, response["body"]["breakpoints"], strict=True):
                        answers[place] = answer
                else:
                    failures.append(response)
                if not missing:
                    whole = response_json(seq, "setDataBreakpoints", {"breakpoints": answers})
                    self._states.send(failures[0] if failures else whole)

        for state in states:
            places = [n for n, (owner, _, _) in enumerate(ids) if owner == str(state.number)]
            share = {"breakpoints": [{**wanted[n], "dataId": ids[n][2]} for n in places]}
            self._states.awaited[state, seq] = partial(receive, places)
            state.session.dispatch({"seq": seq, "command": "setDataBreakpoints", "arguments": share})
        receive([], response_json(seq, "setDataBreakpoints", {"breakpoints": []}))
