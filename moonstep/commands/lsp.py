"""`moonstep lsp`: the language server, on stdio."""

from __future__ import annotations

import argparse
import gc
import logging

from moonstep import python_debugger
from moonstep.release import version


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "moonstep lsp", description="Serve the Language Server Protocol on stdio."
    )
    parser.add_argument(
        "--stdio", action="store_true", help="accepted for editors that pass it; changes nothing"
    )
    parser.add_argument("--clientProcessId", help=argparse.SUPPRESS)  # VS Code's client may add it
    parser.add_argument("--debugpy", metavar="PORT", help=python_debugger.HELP)
    port = parser.parse_args(argv).debugpy
    if port is not None and (status := python_debugger.wait_for_debugpy(port, "moonstep lsp")):
        return status

    from lsp.server import create_server, is_a_fault

    logging.basicConfig(level=logging.ERROR)
    logging.getLogger("pygls.protocol.json_rpc").addFilter(is_a_fault)
    server = create_server(version())
    # A parse allocates much and frees nothing, so frequent collections would only slow it down.
    gc.freeze()
    gc.set_threshold(50_000, 2, 2)
    server.start_io()
    return 0 if server.ended_in_order else 1
