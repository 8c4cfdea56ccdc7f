"""Drives the real process, as an editor would."""

import asyncio
import contextlib
import os
import subprocess
import sys

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pytest_lsp import ClientServerConfig, client_capabilities

from lsp import library
from lsp.line_index import LineIndex
from tests.support.editing import CURSOR, apply_edits

pytestmark = pytest.mark.asyncio
COMMAND = [sys.executable, "-m", "moonstep", "lsp", "--stdio"]


class Editor:
    """A client with one open file."""

    def __init__(self, client, folder, encoding):
        self.client, self.encoding = client, encoding
        self.uri = (folder / "main 中.lua").as_uri()
        self.file = types.TextDocumentIdentifier(self.uri)
        self.revision = 0

    def open(self, marked):
        self.lines = LineIndex(marked.replace(CURSOR, ""), self.encoding)
        self.cursor = self.lines.position(max(marked.find(CURSOR), 0))
        item = types.TextDocumentItem(self.uri, "lua", self.revision, self.lines.text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def change(self, *changes):
        self.revision += 1
        file = types.VersionedTextDocumentIdentifier(self.revision, self.uri)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(file, list(changes)))

    def configure(self, **section):
        params = types.DidChangeConfigurationParams({"moonstep": section})
        self.client.workspace_did_change_configuration(params)

    async def ask(self, method, **params):
        sent = types.METHOD_TO_TYPES[method][2](text_document=self.file, **params)
        return await self.client.protocol.send_request_async(method, sent)

    async def hover(self):
        return await self.ask(types.TEXT_DOCUMENT_HOVER, position=self.cursor)

    async def version(self):
        answer = await self.client.protocol.send_request_async(
            "moonstep/version", {"textDocument": {"uri": self.uri}}
        )
        return answer.version, answer.source

    async def diagnostics(self, count):
        async with asyncio.timeout(20):
            while self.uri not in self.client.diagnostics or len(self.client.diagnostics[self.uri]) != count:
                await asyncio.sleep(0.02)
        return self.client.diagnostics[self.uri]

    def messages(self):
        return [each.message for each in self.client.messages]


@contextlib.asynccontextmanager
async def editing(folder, capabilities=None, encoding="utf-16", configuration=None, env=None, **initialize):
    inherited = {name: value for name, value in os.environ.items() if name != "MOONSTEP_LUA"}
    client = await ClientServerConfig(COMMAND, server_env=inherited | (env or {})).start()
    client.feature(types.CLIENT_REGISTER_CAPABILITY)(lambda params: None)
    client.news = []
    client.feature("moonstep/versionChanged")(lambda params: client.news.append(params.version))
    capabilities = capabilities or client_capabilities("visual-studio-code")
    capabilities.general = types.GeneralClientCapabilities(position_encodings=[encoding])
    client.set_configuration(configuration or {}, section="moonstep")
    await client.initialize_session(
        types.InitializeParams(capabilities, root_uri=folder.as_uri(), **initialize)
    )
    try:
        yield Editor(client, folder, encoding)
    finally:
        await client.shutdown_session()
        await client.stop()


def docs(name, version="5.4", language="en", markdown=True):
    return library.render(library.find(name), version, language, markdown)


def span(line, start, end):
    return types.Range(types.Position(line, start), types.Position(line, end))


