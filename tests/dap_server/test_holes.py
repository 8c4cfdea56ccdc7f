"""Tables with holes, under the debugger."""

import sys

import pytest

from tests.support.interpreters import run_real
from tests.support.processes import outcome

_SHOW = """
local function show(t)
  local keys = {}
  for k in pairs(t) do keys[#keys + 1] = k end
  return #t .. ":" .. table.concat(keys, " ")
end
"""
_CHANGES = [
    "for i = 1, 6 do t[i] = i end", "t[4] = nil", "t[40] = 1", "t[9] = 1", "t[2] = nil", "t[0] = 1",
    "t[4] = 4", "t[40] = nil", "t[11] = 1", "t[6] = nil", "t[13] = 1",
]  # fmt: skip


def test_a_list_with_holes_says_so(debug):
    run = debug(
        'local list, whole, ids = {"a", nil, "c"}, {1, 2}, {[70] = true}\nprint(list) --@stop', "stop"
    )
    assert run.scope() == {
        "list": '{"a", [3] = "c"} (has holes, # = 3)',
        "whole": "{1, 2}",
        "ids": "{[70] = true}",
    }


@pytest.mark.parametrize("version", ["5.1", "5.4"])
def test_the_past_has_its_own_length_and_order_and_the_present_keeps_its(debug, version):
    def real(count):
        return run_real(
            f"{_SHOW} local t = {{}} {' '.join(_CHANGES[:count])} print(show(t))", version
        ).strip()

    source = _SHOW + "local t = {}\n" + "\n".join(_CHANGES) + "\nprint(show(t)) --@end"
    run = debug(source, "end", luaVersion=version, record=True)
    for count in range(len(_CHANGES), 0, -1):
        assert run.watch("show(t)") == f'"{real(count)}"'
        run.move("stepBack")
    assert run.resume() == "end"
    run.resume()
    assert run.output.strip() == real(len(_CHANGES))


def test_a_watch_does_not_move_the_point_that_the_length_is_searched_from(debug):
    source = "local t = {}\nfor i = 1, 6 do t[i] = i end\nlocal _ = %s --@stop\nt[4] = nil\nprint(#t)"
    assert run_real(source % "0") != run_real(source % "#t")
    run = debug(source % "0", "stop", record=False)
    assert (run.watch("#t"), run.watch("rawlen(t)")) == ("6", "6")
    run.resume()
    assert run.output.strip() == run_real(source % "0").strip()


def test_the_trace_notes_where_a_length_meets_a_hole(tmp_path):
    (tmp_path / "main.lua").write_text(
        'local t = {"a", nil, "c"}\nlocal n = #t\ntable.unpack(t)\nn = #{1, 2}'
    )
    trace = outcome([sys.executable, "-m", "moonstep", "trace", "main.lua"], cwd=tmp_path)[2].decode()
    assert trace.count("! length") == trace.count("! length 3 of a table with a hole at [2]: ") == 2
