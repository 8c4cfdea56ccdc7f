import pytest

from tests.support.dap_client import Refused

PROGRAM = """
    local captured, uncaptured = 1, 2
    local function f(x, ...)
      local x = x * 10
      print(x, captured, fresh)          --@here
    end
    f(3, "a", "b")
"""


@pytest.mark.parametrize("version", ["5.1", "5.4"])
def test_names_mean_what_they_mean_in_the_frame(debug, version):
    run = debug(PROGRAM, break_at="here", luaVersion=version)
    assert run.watch("x + captured") == "31"
    assert run.watch("...") == '"a", "b"'
    assert run.watch("uncaptured", level=1) == "2"
    with pytest.raises(Refused, match="'uncaptured' is not available"):
        run.watch("uncaptured")
    assert run.client.request("evaluate", expression="_VERSION")["result"] == f'"Lua {version}"'


def test_the_console_changes_the_program(debug):
    run = debug(PROGRAM, break_at="here")
    assert run.console("x, captured, fresh = 4, 5, 6 print('typed')") == ""
    assert run.output == "typed\n"
    assert (run.at, run.resume(), run.output) == ("here", "ended", "typed\n4\t5\t6\n")


@pytest.mark.parametrize(
    ("version", "change"), [("5.1", "setfenv(1, {only = 1})"), ("5.4", "local _ENV = {only = 1}")]
)
def test_globals_are_the_functions_environment(debug, version, change):
    run = debug(f"{change}\nreturn --@here", break_at="here", luaVersion=version)
    assert run.watch("only, print") == "1, nil"
    assert run.scope("Globals") == {"only": "1"}


def test_a_failure_is_reported_and_the_program_goes_on(debug):
    run = debug(
        "local k <const> = 5\nlocal function f()\n return k --@f\nend\nprint(k) --@here", ["here", "f"]
    )
    for text, message in [
        ("k.x.y", "attempt to index a number value"),
        ("error({code = 1})", "{code = 1}"),
        ("x = = 1", "unexpected symbol"),
        ("k = 6", "const variable 'k'"),
        ("os.exit(3)", "cannot end the program"),
    ]:
        with pytest.raises(Refused, match=message):
            run.console(text)
    assert run.watch("f()") == "5"  # and its breakpoint is silent
    assert (run.resume(), run.output, run.exit_code) == ("ended", "5\n", 0)


def test_an_endless_evaluation_ends(debug):
    run = debug("local function spin() while true do pcall(type, 1) end end\nprint(1) --@here", "here")
    with pytest.raises(Refused, match="limit of 2 s"):
        run.watch("spin()")
    typed = {"expression": "print('go') spin()", "context": "repl", "frameId": run.frame()["id"]}
    waiting = run.client.send("evaluate", typed)
    run.client.event("output")
    run.client.request("pause", threadId=1)
    with pytest.raises(Refused, match="interrupted"):
        run.client.response(waiting)
    assert (run.resume(), run.output) == ("ended", "go\n1\n")
