"""Lua values and the rows of variable trees, as the protocol has them."""

from __future__ import annotations

from typing import Final

from dap_server.debuggee.protocol.handles import Handles
from dap_server.wire.arguments import Arguments
from dap_server.wire.framing import Json
from interp.debugger.inspection.display import Display
from interp.debugger.inspection.variables import Contents, Description, Row, Variable, contents_of_row
from interp.runtime.frames import Frame
from interp.runtime.values import type_name

HEX_FORMAT: Final = {"supportsValueFormattingOptions": True}


class ValueFormatter:
    """For one response. `frame` is the one that the values were reached from."""

    def __init__(
        self,
        display: Display,
        handles: Handles[Contents],
        shows_types: bool,
        request: Arguments,
        frame: Frame | None,
    ) -> None:
        self._handles, self._shows_types, self._frame = handles, shows_types, frame
        options: Json = request.get("format", {})
        self.display = display.styled(hexadecimal=Arguments(options).get("hex", False)).readable()

    def reference(self, contents: Contents | None) -> Json:
        if contents is None or type(contents) is Contents:
            return {"variablesReference": 0}
        contents.frame = contents.frame or self._frame
        counts = {"indexedVariables": contents.length} if contents.length else {}
        return {"variablesReference": self._handles.add(contents), **counts}

    def value(self, variable: Variable, text_field: str = "value") -> Json:
        """The protocol calls the text `value` in some places and `result` in others."""
        display, value = self.display.styled(variable.snapshot), variable.value
        body = self.reference(contents_of_row(display, variable))
        body[text_field] = display.value(value)
        if self._shows_types:
            body["type"] = type_name(value)
        return body

    def rows(self, rows: list[Row]) -> list[Json]:
        if variables := [row for row in rows if isinstance(row, Variable)]:
            self.display.styled(variables[0].snapshot).prepare([each.value for each in variables])
        return [self.row(row) for row in rows]

    def row(self, row: Row) -> Json:
        if not isinstance(row, Variable):
            hint = {"kind": "virtual", **({"lazy": True} if isinstance(row.contents, Description) else {})}
            body = {"name": row.name, "value": row.summary, "presentationHint": hint}
            return {**body, **self.reference(row.contents)}
        body = self.value(row)
        body["name"] = row.name
        if row.path is not None:
            body["evaluateName"] = row.path
        if row.place is None:
            body["presentationHint"] = {"attributes": ["readOnly"]}
        return body
