import pytest

from tests.support.dap_client import Refused, framed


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
        (b"Content-Length: -1\r\n\r\n", "Content-Length"),
        (b"Content-Length: 2\r\n\r\n[]", "not an object"),
        (b"Content-Length: 200\r\n\r\n" + b"[" * 200, "nests"),
    ],
)
def test_a_stream_that_is_not_dap_is_closed(editor, data, complaint):
    editor.client.write(data)
    assert editor.client.process.wait(10) == 1
    assert complaint in editor.client.stderr


def test_the_program_runs_only_after_configuration_done(editor):
    editor.initialize()
    editor.client.request("launch", program=str(editor.write("main.lua", "print(1) --@here")))
    editor.threads()
    editor.break_at("here")
    editor.client.request("configurationDone")
    assert (editor.wait(), editor.output) == ("here", "")


def test_requests_out_of_order_are_refused(editor):
    program = str(editor.write("main.lua", "print(1)"))

    def refuses(message, command, **arguments):
        with pytest.raises(Refused, match=message):
            editor.client.response(editor.client.send(command, arguments, valid=False))

    for command in ("launch", "attach", "terminate", "configurationDone"):
        refuses("initialize", command, program=program)
    editor.initialize()
    refuses("already initialized", "initialize")
    refuses("no program", "restart")
    refuses("no program", "terminate")
    editor.launch(program, stopOnEntry=True)
    refuses("already has", "launch", program=program)
    refuses("already has", "attach", port=1)
    editor.client.request("configurationDone")
    editor.wait()
    assert (editor.resume(), editor.output) == ("ended", "1\n")
    refuses("not stopped", "continue", threadId=1)


def test_content_length_counts_bytes_however_they_are_cut(debug):
    run = debug("print(1) --@here", break_at="here")
    arguments = {"expression": "'月😀' .. #'月😀'"}
    for byte in framed({"seq": 500, "type": "request", "command": "evaluate", "arguments": arguments}):
        run.client.write(bytes([byte]))
    assert run.client.response(500)["result"] == '"月😀7"'


def test_the_limit_of_a_message_is_64_megabytes(editor):
    editor.initialize()
    request = b'{"seq": 500, "type": "request", "command": "threads"}'
    editor.client.write(b"Content-Length: %d\r\n\r\n%b" % (64 << 20, request.ljust(64 << 20)))
    assert editor.client.response(500)["threads"]
    editor.client.write(b"Content-Length: %d\r\n\r\n" % ((64 << 20) + 1))
    assert (editor.client.process.wait(10), "64 MB" in editor.client.stderr) == (1, True)
