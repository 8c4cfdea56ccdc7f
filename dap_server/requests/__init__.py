"""The request handlers, one module for each topic. Each module has a table, `HANDLERS`."""

from collections.abc import Mapping
from typing import Final

from dap_server.handlers import Handler
from dap_server.requests import breakpoints, evaluation, execution, lifecycle, sources, stack, variables

_TOPICS: Final = (lifecycle, breakpoints, execution, stack, variables, evaluation, sources)

HANDLERS: Final[Mapping[str, Handler]] = {
    command: handler for topic in _TOPICS for command, handler in topic.HANDLERS.items()
}
