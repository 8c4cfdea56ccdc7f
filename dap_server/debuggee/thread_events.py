"""Tells the client which threads have come and gone.

It does so only at a stop, and only of the listed threads, so the number of events does not grow with the
number of coroutines that the program makes.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from dap_server.debuggee.protocol_objects import MAIN_THREAD_ID, thread_id
from interp.debugger.inspection.stack import listed_threads

if TYPE_CHECKING:
    from dap_server.debuggee.session import Session


class ThreadEvents:
    def __init__(self) -> None:
        self._announced = {MAIN_THREAD_ID}

    def update(self, session: Session) -> None:
        listed = {thread_id(each) for each in listed_threads(session.debugger.vm)}
        for reason, ids in (("exited", self._announced - listed), ("started", listed - self._announced)):
            for each in sorted(ids):
                session.event("thread", {"reason": reason, "threadId": each})
        self._announced = listed
