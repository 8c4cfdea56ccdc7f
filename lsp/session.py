"""The state of one connection: settings, open documents, their Lua versions and their diagnostics.

Everything runs on the event loop's thread. Diagnostics wait for a pause in typing, so a request that follows
an edit pays only for the parse.
"""

from __future__ import annotations

import asyncio
import os
from typing import Any

from lsprotocol import types
from pygls.capabilities import get_capability
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from interp.dialects import DEFAULT_VERSION, UnknownVersionError
from interp.versions import SETTINGS_FILES, Choice, choose_version
from lsp.documents import Document
from lsp.library import language_of
from lsp.line_index import LineIndex
from lsp.markup import Markup
from lsp.protocol import Protocol, tolerant_converter
from lsp.settings import SECTION, Settings, read_settings, section_of

VERSION_NOTIFICATION = "moonstep/versionChanged"
_TYPING_PAUSE = 0.2  # seconds
_REVIEW_PERIOD = 2.0
_FIRST_LINE_ROOM = 512


class Session(LanguageServer):
    def __init__(self, release: str) -> None:
        super().__init__("moonstep", release, protocol_cls=Protocol, converter_factory=tolerant_converter)
        self.documents: dict[str, Document] = {}
        self.settings = Settings()
        self.ended_in_order = False
        self._locale: str | None = None
        self._initial_settings: object = None
        self._complaints: list[str] = []
        self._notices: set[str] = set()
        self._timers: dict[str, asyncio.TimerHandle] = {}

    # The client

    def begin(self, params: types.InitializeParams) -> None:
        self._locale = params.locale
        self._initial_settings = section_of(params.initialization_options)
        self._apply(None)
        if not self.takes_action_literals:  # only such a client may be told of their kinds
            self.protocol.fm.feature_options.pop(types.TEXT_DOCUMENT_CODE_ACTION, None)

    def _capability(self, path: str) -> Any:
        return get_capability(self.client_capabilities, path)

    def client_can(self, path: str) -> bool:
        return bool(self._capability(path))

    @property
    def takes_action_literals(self) -> bool:
        return self.client_can("text_document.code_action.code_action_literal_support")

    @property
    def language(self) -> str:
        return self.settings.language or language_of(self._locale)

    def markup(self, formats_path: str) -> Markup:
        """The client lists the formats that it reads, the one it prefers first."""
        known = [each for each in self._capability(formats_path) or () if isinstance(each, types.MarkupKind)]
        return Markup(self.language, known[:1] == [types.MarkupKind.Markdown])

    def _warn(self, message: str) -> None:
        self.window_show_message(types.ShowMessageParams(types.MessageType.Warning, f"Moonstep: {message}"))

    # Settings

    def take_settings(self, settings: object) -> bool:
        """False if the notification only says that something has changed."""
        keys = settings if isinstance(settings, dict) else ()
        if not any(key.partition(".")[0] in (SECTION, "luaVersion", "language", "features") for key in keys):
            return False
        self._apply(section_of(settings))
        return True

    async def pull_settings(self) -> None:
        if not self.client_can("workspace.configuration"):
            return
        wanted = types.ConfigurationParams([types.ConfigurationItem(section=SECTION)])
        try:
            answers = await self.workspace_configuration_async(wanted)
        except JsonRpcException as error:
            self._warn(f"the editor did not give its settings: {error.message}")
        else:
            self._apply(answers[0] if answers else None)

    def _apply(self, section: object) -> None:
        old = self.settings
        self.settings, complaints = read_settings(self._initial_settings, section)
        for complaint in complaints:
            if complaint not in self._complaints:
                self._warn(complaint)
        self._complaints = complaints
        if self.settings != old:
            for document in self.documents.values():
                self._review(document)
                self.diagnose_soon(document)

    # Lua versions

    def watch_versions(self) -> None:
        """A client watches only its workspace, if at all, so the files are also looked at now and then."""
        if self.client_can("workspace.did_change_watched_files.dynamic_registration"):
            options = types.DidChangeWatchedFilesRegistrationOptions(
                [types.FileSystemWatcher(f"**/{name}") for name in SETTINGS_FILES]
            )
            watch = types.Registration("luarc", types.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
            self.client_register_capability(types.RegistrationParams([watch]))
        self._review_periodically()

    def _review_periodically(self) -> None:
        asyncio.get_running_loop().call_later(_REVIEW_PERIOD, self._review_periodically)
        self.review_versions()

    def review_versions(self) -> None:
        for document in self.documents.values():
            self._review(document)

    def _review(self, document: Document) -> None:
        if document.adopt(self._choose(document.uri, document.lines.text)):
            news = {"textDocument": {"uri": document.uri}, **_described(document.choice)}
            self.protocol.notify(VERSION_NOTIFICATION, news)
            self.diagnose_soon(document)

    def _choose(self, uri: str, text: str) -> Choice:
        path = to_fs_path(uri)
        if path is None and self.workspace.root_path:  # a buffer with no file belongs to the workspace
            path = os.path.join(self.workspace.root_path, "untitled")
        try:
            choice = choose_version(self.settings.lua_version, path, text[:_FIRST_LINE_ROOM])
        except UnknownVersionError as error:
            choice = Choice(DEFAULT_VERSION, "default", f"{error}; using {DEFAULT_VERSION}")
        if choice.notice and choice.notice not in self._notices:
            self._notices.add(choice.notice)
            self._warn(choice.notice)
        return choice

    def version_of(self, uri: str) -> dict[str, str]:
        document = self.documents.get(uri)
        if document is None:
            return _described(self._choose(uri, ""))
        self._review(document)
        return _described(document.choice)

    # Documents

    def open(self, item: types.TextDocumentItem) -> None:
        encoding = types.PositionEncodingKind(self.workspace.position_encoding).value
        choice = self._choose(item.uri, item.text)
        self.documents[item.uri] = Document(item.uri, LineIndex(item.text, encoding), item.version, choice)
        self.diagnose_soon(self.documents[item.uri], pause=0)

    def close(self, uri: str) -> None:
        self._cancel_diagnosis(uri)
        if self.documents.pop(uri, None):
            self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))

    def document_for(self, feature: str, uri: str) -> Document | None:
        """None if the feature is off or the document is not open."""
        document = None if feature in self.settings.disabled else self.documents.get(uri)
        if document:
            self._review(document)
        return document

    def diagnose_soon(self, document: Document, pause: float = _TYPING_PAUSE) -> None:
        self._cancel_diagnosis(document.uri)
        self._timers[document.uri] = asyncio.get_running_loop().call_later(pause, self._diagnose, document)

    def _cancel_diagnosis(self, uri: str) -> None:
        if timer := self._timers.pop(uri, None):
            timer.cancel()

    def _diagnose(self, document: Document) -> None:
        self._review(document)
        self._cancel_diagnosis(document.uri)
        problems = [] if "diagnostics" in self.settings.disabled else document.problems(self.language)
        found = [problem.diagnostic(document.lines) for problem in problems]
        self.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(document.uri, found, document.revision)
        )


def _described(choice: Choice) -> dict[str, str]:
    return {"version": choice.version, "source": choice.source}
