"""How long an editor waits for `moonstep lsp` on a 5,000-line file, through the real process."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.report import Row

LINES = 5000
_SECTION = """\
-- Sums the valid entries of a list. 中文 😀
function M.total{n}(list, options)
  local sum, seen = 0, {{count = 0, name = "total{n}"}}
  for index, item in ipairs(list) do
    if type(item) == "table" and item.weight > {n} then
      sum = sum + item.weight * (options.scale or 1)
    end
  end
  return pcall(string.format, "%s: %d", seen.name:upper(), math.floor(sum))
end
"""
_SECTION_LINES = _SECTION.count("\n")
_CALL_LINE, _CALL_COLUMN = 8, 10  # of `pcall` in a section


class _Editor:
    def __init__(self, server: subprocess.Popen[bytes], uri: str) -> None:
        assert server.stdin and server.stdout
        self.requests, self.answers, self.uri = server.stdin, server.stdout, uri
        self.count = 0

    def send(self, method: str, params: object, **more: object) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.requests.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.requests.flush()

    def wait_for(self, key: str, value: object) -> dict[str, Any]:
        while True:
            length = int(self.answers.readline().partition(b":")[2])
            while self.answers.readline().strip():
                pass
            message: dict[str, Any] = json.loads(self.answers.read(length))
            if message.get(key) == value:
                return message

    def ask(self, method: str, params: object) -> Any:
        self.count += 1
        self.send(method, params, id=self.count)
        return self.wait_for("id", self.count)["result"]

    def time_request(self, method: str, section: int, edit_first: bool = False) -> float:
        """Milliseconds until the answer about a section's `pcall`."""
        line = section * _SECTION_LINES + _CALL_LINE
        start = time.perf_counter()
        if edit_first:
            place = {"line": line + 1, "character": 0}
            change = {"range": {"start": place, "end": place}, "text": " "}
            file = {"uri": self.uri, "version": self.count}
            self.send("textDocument/didChange", {"textDocument": file, "contentChanges": [change]})
        position = {"line": line, "character": _CALL_COLUMN}
        answer = self.ask(method, {"textDocument": {"uri": self.uri}, "position": position})
        elapsed = time.perf_counter() - start
        if "pcall" not in str(answer):
            raise RuntimeError(f"{method} gave {answer!r}")
        return elapsed * 1000


def measure() -> list[Row]:
    sections = LINES // _SECTION_LINES
    text = "".join(_SECTION.format(n=n) for n in range(sections))
    command = [sys.executable, "-m", "moonstep", "lsp"]
    started = time.perf_counter()
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server,
    ):
        editor = _Editor(server, Path(folder, "large.lua").as_uri())
        editor.ask(
            "initialize", {"capabilities": {"textDocument": {"hover": {"contentFormat": ["markdown"]}}}}
        )
        editor.send("initialized", {})
        file = {"uri": editor.uri, "languageId": "lua", "version": 0, "text": text}
        editor.send("textDocument/didOpen", {"textDocument": file})
        editor.time_request("textDocument/hover", 0)
        first = (time.perf_counter() - started) * 1000
        hovers = [editor.time_request("textDocument/hover", n) for n in range(0, sections, 2)]
        completions = [editor.time_request("textDocument/completion", n) for n in range(0, sections, 25)]
        edited = [editor.time_request("textDocument/hover", n, True) for n in range(0, sections, 25)]
        editor.ask("shutdown", None)
        editor.send("exit", None)
    return [
        _row("hover", hovers, 5),
        _row("hover right after an edit", edited, 400),
        _row("completion", completions, None),
        Row("from launch to the first hover", first, "ms"),
    ]


def _row(what: str, times: list[float], at_most: float | None) -> Row:
    return Row(what, median(times), "ms", at_most, note=f"median of {len(times)}; slowest {max(times):.0f}")
