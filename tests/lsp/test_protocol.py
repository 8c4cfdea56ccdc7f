"""What the protocol demands of a server, asked in plain JSON of the real process."""

import json
import subprocess
import sys
from threading import Timer

import pytest

from tests.support.processes import clean_environment

START = {"line": 0, "character": 0}


class Client:
    def __init__(self, process, folder):
        self.process, self.folder, self.count = process, folder, 0
        self.file = {"uri": (folder / "main.lua").as_uri()}

    def tell(self, method, params, **fields):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **fields}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def ask(self, method, params=None):
        self.count += 1
        self.tell(method, params, id=self.count)
        while True:
            size = int(self.process.stdout.readline().partition(b":")[2])
            while self.process.stdout.readline().strip():
                pass
            message = json.loads(self.process.stdout.read(size))
            if message.get("id") == self.count:
                return message

    def begin(self, text, **abilities):
        answer = self.ask("initialize", {"processId": None, "capabilities": {"textDocument": abilities}})
        item = {**self.file, "languageId": "lua", "version": 1, "text": text}
        self.tell("textDocument/didOpen", {"textDocument": item})
        return answer["result"]["capabilities"]

    def hover(self):
        return self.ask("textDocument/hover", {"textDocument": self.file, "position": START})


@pytest.fixture
def client(tmp_path):
    command, pipe = [sys.executable, "-m", "moonstep", "lsp"], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=clean_environment()) as process:
        guard = Timer(60, process.kill)
        guard.start()
        yield Client(process, tmp_path)
        guard.cancel()
        process.kill()


def test_requests_out_of_turn_or_malformed_are_refused(client):
    assert client.hover()["error"]["code"] == -32002
    client.begin("print(1)")
    assert client.hover()["result"]
    assert client.ask("textDocument/hover", {"position": 1})["error"]["code"] == -32602
    assert client.ask("initialize", {"capabilities": {}})["error"]["code"] == -32600
    assert client.ask("shutdown")["result"] is None
    assert client.hover()["error"]["code"] == -32600
    client.tell("exit", None)
    assert client.process.wait(30) == 0


def test_unknown_enum_values_are_ignored(client):
    client.begin(
        "print(1)",
        hover={"contentFormat": ["asciidoc", "markdown"]},
        completion={"completionItem": {"tagSupport": {"valueSet": [1, 99]}}, "insertTextMode": 7},
        documentSymbol={"symbolKind": {"valueSet": [1, 255]}},
    )
    assert client.hover()["result"]["contents"]["kind"] == "markdown"


@pytest.mark.parametrize("takes_literals", [False, True])
def test_only_a_client_that_takes_action_literals_gets_them(client, takes_literals):
    support = {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}}
    offered = client.begin("unpack({})", codeAction=support if takes_literals else {})
    params = {
        "textDocument": client.file,
        "range": {"start": START, "end": START},
        "context": {"diagnostics": []},
    }
    assert bool(client.ask("textDocument/codeAction", params)["result"]) == takes_literals
    assert isinstance(offered["codeActionProvider"], dict) == takes_literals


def test_methods_are_completed(client):
    client.begin("local S = {}\nfunction S.new() end\nfunction S:pop()\nself:\nend\nlocal s = S.new()\ns:")
    for line, character in ((3, 5), (6, 2)):
        params = {"textDocument": client.file, "position": {"line": line, "character": character}}
        assert {item["label"] for item in client.ask("textDocument/completion", params)["result"]} == {
            "new",
            "pop",
        }


def test_luarc_jsonc_is_read_where_there_is_no_luarc_json(client):
    client.begin("")
    for name, version in ((".luarc.jsonc", "5.1"), (".luarc.json", "5.3")):
        (client.folder / name).write_text(f'{{ // ours\n"runtime.version": "Lua {version}"}}')
        assert client.ask("moonstep/version", {"textDocument": client.file})["result"]["version"] == version
