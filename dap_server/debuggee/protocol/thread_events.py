"""Tells the client which threads have come and gone.

It does so only at a stop, and only of the listed threads, so the number of events does not grow with the
number of coroutines that the program makes.
"""

from __future__ import annotations

from dap_server.debuggee.protocol.events import Events
from dap_server.debuggee.protocol.objects import MAIN_THREAD_ID, thread_id
from interp.debugger.inspection.stack import listed_threads
from interp.runtime.machine import Machine


class ThreadEvents:
    def __init__(self, events: Events) -> None:
        self._events = events
        self._announced = {MAIN_THREAD_ID}

    def update(self, vm: Machine) -> None:
        listed = {thread_id(each) for each in listed_threads(vm)}
        for reason, ids in (("exited", self._announced - listed), ("started", listed - self._announced)):
            for each in sorted(ids):
                self._events.send("thread", {"reason": reason, "threadId": each})
        self._announced = listed
