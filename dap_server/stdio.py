"""The adapter on standard input and output. It runs the launched program itself, on the main thread."""

from __future__ import annotations

import os
from contextlib import suppress
from threading import Thread
from typing import NoReturn

from dap_server.capture import claim_standard_streams
from dap_server.framing import Connection, FramingError
from dap_server.launching import Launcher
from dap_server.requests import HANDLERS
from dap_server.session import Session


def serve_stdio() -> NoReturn:
    """The process ends when the client disconnects or dies, whatever the program is doing."""
    launcher = Launcher()
    complaints = os.dup(2)
    session = Session(Connection(*claim_standard_streams()), HANDLERS, launcher)
    reader = Thread(target=_read, args=(session, complaints), name="moonstep reader", daemon=True)
    reader.start()
    try:
        launcher.run()
        reader.join()
    except KeyboardInterrupt:
        os._exit(130)
    os._exit(0)


def _read(session: Session, complaints: int) -> None:
    status = 1
    try:
        session.serve()
        status = 0
    except FramingError as error:
        with suppress(OSError):
            os.write(complaints, f"moonstep dap: {error}\n".encode())
    finally:
        os._exit(status)
