"""Shows how far a search of the past has come."""

from __future__ import annotations

import os

from dap_server.debuggee.protocol.events import Events
from dap_server.wire.conventions import ClientConventions
from dap_server.wire.framing import Json


class ProgressEvents:
    """For the program's thread. Any other may read `shown`."""

    def __init__(self, events: Events, conventions: ClientConventions) -> None:
        self._events, self._conventions = events, conventions
        self.request: int | None = None  # that the search serves
        self.shown: str | None = None  # the id of the progress that is under way
        self._title = ""

    def report(self, title: str, fraction: float) -> None:
        is_new, percentage = self.shown is None, round(100 * fraction)
        if is_new:
            self.shown, self._title = f"past-{os.urandom(4).hex()}", title  # each state of a host has its own
        body: Json = {"progressId": self.shown, "percentage": percentage}
        if not self._conventions.shows_progress:
            if is_new:
                self._events.output("console", f"{title}… Pause to cancel.\n")
        elif is_new:
            request = {} if self.request is None else {"requestId": self.request}
            self._events.send("progressStart", {**body, "title": title, "cancellable": True, **request})
        else:  # VS Code shows only the message
            message = f"{percentage}%" if title == self._title else f"{title}, {percentage}%"
            self._events.send("progressUpdate", {**body, "message": message})

    def end(self) -> None:
        shown, self.shown = self.shown, None
        if shown is not None and self._conventions.shows_progress:
            self._events.send("progressEnd", {"progressId": shown})
