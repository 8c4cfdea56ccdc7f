"""A program cannot tell that it is fused: by the debug library, by errors or by the collector."""

import re
import signal
import subprocess
import sys
import time

import pytest

from tests.support.fusing import USUAL, run_at
from tests.support.interpreters import run_real
from tests.support.processes import clean_environment, moonstep_command

pytestmark = pytest.mark.parametrize("version", ["5.1", "5.4"])


def agreed_output(source, version):
    output, units = run_at(USUAL, source, version, must_call_from_unit="fused(0)" in source)
    assert "fused(0)" in source or any(unit.is_entry for unit in units)
    assert output == run_at("off", source, version)[0]
    assert output
    return output


def assert_as_real(source, version):
    assert agreed_output(source, version) == run_real("fused = type " + source, version)


@pytest.mark.parametrize("value", ["10", "0.5", "'2'", "nil"])
@pytest.mark.parametrize("call", ["meddle(i)", "sly[i]"])
def test_setlocal_changes_a_fused_caller(version, call, value):
    source = f"""
        local function meddle(i, j)
          if (j or i) == 1000 then fused(0) print(debug.getlocal(2, 1)) debug.setlocal(2, 2, {value}) end
          return 0
        end
        local sly = setmetatable({{}}, {{__index = meddle}})
        print(pcall(function()
          local sum, step = 0, 1
          for i = 1, 1500 do
            sum = sum + step
            sum = step + {call} + step + sum
          end
          return sum
        end))"""
    assert_as_real(source, version)


@pytest.mark.parametrize("mask", ["l", "cr"])
def test_a_hook_set_by_a_callee_hears_the_fused_caller(version, mask):
    source = f"""
        local heard = {{}}
        local function hook(event, line) heard[#heard + 1] = event .. (line or "") end
        local function switch(i)
          if i == 1000 then fused(0) debug.sethook(hook, "{mask}") end
          if i == 1002 then debug.sethook() end
          return i
        end
        local function middle(i) return switch(i) + 1 end
        local sum = 0
        for i = 1, 1500 do
          sum = sum + middle(i)
          sum = sum + math.abs(i)
        end
        print(sum, table.concat(heard, " "))"""
    assert_as_real(source, version)


@pytest.mark.parametrize(
    "expression",
    ["x + 1", "up.field * 2", "box.field .. 'x'", "#x", "x < 2", "box.deep.field", "box:method()", "-x",
     "math.floor(x)", "text:sub(x)", "G + 1", "box.call(x)", "assert(x, 'no')"],
)  # fmt: skip
def test_errors_name_their_line_and_variable(version, expression):
    source = f"""
        local up = {{field = 1}}
        local function f(x, box, text)
          local result = 1 and
            {expression}
          return result
        end
        local box = {{field = 1, deep = {{}}, method = type, call = type}}
        G = 1
        local function run(good)
          for i = 1, 1000 do
            local ok = i < 1000
            up, box, G, good = ok and up or {{}}, ok and box or {{}}, ok and G, ok and good
            f(good, box, "abc")
          end
        end
        print(xpcall(function() run({"'s'" if "#" in expression else 1}) end, function(message)
          local second = debug.getinfo(2, "l").currentline
          return message .. " " .. second .. " " .. debug.getinfo(3, "l").currentline
        end))"""
    assert_as_real(source, version)


def test_a_traceback_shows_tail_calls(version):
    source = """
        local function leaf(i) return i == 1000 and fused(0) and debug.traceback("here") end
        local function relay(i, n) if n > 0 then return relay(i, n - 1) end return leaf(i) end
        local object = {}
        function object:method(i) local text = relay(i, 2) return text end
        local text
        for i = 1, 1000 do text = object:method(i) end
        print((text:gsub("main chunk.*", "")))"""
    assert_as_real(source, version)


def test_the_stack_overflows_at_the_same_depth(version):
    source = """
        local depth = 0
        local function down(n) depth = n return 1 + down(n + 1) end
        print(xpcall(function() down(1) end, debug.traceback))
        print(depth)"""
    assert "test:3: stack overflow" in agreed_output(source, version)


