"""Exception filters, and the details of an error."""

from __future__ import annotations

from itertools import islice
from typing import Final

from dap_server.debuggee.handlers import Context, Dispatch, Handler, Request
from dap_server.wire.arguments import Arguments, RequestError
from dap_server.wire.conventions import ClientConventions
from dap_server.wire.framing import Json
from interp.debugger.breakpoints.conditions import Trigger
from interp.debugger.breakpoints.exceptions import HOSTED_FILTERS
from interp.debugger.debugger import Debugger
from interp.debugger.errors import DebuggerError
from interp.debugger.inspection.error_info import place_of
from interp.dialects import VERSIONS, get_dialect
from interp.runtime.values import type_name

# Editors show this as the error's title.
_KINDS: Final = {
    "uncaught": "uncaught error",
    "pcall": "error under pcall",
    "xpcall": "error under xpcall",
    "coroutine": "error in a coroutine",
}
_MAX_TRACE_FRAMES: Final = 20
# Each filter's label and description, by language.
_FILTERS: Final = {
    "uncaught": {
        "en": ("Uncaught errors", "Errors that nothing will catch"),
        "zh": ("未捕获的错误", "不会被任何代码捕获的错误"),
    },
    "escaping": {
        "en": ("Errors that leave my code", "Errors that a test runner, a framework or the host will catch"),
        "zh": ("离开我的代码的错误", "将被测试运行器、框架或宿主捕获的错误"),
    },
    "pcall": {
        "en": ("Errors under pcall", "Errors that pcall, load or the collector will catch"),
        "zh": ("pcall 中的错误", "将被 pcall、load 或垃圾回收器捕获的错误"),
    },
    "xpcall": {
        "en": ("Errors under xpcall", "Errors that xpcall will catch, before its handler runs"),
        "zh": ("xpcall 中的错误", "将被 xpcall 捕获的错误，在其处理函数运行之前暂停"),
    },
    "coroutine": {
        "en": ("Errors in coroutines", "Errors that end a coroutine"),
        "zh": ("协程中的错误", "导致协程结束的错误"),
    },
}
_CONDITION: Final = {
    "en": "A Lua expression, in which `error` is the error value",
    "zh": "一个 Lua 表达式，其中 `error` 是错误值",
}


def _capabilities(client: ClientConventions) -> Json:
    language = client.language if client.language in _CONDITION else "en"
    filters = []
    for name, texts in _FILTERS.items():
        label, description = texts[language]
        filters.append(
            {
                "filter": name,
                "label": label,
                "description": description,
                "default": name in HOSTED_FILTERS,
                "supportsCondition": True,
                "conditionDescription": _CONDITION[language],
            }
        )
    return {"supportsExceptionFilterOptions": True, "exceptionBreakpointFilters": filters}


def set_exception_breakpoints(context: Context, request: Request) -> Json:
    options = [Arguments(each) for each in request.each("filterOptions", dict)]
    wanted = [(name, "") for name in request.each("filters", str)]
    wanted += [(each.required("filterId", str), each.get("condition", "").strip()) for each in options]
    problems = [_problem(context.debugger, name, condition) for name, condition in wanted]
    context.debugger.breakpoints.exceptions.filters = dict(
        each for each, problem in zip(wanted, problems, strict=True) if problem is None
    )
    return {"breakpoints": [{"verified": False, "message": p} if p else {"verified": True} for p in problems]}


def _problem(debugger: Debugger, name: str, condition: str) -> str | None:
    """Before there is a program, a condition need only suit some version of Lua."""
    if name not in _FILTERS:
        return f"There is no exception filter '{name}'"
    problem = None
    for dialect in [debugger.vm.dialect] if debugger.attached else map(get_dialect, VERSIONS):
        try:
            Trigger(condition).compile(dialect)
        except DebuggerError as error:
            problem = str(error)
        else:
            return None
    return problem


def exception_info(context: Context, request: Request) -> Json:
    stop, display = context.debugger.current_stop(), context.debugger.display
    raised = stop.raised
    if context.objects.requested_thread(request) is not stop.thread or raised is None:
        raise RequestError("This thread is not stopped at an error")
    message = context.debugger.breakpoints.exceptions.message(raised)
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
    "setExceptionBreakpoints": Handler(set_exception_breakpoints, Dispatch.IMMEDIATE, _capabilities),
    "exceptionInfo": Handler(exception_info, Dispatch.STOPPED, {"supportsExceptionInfoRequest": True}),
}
