"""The request handlers, one module for each topic. Each module has a table, `HANDLERS`."""

from collections.abc import Mapping
from importlib import import_module
from pkgutil import iter_modules
from typing import Final

from dap_server.debuggee.handlers import Handler

HANDLERS: Final[Mapping[str, Handler]] = {
    command: handler
    for topic in iter_modules(__path__)
    for command, handler in import_module(f"{__name__}.{topic.name}").HANDLERS.items()
}
