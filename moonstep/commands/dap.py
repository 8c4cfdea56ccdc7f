"""`moonstep dap`: the debug adapter, on stdio."""

from __future__ import annotations

from argparse import ArgumentParser

from moonstep.process import prepare_process, starting_up


def main(argv: list[str]) -> int:
    ArgumentParser(
        prog="moonstep dap",
        description="Serves the Debug Adapter Protocol on standard input and output. An editor starts this.",
    ).parse_args(argv)
    with starting_up():
        from dap_server.stdio import serve_stdio
    prepare_process()
    serve_stdio()