async def test_every_feature_and_its_switch(tmp_path):
    async with editing(tmp_path) as editor:
        editor.open("local function f(list)\n  return unpack(li‸st)\nend\nxpcall(f, ")
        here, end = {"position": editor.cursor}, {"position": types.Position(3, 10)}
        lacking, _ = await editor.diagnostics(2)
        requests = {
            types.TEXT_DOCUMENT_HOVER: here,
            types.TEXT_DOCUMENT_SIGNATURE_HELP: end,
            types.TEXT_DOCUMENT_COMPLETION: end,
            types.TEXT_DOCUMENT_CODE_ACTION: {
                "range": lacking.range,
                "context": types.CodeActionContext([lacking]),
            },
            types.TEXT_DOCUMENT_DEFINITION: here,
            types.TEXT_DOCUMENT_REFERENCES: here | {"context": types.ReferenceContext(True)},
            types.TEXT_DOCUMENT_PREPARE_RENAME: here,
            types.TEXT_DOCUMENT_RENAME: here | {"new_name": "t"},
            types.TEXT_DOCUMENT_DOCUMENT_SYMBOL: {},
        }
        answers = [await editor.ask(method, **params) for method, params in requests.items()]
        hover, signature, items, [action], definition, references, renamable, rename, [symbol] = answers
        assert "Parameter of the function on line 1" in hover.contents.value
        assert (signature.signatures[0].label[:7], signature.active_parameter) == ("xpcall(", 1)
        item = next(item for item in items if item.label == "pcall")
        assert (await editor.client.completion_item_resolve_async(item)).documentation.value == docs("pcall")
        assert "return table.unpack(list)" in apply_edits(editor.lines, action.edit.changes[editor.uri])
        assert (
            [each.range for each in references]
            == [definition.range, renamable]
            == [span(0, 17, 21), span(1, 16, 20)]
        )
        assert "f(t)\n  return unpack(t)" in apply_edits(editor.lines, rename.changes[editor.uri])
        assert (symbol.name, symbol.detail) == ("f", "(list)")
        with pytest.raises(JsonRpcException, match="would change what the name on line 2 refers to"):
            await editor.ask(types.TEXT_DOCUMENT_RENAME, new_name="unpack", **here)

        features = ["hover", "signatureHelp", "completion", "diagnostics", "navigation", "symbols"]
        editor.configure(features=dict.fromkeys(features, False))
        await editor.diagnostics(0)
        assert [await editor.ask(method, **params) for method, params in requests.items()] == [None] * 9
        editor.configure()
        await editor.diagnostics(2)
        editor.client.text_document_did_close(types.DidCloseTextDocumentParams(editor.file))
        await editor.diagnostics(0)
        assert await editor.hover() is None
        assert editor.messages() == []


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 18), ("utf-16", 12), ("utf-32", 11)])
async def test_edits_and_hover_in_each_encoding_for_a_plain_client(tmp_path, encoding, column):
    async with editing(tmp_path, types.ClientCapabilities(), encoding) as editor:
        editor.open("\ufeff#!/bin/lua\r\n--\f\u2028\r\tx='😀中\u2028'\f; pcall(f)\n")
        editor.cursor = types.Position(2, column)
        assert (await editor.hover()).range == span(2, column, column + 5)
        editor.change(
            types.TextDocumentContentChangePartial(span(2, column, column + 1), "??"),
            types.TextDocumentContentChangePartial(span(2, column, column + 2), "xp"),
        )
        contents = (await editor.hover()).contents
        assert (contents.kind, contents.value) == ("plaintext", docs("xpcall", markdown=False))
        editor.change(types.TextDocumentContentChangeWholeDocument("local a"))
        [symbol] = await editor.ask(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
        assert symbol.location.uri == editor.uri


async def test_the_version_follows_luarc_the_first_line_and_the_settings(tmp_path):
    luarc = tmp_path / ".luarc.json"
    async with editing(tmp_path) as editor:
        editor.open("\nsetf‸env(f, {})")
        await editor.diagnostics(1)
        assert await editor.version() == ("5.4", "default")

        luarc.write_text('{ // old\n "runtime": {"version": "Lua 5.1"} }')
        await editor.diagnostics(0)  # though nobody told the server
        assert (await editor.version())[0] == "5.1"
        assert (await editor.hover()).contents.value == docs("setfenv", "5.1")

        editor.change(types.TextDocumentContentChangePartial(span(0, 0, 0), "#!/usr/bin/lua5.3"))
        assert await editor.version() == ("5.3", "#! line")

        editor.client.set_configuration({"luaVersion": "5.0"}, section="moonstep")
        await editor.diagnostics(1)
        editor.client.workspace_did_change_configuration(types.DidChangeConfigurationParams(None))
        await editor.diagnostics(0)
        assert await editor.version() == ("5.0", "option")
        assert editor.client.news == ["5.1", "5.3", "5.0"]


async def test_the_language_follows_the_locale_and_the_settings(tmp_path):
    async with editing(tmp_path, locale="zh-cn", initialization_options={"luaVersion": "5.1"}) as editor:
        editor.open("rawlen(t) xpc‸all(f, g)")
        assert "没有 rawlen" in (await editor.diagnostics(1))[0].message
        assert (await editor.hover()).contents.value == docs("xpcall", "5.1", "zh-CN")
        editor.configure(language="en")
        assert (await editor.hover()).contents.value == docs("xpcall", "5.1")


async def test_bad_settings_give_a_message_and_the_default(tmp_path):
    async with editing(tmp_path, configuration={"luaVersion": "6"}, env={"MOONSTEP_LUA": "7"}) as editor:
        editor.open("pc‸all(f)")
        await editor.diagnostics(0)
        assert (await editor.hover()).contents.value == docs("pcall")
        assert await editor.version() == ("5.4", "default")
        variable, setting = sorted(editor.messages(), reverse=True)
        assert "'7' in MOONSTEP_LUA" in variable
        assert 'moonstep.luaVersion is "6"' in setting
        with pytest.raises(JsonRpcException, match=r"needs textDocument\.uri"):
            await editor.client.protocol.send_request_async("moonstep/version", {})


async def test_the_server_ends_when_its_input_does():
    ended = subprocess.run(COMMAND, input=b"", capture_output=True, timeout=60)
    assert (ended.returncode, ended.stdout, ended.stderr) == (1, b"", b"")
