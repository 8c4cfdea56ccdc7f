import pytest

VERSIONS = ["5.0", "5.1", "5.2", "5.3", "5.4", "5.5"]


def set_on(run, *wanted):
    breakpoints = [{"name": each} if isinstance(each, str) else each for each in wanted]
    return run.client.request("setFunctionBreakpoints", breakpoints=breakpoints)["breakpoints"]


@pytest.mark.parametrize("version", VERSIONS)
def test_functions_and_builtins_stop_by_name_also_in_a_file_loaded_later(editor, version):
    editor.write(
        "lib.lua",
        """
        local M, Class = {}, {}
        function Class:method()
          error("boom")                    --@method
        end
        function M.f()
          return setmetatable({}, {__index = Class})  --@M-f
        end
        return M
        """,
    )
    path = editor.write(
        "main.lua",
        """
        local function f(n)
          while n > 0 do n = n - 1 end     --@f
        end
        f(3)
        local object = dofile("lib.lua").f()
        print(pcall(object.method, object))
        print(string.rep("ab", 2))         --@rep
        """,
    )
    editor.initialize()
    replies = set_on(editor, "f", "M.f", "Class:method", "error", "setmetatable", "string.rep")
    names = {each["id"]: n for n, each in enumerate(replies)}
    editor.launch(path, luaVersion=version)
    seen, place = [], editor.wait()
    while place != "ended":
        assert editor.stop["reason"] == "function breakpoint"
        seen.append((place, names[editor.stop["hitBreakpointIds"][0]]))
        last, place = editor.stop, editor.resume()
    assert seen == [("f", 0), ("M-f", 1), ("M-f", 4), ("method", 2), ("method", 3), ("rep", 5)]
    assert last["description"] == 'About to call string.rep("ab", 2)'
    assert editor.output.endswith("lib.lua:3: boom\nabab\n")


def test_conditions_see_parameters_or_a_builtins_arguments(debug):
    run = debug(
        """
        local function f(n)                --@start
          return string.rep("x", n)        --@f
        end
        for i = 1, 4 do
          f(i)
          io.write(i)                      --@after
        end
        """,
        break_at="start",
    )
    set_on(run, {"name": "f", "condition": "n == 2"}, {"name": "string.rep", "condition": "args[2] == 3"})
    assert [run.resume(), run.watch("n"), run.resume(), run.watch("n")] == ["f", "2", "f", "3"]
    assert run.step_over() == "after"
    assert [each["verified"] for each in set_on(run, "f(n)", "file:write")] == [False, True]
    assert run.resume() == "ended"


def test_a_line_and_a_function_breakpoint_at_one_place_make_one_stop(debug):
    run = debug("local function f() --@start\n  return 1 --@in\nend\nf()", break_at=["start", "in"])
    set_on(run, "f")
    assert (run.resume(), len(run.stop["hitBreakpointIds"]), run.resume()) == ("in", 2, "ended")
