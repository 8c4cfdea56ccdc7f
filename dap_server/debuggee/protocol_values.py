"""Lua values and the rows of variable trees, as the protocol has them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from dap_server.debuggee.handlers import Arguments
from dap_server.wire.framing import Json
from interp.debugger.inspection.variables import Contents, Description, Row, Variable, contents_of
from interp.runtime.frames import Frame
from interp.runtime.values import type_name

if TYPE_CHECKING:
    from dap_server.debuggee.session import Session

HEX_FORMAT: Final = {"supportsValueFormattingOptions": True}


class Shaper:
    """For one response. `frame` is the one that the values were reached from."""

    def __init__(self, session: Session, request: Arguments, frame: Frame | None) -> None:
        self._session, self._frame = session, frame
        options: Json = request.get("format", {})
        self.display = session.debugger.display.styled(hexadecimal=Arguments(options).get("hex", False))

    def reference(self, contents: Contents | None) -> Json:
        if contents is None or type(contents) is Contents:
            return {"variablesReference": 0}
        contents.frame = contents.frame or self._frame
        counts = {"indexedVariables": contents.length} if contents.length else {}
        return {"variablesReference": self._session.contents.add(contents), **counts}

    def value(self, variable: Variable, text_field: str = "value") -> Json:
        """The protocol calls the text `value` in some places and `result` in others."""
        display, value = self.display.styled(variable.snapshot), variable.value
        shape = self.reference(contents_of(display, value, variable.path))
        shape[text_field] = display.value(value)
        if self._session.client.shows_types:
            shape["type"] = type_name(value)
        return shape

    def row(self, row: Row) -> Json:
        if not isinstance(row, Variable):
            hint = {"kind": "virtual", **({"lazy": True} if isinstance(row.contents, Description) else {})}
            shape = {"name": row.name, "value": row.summary, "presentationHint": hint}
            return {**shape, **self.reference(row.contents)}
        shape = self.value(row)
        shape["name"] = row.name
        if row.path is not None:
            shape["evaluateName"] = row.path
        if row.place is None:
            shape["presentationHint"] = {"attributes": ["readOnly"]}
        return shape
