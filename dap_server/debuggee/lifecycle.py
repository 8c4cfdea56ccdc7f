"""A session's start and end. The program runs after `launch` or `attach`, and `configurationDone`."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from dap_server.debuggee.handlers import Context, Dispatch, Handler, Request
from dap_server.debuggee.targets.target import AuthenticationError, Target
from dap_server.wire.arguments import RequestError
from dap_server.wire.framing import Json


class Lifecycle:
    """The session's state, and the only requests that change it. `handlers` has these and the `others`."""

    def __init__(
        self,
        target: Target,
        others: Mapping[str, Handler],
        cancel_request: Callable[[int], None],
        cancel_progress: Callable[[str], None],
    ) -> None:
        self._target, self._cancel_request, self._cancel_progress = target, cancel_request, cancel_progress
        self.initialized = self.ended = False
        self._configured = self._has_program = False
        self.handlers = {
            **others,
            "initialize": Handler(self._initialize, Dispatch.IMMEDIATE),
            "launch": Handler(self._launch_or_attach, Dispatch.IMMEDIATE),
            "attach": Handler(self._launch_or_attach, Dispatch.IMMEDIATE),
            "configurationDone": Handler(
                self._configuration_done, Dispatch.IMMEDIATE, {"supportsConfigurationDoneRequest": True}
            ),
            "disconnect": Handler(
                self._disconnect, Dispatch.IMMEDIATE, {"supportTerminateDebuggee": True}, interrupts=True
            ),
            "terminate": Handler(
                self._terminate, Dispatch.IMMEDIATE, {"supportsTerminateRequest": True}, interrupts=True
            ),
            "cancel": Handler(self._cancel, Dispatch.IMMEDIATE, {"supportsCancelRequest": True}),
        }

    def _initialize(self, context: Context, request: Request) -> Json:
        if self.initialized:
            raise RequestError("The session is already initialized")
        context.conventions.update(request)
        self.initialized = True
        if not self._target.needs_token:
            request.after_response.append(lambda: context.events.send("initialized"))
        offers = (each.capabilities_for(context.conventions) for each in self.handlers.values())
        return {name: value for offer in offers for name, value in offer.items()}

    def _launch_or_attach(self, context: Context, request: Request) -> None:
        if self._has_program:
            raise RequestError("The session already has a program")
        needed_token = self._target.needs_token
        try:
            if request.command == "launch":
                self._target.launch(request, context.debugger, context.events, context.conventions)
            else:
                self._target.attach(request, context.debugger, context.events)
        except AuthenticationError:
            self.ended = True  # one guess for each connection
            raise
        if needed_token:  # only now may the client send its breakpoints
            request.after_response.append(lambda: context.events.send("initialized"))
        self._has_program = True
        if self._configured:
            request.after_response.append(self._target.start)

    def _configuration_done(self, context: Context, request: Request) -> None:
        if self._has_program and not self._configured:
            request.after_response.append(self._target.start)
        self._configured = True

    def _disconnect(self, context: Context, request: Request) -> None:
        terminate = request.optional("terminateDebuggee", bool)
        if self._has_program and terminate:  # the process may be gone before a later answer
            request.after_response.append(lambda: self._target.disconnect(True))
        elif self._has_program:
            self._target.disconnect(terminate)
        self.ended = True

    def _terminate(self, context: Context, request: Request) -> None:
        if not self._has_program:
            raise RequestError("There is no program to terminate")
        request.after_response.append(self._target.terminate)

    def _cancel(self, context: Context, request: Request) -> None:
        if (seq := request.optional("requestId", int)) is not None:
            request.after_response.append(lambda: self._cancel_request(seq))
        if (progress := request.optional("progressId", str)) is not None:
            request.after_response.append(lambda: self._cancel_progress(progress))
