"""Where pygls departs from the protocol: the life cycle, unknown enum values and malformed requests."""

from __future__ import annotations

from collections.abc import Generator
from enum import Enum
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.protocol import LanguageServerProtocol, default_converter, lsp_method


def tolerant_converter() -> Any:
    """A newer client may send an enum value that we do not know. It stays a plain number or string."""
    converter = default_converter()  # type: ignore[no-untyped-call]
    for kind in vars(types).values():
        if isinstance(kind, type) and issubclass(kind, Enum):
            converter.register_structure_hook(kind, _member)
    return converter


def _member(value: object, kind: type[Enum]) -> object:
    try:
        return kind(value)
    except ValueError:
        return value


class Protocol(LanguageServerProtocol):
    _has_begun = False

    @lsp_method(types.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(self, params: object) -> Generator[Any, Any, None]:
        """Skips pygls's own copy of the text, which splits lines where the protocol does not."""
        yield self.fm.features[types.TEXT_DOCUMENT_DID_CHANGE], (params,), None

    def structure_message(self, data: dict[str, Any]) -> Any:
        try:
            return super().structure_message(data)
        except JsonRpcException as error:
            if "id" in data and "method" in data:  # or else the client would wait for ever
                self._send_response(data["id"], None, error.to_response_error())
            raise

    def handle_message(self, message: Any) -> None:
        method = getattr(message, "method", None)
        refusal = None if method in (None, types.EXIT) else self._refusal(message.method)
        if refusal is None:
            self._has_begun |= method == types.INITIALIZE
            super().handle_message(message)
        elif hasattr(message, "id"):
            self._send_response(message.id, None, refusal)

    def _refusal(self, method: str) -> types.ResponseError | None:
        codes = types.ErrorCodes
        if self._shutdown:
            return types.ResponseError(codes.InvalidRequest.value, "The server has shut down")
        if method == types.INITIALIZE and self._has_begun:
            return types.ResponseError(codes.InvalidRequest.value, "The server is initialized already")
        if method != types.INITIALIZE and not self._has_begun:
            return types.ResponseError(codes.ServerNotInitialized.value, "The server is not initialized yet")
        return None
