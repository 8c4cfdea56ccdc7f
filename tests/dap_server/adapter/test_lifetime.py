import os
import select
import sys

import pytest

from tests.support.dap_client import Refused

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")


def test_restart_runs_the_edited_program_with_the_same_breakpoints(debug):
    def restart(**arguments):  # the schema's `oneOf` cannot tell a launch from an attach, so it rejects both
        run.client.response(run.client.send("restart", arguments, valid=False))

    run = debug("count = (count or 0) + 1\nprint(count, ...) --@here", break_at="here", args=["old"])
    assert run.capabilities["supportsRestartRequest"]
    [breakpoint] = run.break_at("here")
    run.client.request("setExceptionBreakpoints", filters=[])
    program = run.write("main.lua", "count = (count or 0) + 10\nprint(count, ...) --@here\nerror('unseen')")
    with pytest.raises(Refused, match="'program'"):
        restart(arguments={"program": str(program) + "x"})
    assert run.watch("count") == "1"
    for arguments in ({"arguments": {"program": str(program), "args": ["new"]}}, {}):
        restart(**arguments)
        assert (run.wait(), run.stop["hitBreakpointIds"]) == ("here", [breakpoint["id"]])
        assert run.resume() == "ended"
    assert run.output == "10\tnew\n" * 2


def test_restart_does_not_wait_for_a_read(debug):
    run = debug("io.write('> ') print(io.read())", wait=False)
    run.wait_for_output("> ")
    run.client.request("restart")
    run.wait_for_output("> > ")
    run.type("again")
    assert (run.wait(), run.output) == ("ended", "> > again\n")


@pytest.mark.parametrize("doing", ["while true do pcall(type, 1) end", "io.read()", "print('never') --@here"])
def test_terminate_lets_the_program_close(debug, doing):
    source = f"keep = setmetatable({{}}, {{__gc = function() print('closed') end}})\nprint('go')\n{doing}"
    run = debug(source, break_at="here" if "@" in doing else (), wait="@" in doing)
    run.wait_for_output("go")
    run.client.request("terminate")
    assert (run.wait(), run.output, run.exit_code) == ("ended", "go\nclosed\n", 143)


@posix
@pytest.mark.parametrize("ending", ["disconnect", "terminate", "restart", "closed pipe", "killed adapter"])
def test_neither_the_program_nor_its_children_stay_behind(debug, tmp_path, ending):
    os.mkfifo(tmp_path / "alive")
    alive = os.open(tmp_path / "alive", os.O_RDONLY | os.O_NONBLOCK)
    source = """
        local alive = io.open("alive", "w")
        os.execute("exec 9>alive; trap '' TERM HUP; sleep 40 & echo go; sleep 40")
    """
    run = debug(source, wait=False)
    run.wait_for_output("go")
    run.write("main.lua", "")
    assert not select.select([alive], [], [], 0)[0]
    if ending == "closed pipe":
        run.client.process.stdin.close()
    elif ending == "killed adapter":
        run.client.process.kill()
    else:
        run.client.request(ending)
    assert select.select([alive], [], [], 10)[0]  # the end of the file: its last writer has gone
    os.close(alive)


@posix
def test_the_editor_may_spare_a_launched_program(debug, tmp_path):
    os.mkfifo(tmp_path / "result")
    run = debug("io.open('result', 'w'):write('went on') --@here", break_at="here")
    run.client.request("disconnect", terminateDebuggee=False)
    assert run.client.process.wait(10) == 0
    assert (tmp_path / "result").read_text() == "went on"


@posix
def test_a_program_that_is_killed_is_reported_as_ended(debug):
    run = debug("os.execute('kill -9 $PPID')")
    assert (run.at, run.exit_code) == ("ended", 137)
    with pytest.raises(Refused, match="has ended"):
        run.threads()
    run.client.request("disconnect")


@pytest.mark.parametrize("slow", ["print('in') while true do end", "print('in') io.read() while true do end"])
def test_a_cancelled_request_still_gets_its_response(debug, slow):
    run = debug("print(1) --@here", break_at="here")
    running = run.client.send("evaluate", {"expression": slow, "context": "repl"})
    queued = run.client.send("threads")
    run.wait_for_output("in")
    for seq in (queued, running, 9999):
        run.client.request("cancel", requestId=seq)
    for seq in (running, queued):
        with pytest.raises(Refused, match=r"^cancelled$"):
            run.client.response(seq)
    assert (run.watch("1 + 1"), run.resume()) == ("2", "ended")
