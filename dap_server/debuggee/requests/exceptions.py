"""Exception filters, and the details of an error."""

from __future__ import annotations

from itertools import islice
from typing import Final

from dap_server.debuggee.handlers import Context, Dispatch, Handler, Request
from dap_server.wire.arguments import Arguments, RequestError
from dap_server.wire.framing import Json
from interp.debugger.breakpoints.exceptions import DEFAULT_FILTER
from interp.debugger.inspection.error_info import place_of
from interp.runtime.values import type_name

# Editors show this as the error's title.
_KINDS: Final = {
    "uncaught": "uncaught error",
    "pcall": "error under pcall",
    "xpcall": "error under xpcall",
    "coroutine": "error in a coroutine",
}
_MAX_TRACE_FRAMES: Final = 20
_FILTERS: Final = {
    "uncaught": ("Uncaught errors", "Errors that nothing will catch"),
    "pcall": ("Errors under pcall", "Errors that pcall, load or the collector will catch"),
    "xpcall": ("Errors under xpcall", "Errors that xpcall will catch, before its handler runs"),
    "coroutine": ("Errors in coroutines", "Errors that end a coroutine"),
}
_CAPABILITIES: Final = {
    "supportsExceptionFilterOptions": True,
    "exceptionBreakpointFilters": [
        {
            "filter": name,
            "label": label,
            "description": description,
            "default": name == DEFAULT_FILTER,
            "supportsCondition": True,
            "conditionDescription": "A Lua expression, in which `error` is the error value",
        }
        for name, (label, description) in _FILTERS.items()
    ],
}


def set_exception_breakpoints(context: Context, request: Request) -> Json:
    options = [Arguments(each) for each in request.each("filterOptions", dict)]
    wanted = [(name, "") for name in request.each("filters", str)]
    wanted += [(each.required("filterId", str), each.get("condition", "").strip()) for each in options]
    context.debugger.breakpoints.exceptions.filters = {
        name: condition for name, condition in wanted if name in _FILTERS
    }
    return {"breakpoints": [_filter_json(name) for name, _ in wanted]}


def _filter_json(name: str) -> Json:
    if name in _FILTERS:
        return {"verified": True}
    return {"verified": False, "message": f"There is no exception filter '{name}'"}


def exception_info(context: Context, request: Request) -> Json:
    stop, display = context.debugger.current_stop(), context.debugger.display
    raised = stop.raised
    if context.objects.requested_thread(request) is not stop.thread or raised is None:
        raise RequestError("This thread is not stopped at an error")
    message = raised.message(display)
    headline = stop.description if stop.reason == "exception" else message
    facts = f"level: {raised.level}\nblamed: {raised.blamed}\ncaught by: {raised.caught_by}"
    entries = islice(stop.stack(stop.thread), _MAX_TRACE_FRAMES)
    trace = "\n".join(f"{e.name} at {place_of(e.frame)}" if e.code else e.name for e in entries)
    return {
        "exceptionId": _KINDS[raised.filters[0]],
        "description": f"{headline}\n{display.text(facts)}",
        "breakMode": "unhandled" if "uncaught" in raised.filters else "always",
        "details": {
            "message": message,
            "typeName": type_name(raised.error.value),
            "stackTrace": display.text(trace),
        },
    }


HANDLERS = {
    "setExceptionBreakpoints": Handler(set_exception_breakpoints, Dispatch.IMMEDIATE, _CAPABILITIES),
    "exceptionInfo": Handler(exception_info, Dispatch.STOPPED, {"supportsExceptionInfoRequest": True}),
}
