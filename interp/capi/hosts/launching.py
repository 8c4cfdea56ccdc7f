"""Starts a host with our library in place of its Lua."""

from __future__ import annotations

import marshal
import os
import re
import signal
import sys
import sysconfig
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

from interp.capi.build import library_path
from interp.capi.errors import UnavailableError
from interp.capi.hosts.detection import HostError, find_lua


class Launch:
    """Raises HostError for a host that cannot be served, and changes nothing until `replace_process`."""

    def __init__(
        self, command: Sequence[str], version: str | None = None, environment: Mapping[str, str] = os.environ
    ) -> None:
        self._command, self._environment = list(command), dict(environment)
        self.dialect, name, self.notice = find_lua(command, environment, version)
        python = _libpython()
        try:
            self._library = library_path(self.dialect, name)
        except UnavailableError as error:
            raise HostError(str(error)) from None
        self._preloads = [str(python), str(self._library)]
        for path in self._preloads:
            if re.search(r"[\s:]", path):
                raise HostError(
                    f"the system cannot preload a file whose path has a space or a colon: '{path}'"
                )

    def environment(self, entry: str, settings: Any = None) -> dict[str, str]:
        """In a host that is started with it, the function `module:name` is called before `main`.

        That gets the `HostProcess` and the settings, which are plain data. Only this user can read them.
        """
        environment, theirs = dict(self._environment), self._environment.get("LD_PRELOAD")
        message = entry, settings, self.dialect.version, str(self._library), sys.path, sys.dont_write_bytecode
        environment["MOONSTEP_HOST"] = marshal.dumps(message).hex()
        environment["MOONSTEP_HOST_PYTHON"] = sys.executable
        if theirs is not None:
            environment["MOONSTEP_HOST_PRELOAD"] = theirs
        environment["LD_PRELOAD"] = " ".join(filter(None, [theirs, *self._preloads]))
        if (
            sys.flags.utf8_mode
            and environment.get("LC_CTYPE") == "C.UTF-8"
            and "PYTHONUTF8" not in environment
        ):
            del environment["LC_CTYPE"]  # Python has put it there
        return environment

    def replace_process(self, entry: str, settings: Any = None) -> NoReturn:
        environment = self.environment(entry, settings)
        for stream in (sys.stdout, sys.stderr):
            if stream is not None:
                stream.flush()
        for name in ("SIGPIPE", "SIGXFSZ"):  # which Python ignores
            signal.signal(getattr(signal, name), signal.SIG_DFL)
        try:
            os.execvpe(self._command[0], self._command, environment)
        except OSError as error:
            raise HostError(f"cannot start '{self._command[0]}': {error.strerror}") from None


def _libpython() -> Path:
    variable = sysconfig.get_config_var
    name = str(variable("INSTSONAME") or "")
    for folder in (
        variable("LIBDIR"),
        f"{variable('LIBDIR')}/{variable('MULTIARCH')}",
        f"{sys.base_prefix}/lib",
    ):
        if ".so" in name and (path := Path(folder or "", name)).is_file():
            return path
    package = f"libpython{sys.version_info[0]}.{sys.version_info[1]}"
    raise HostError(
        f"a host needs a shared libpython, and this Python has none: on Debian or Ubuntu, install {package}"
    )
