"""Continue, step and pause. The program moves only once the response has been sent."""

from __future__ import annotations

from functools import partial

from dap_server.debuggee.handlers import Context, Dispatch, Handler, Request
from dap_server.wire.arguments import RequestError
from dap_server.wire.framing import Json
from interp.debugger.control.jumps import calls_ahead
from interp.debugger.control.stepping import StepKind


def continue_(context: Context, request: Request) -> Json:
    context.debugger.resume()
    return {"allThreadsContinued": True}


def step(kind: StepKind, context: Context, request: Request) -> None:
    context.debugger.step(kind, context.objects.requested_thread(request))


def step_in(context: Context, request: Request) -> None:
    number, stop = request.optional("targetId", int), context.debugger.current_stop()
    if number is None:
        step(StepKind.IN, context, request)
        return
    calls = calls_ahead(stop) if context.objects.requested_thread(request) is stop.thread else []
    if not 1 <= number <= len(calls):
        raise RequestError(f"There is no step-in target {number}")
    context.debugger.step_into(calls[number - 1])


def pause(context: Context, request: Request) -> None:
    if not context.debugger.attached:
        raise RequestError("No program is being debugged")
    request.after_response.append(context.debugger.pause)


HANDLERS = {
    "continue": Handler(continue_, Dispatch.STOPPED),
    "stepIn": Handler(step_in, Dispatch.STOPPED),
    "next": Handler(partial(step, StepKind.OVER), Dispatch.STOPPED),
    "stepOut": Handler(partial(step, StepKind.OUT), Dispatch.STOPPED),
    "pause": Handler(pause, Dispatch.QUEUED, interrupts=True),
}
