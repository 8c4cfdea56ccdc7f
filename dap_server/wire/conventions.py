"""How one client counts lines and columns and writes paths, and which language it shows."""

from __future__ import annotations

import re
from pathlib import Path
from urllib.parse import urlsplit

from dap_server.wire.arguments import Arguments


class ClientConventions:
    """Taken from the arguments of `initialize`. Our own lines count from 1."""

    def __init__(self, arguments: Arguments) -> None:
        self.update(arguments)

    def update(self, arguments: Arguments) -> None:
        self._first_line = int(arguments.get("linesStartAt1", True))
        self._first_column = int(arguments.get("columnsStartAt1", True))
        self._uses_uris = arguments.get("pathFormat", "path") == "uri"
        self.shows_types = arguments.get("supportsVariableType", False)
        self.shows_progress = arguments.get("supportsProgressReporting", False)
        self.language = re.split("[-_.]", arguments.get("locale", "en"))[0].lower()  # "zh" of "zh-CN"

    def line_in(self, line: int) -> int:
        return line + 1 - self._first_line

    def line_out(self, line: int) -> int:
        return line - 1 + self._first_line

    def column_after(self, text: str) -> int:
        return len(text.encode("utf-16-le", "surrogatepass")) // 2 + self._first_column

    def path_in(self, path: str) -> str:
        if not path.startswith("file:"):
            return path
        from urllib.request import url2pathname  # slow to import

        parts = urlsplit(path)
        return url2pathname(
            parts.path if parts.netloc in ("", "localhost") else f"//{parts.netloc}{parts.path}"
        )

    def path_out(self, path: str) -> str:
        return Path(path).absolute().as_uri() if self._uses_uris else path