@pytest.mark.parametrize(
    "loop",
    ["for _ = 1, 5000 do % end", "while pass < 5000 do % end", "repeat % until pass == 5000",
     "for _ in ipairs(list) do % end", "for _ in pairs(list) do % end", "for _ in next, list do % end",
     "for _ in function() return list[pass + 1] end do % end",
     "for _ = 1, 500 do for _ = 1, 10 do % end end"],
)  # fmt: skip
def test_weak_entries_and_finalizers_go_at_the_same_pass(version, loop):
    body = "pass = pass + 1 fused(0) local litter = {} if weak[1] then last = pass end"
    source = f"""
        local list, pass, last, finalized = {{}}, 0
        for i = 1, 5000 do list[i] = i end
        local function note() finalized = pass end
        local function prepare()
          if newproxy then getmetatable(newproxy(true)).__gc = note
          else setmetatable({{}}, {{__gc = note}}) end
          return setmetatable({{{{}}}}, {{__mode = "v"}})
        end
        local weak = prepare()
        {loop.replace("%", body)}
        print(last, finalized)"""
    assert all(1000 < int(each) < 5000 for each in agreed_output(source, version).split())


def test_later_collections_come_at_the_same_passes_too(version):
    source = """
        local weak = setmetatable({}, {__mode = "v"})
        local function nothing() end
        for i = 1, 12000 do
          nothing()
          if not weak[1] then print(i) weak[1] = {} end
        end"""
    assert len(agreed_output(source, version).split()) > 3


@pytest.mark.parametrize(
    "statement",
    ["last(new(), check())", "local t = {new(), check()}", "local t = {a = new(), b = check()}",
     "local t = {[new()] = check()}", "new().x = check()", "local a, b = new(), check()",
     "new():method(check())", "local x = new() == check()", "local x = new()[check()]",
     "last(i > 0 and new() or nil, check())", "new().x, G = 1, check()",
     "last(1, 2, 3, 4, 5, new(), check())",
     "for _ in next, new(), check() and nil do end"],
)  # fmt: skip
def test_an_operand_held_only_by_an_expression_stays_alive(version, statement):
    source = f"""
        local weak, pass = setmetatable({{}}, {{__mode = "v"}}), 0
        local function last() end
        local function new() local t = {{method = last}} weak[1] = t return t end
        local function check()
          if pass == 600 then fused(0) collectgarbage() print(weak[1] ~= nil) end
          return 1
        end
        for i = 1, 600 do pass = i {statement} end"""
    assert agreed_output(source, version) == "true\n"


def test_no_name_or_string_of_the_program_is_in_the_generated_text(version):
    source = """
        local zq_up = {zq_field = 1, ["zq'\\n{"] = 2, zq_method = function(zq_self, ...) return ... end}
        local function zq_function(zq_parameter)
          zq_global = {zq_key = zq_parameter .. "zq_text{0}", ["zq_other"] = 1, "zq_item"}
          zq_up.zq_field = zq_up["zq'\\n{"] + #"zq_long" + ("zq_bytes"):byte(1)
          return zq_parameter == "zq_same" or zq_up:zq_method(function() return zq_parameter end)
        end
        for zq_counter = 1, 1000 do
          for zq_k in pairs(zq_up) do zq_function(zq_k) end
        end"""
    _, units = run_at(USUAL, source, version)
    assert len(units) >= 3
    assert not [unit.source for unit in units if "zq" in unit.source]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    "endless",
    ["local n = 0 repeat n = n + 1 until n < 0", "for i = 1, 1e15 do end",
     "local function f(n) return f(n + 1) end f(1)",
     "local function f(n) return n < 2 and n or f(n - 1) + f(n - 2) end f(90)"],
)  # fmt: skip
def test_ctrl_c_interrupts_fused_code(version, endless):
    source = f"print(pcall(function() print('ready') io.stdout:flush() {endless} end))"
    command, environment = [*moonstep_command(version), "-e", source], clean_environment()
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment | {"MOONSTEP_FUSE": USUAL}) as lua:
        try:
            lua.stdout.readline()
            time.sleep(0.2)
            lua.send_signal(signal.SIGINT)
            assert re.fullmatch(rb"false\t.*interrupted!\n", lua.communicate(timeout=20)[0])
        finally:
            lua.kill()
