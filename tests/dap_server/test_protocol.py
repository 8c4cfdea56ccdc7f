import pytest

from tests.support.dap_client import Refused


def test_launch_may_come_last(editor):
    program = editor.write("main.lua", "print(1) --@here")
    editor.initialize()
    assert editor.client.log[0]["command"] == "initialize"
    editor.break_at("here")
    editor.client.request("configurationDone")
    editor.client.request("launch", program=str(program))
    assert editor.wait() == "here"


def test_a_step_is_answered_before_its_stop(debug):
    run = debug("print(1) --@here\nprint(2)", break_at="here")
    run.step_over()
    order = [m.get("command") or m["event"] for m in run.client.log]
    assert [name for name in order if name in ("next", "stopped")] == ["stopped", "next", "stopped"]
    assert [m["seq"] for m in run.client.log] == list(range(1, len(order) + 1))


def test_the_clients_way_of_counting_is_honoured(editor):
    program = editor.write("a b.lua", "local function f()\n  return 1\nend\nlocal s = '😀'; f()")
    editor.initialize(linesStartAt1=False, columnsStartAt1=False, pathFormat="uri")
    assert editor.set_breakpoints(program.as_uri(), [1])[0]["line"] == 1
    editor.launch(program)
    editor.wait()
    places = [(frame["source"]["path"], frame["line"], frame["column"]) for frame in editor.stack()]
    assert places == [(program.as_uri(), 1, 2), (program.as_uri(), 3, 16)]


def test_a_request_that_makes_no_sense_is_refused(editor):
    def refusal(command, arguments):
        with pytest.raises(Refused) as raised:
            editor.client.response(editor.client.send(command, arguments, valid=False))
        return str(raised.value)

    assert "initialize" in refusal("threads", {})
    editor.initialize()
    assert "not stopped" in refusal("next", {"threadId": 1})
    assert "'fly'" in refusal("fly", {})
    assert "must be an object" in refusal("launch", [1])
    editor.launch(editor.write("main.lua", "print(1)"), stopOnEntry=True)
    editor.wait()
    assert "no thread 9" in refusal("next", {"threadId": 9})
    assert "'frameId' must be an integer" in refusal("scopes", {"frameId": "top"})
    assert editor.resume() == "ended"


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (b"hello\r\n", "Content-Length"),
        (b"Content-Length: 3\r\n\r\n{{{", "not JSON"),
        (b"Content-Length: 99999999999\r\n\r\n", "64 MB"),
    ],
)
def test_a_stream_that_is_not_dap_is_closed(editor, data, complaint):
    editor.client.write(data)
    assert editor.client.process.wait(10) == 1
    assert complaint in editor.client.stderr
