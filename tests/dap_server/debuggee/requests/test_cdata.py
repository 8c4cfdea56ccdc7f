"""LuaJIT's cdata in the debugger and in traces."""

import subprocess
import sys
from textwrap import dedent

import pytest

from tests.support.dap_client import Refused
from tests.support.terminal_story import answers

PROGRAM = """
    local ffi = require "ffi"
    ffi.cdef [[
      enum side { LEFT, RIGHT };
      struct node { int id; enum side side; struct node *next; short sizes[2]; };
      struct vec { int x; };
      int abs(int);
    ]]
    local Vec = ffi.metatype("struct vec", { __tostring = function(v) return "Vec " .. v.x end })
    local last = ffi.new("struct node", 2)
    local node = ffi.new("struct node", 1, "RIGHT", last, { 3, 4 })
    local wild, text = ffi.cast("struct node *", 0x2000), ffi.cast("const char *", "hi")
    local big, count, vec = ffi.new("int[?]", 100000), 5ULL, Vec(7)
    node.id = ffi.C.abs(-10)                --@write
    print(node.id, node.sizes[0])           --@print
"""


@pytest.fixture
def run(debug):
    return debug(PROGRAM, break_at="print", luaVersion="jit", record=True)


def test_a_cdata_shows_its_type_fields_and_elements(run):
    shown = run.scope()
    assert shown["node"].startswith("struct node {id = 10, side = RIGHT, next = 0x")
    assert (shown["count"], shown["vec"], shown["Vec"]) == ("5ULL", "Vec 7", "ctype<struct vec>")
    assert shown["big"] == "int [?] {0, 0, 0, 0, 0, ...}"
    assert len(run.children(run.result("big"))) == 10
    fields = run.children(run.result("node"))
    assert (fields["id"]["value"], fields["side"]["value"]) == ("10", "enum side RIGHT")
    assert run.values(fields["sizes"]) == {"[0]": "3", "[1]": "4"}


def test_a_pointer_is_followed_only_when_opened_and_a_wild_one_is_survived(run):
    assert run.scope()["wild"] == "struct node * 0x00002000"
    assert run.values(run.result("wild"))["id"] == "<unreadable memory>"
    with pytest.raises(Refused, match="invalid address 0x2000"):
        run.watch("wild.id")
    following = run.children(run.result("node.next"))
    assert (following["id"]["value"], following["next"]["value"]) == ("2", "struct node * NULL")
    assert following["next"]["variablesReference"] == 0
    assert run.values(run.result("text")) == {"[0]": "104", "(string)": '"hi"'}


def test_a_watch_neither_writes_c_memory_nor_calls_c(run):
    for expression, reason in {
        "(function() node.id = 0 end)()": "write C memory",
        "ffi.fill(node.sizes, 4)": "write C memory",
        "ffi.C.abs(1)": "call 'C.abs'",
        "ffi.cdef 'int x;'": "call 'ffi.cdef'",
        "ffi.cast('void (*)()', print)": "make a callback",
    }.items():
        with pytest.raises(Refused, match=reason):
            run.watch(expression)
    assert run.watch("(function() local v = Vec(1) v.x = v.x + node.id return v.x end)()") == "11"
    assert run.watch("ffi.string(text) .. tostring(count + 1)") == '"hi6ULL"'
    run.resume()
    assert run.output == "10\t3\n"


def test_the_console_may_do_both(run):
    run.console("node.id = ffi.C.abs(-4)")
    run.resume()
    assert run.output == "4\t3\n"


def test_a_step_back_shows_what_c_was_never_given_as_it_was_and_marks_the_rest(run):
    assert run.move("stepBack") == "write"
    shown = run.scope()
    assert shown["node"].startswith("struct node {id = 1,")
    assert (shown["vec"], shown["count"], run.watch("node.id")) == ("Vec 7", "5ULL", "1")
    assert shown["last"].startswith("(now) struct node {id = 2,")
    assert run.values(run.result("last"))["id (now)"] == "2"
    with pytest.raises(Refused, match="C memory, which is of the present"):
        run.watch("last.id")
    run.step_over()
    assert run.watch("node.id + last.id") == "12"


def test_in_a_replayed_past_c_memory_is_of_its_time_or_marked(debug):
    source = """
        local ffi = require "ffi"
        ffi.cdef "void *memset(void *, int, size_t); int abs(int);"
        local own, given, z = ffi.new("int[2]", 1, 2), ffi.new "char[2]", ffi.new("complex[1]", 2i)
        ffi.C.memset(given, 7, 2)           --@fill
        own[0] = given[0]                   --@copy
        own[1] = ffi.C.abs(-3)              --@call
        for _ = 1, 30000 do local _ = 1 end z[0] = 1
        print(own[0], own[1], given[1])     --@print
    """
    run = debug(source, break_at=["fill", "call", "print"], luaVersion="jit")
    run.step_over()
    assert run.watch("given[0] + ffi.new('int[1]', 1)[0] .. tostring(ffi.C.abs ~= nil)") == '"8true"'
    run.console("given[1] = ffi.C.abs(-9)")
    assert (run.resume(), run.resume()) == ("call", "print")
    assert run.move("reverseContinue") == "call"
    assert (run.scope()["own"], run.scope()["z"]) == ("int [2] {7, 2}", "complex [1] {0+2i}")
    assert run.scope()["given"] == "(last seen) char [2] {7, 9}"
    assert run.watch("own[0] + ffi.new('int[1]', 1)[0]") == "8"
    with pytest.raises(Refused, match="C may have changed"):
        run.watch("given[0]")
    assert run.move("reverseContinue") == "fill"
    assert (run.scope()["own"], run.scope()["given"]) == ("int [2] {1, 2}", "char [2] {0, 0}")
    assert [run.resume() for _ in range(3)] == ["call", "print", "ended"]
    assert run.output == "7\t3\t9\n"


def test_a_stop_in_a_callback_shows_the_c_function_beneath(debug):
    source = """
        local ffi = require "ffi"
        ffi.cdef "void qsort(void *, size_t, size_t, int (*)(int *, int *));"
        ffi.C.qsort(ffi.new("int[2]", 2, 1), 2, 4, function(a, b)    --@sort
          return a[0] - b[0]                                         --@compare
        end)
    """
    run = debug(source, break_at="compare", luaVersion="jit")
    assert "qsort" in run.stack()[1]["name"]
    assert run.watch("a[0] + b[0]") == "3"


def test_pp_follows_no_pointer_within(tmp_path):
    (tmp_path / "t.lua").write_text(dedent(PROGRAM))
    said = answers(tmp_path, ["--lua", "jit", "t.lua"], "b 15", "c", "pp node")[3]
    assert "id = 10," in said and "[1] = 4," in said and "id = 2" not in said


def test_a_trace_holds_no_address(tmp_path):
    (tmp_path / "t.lua").write_text(dedent(PROGRAM))
    command = [sys.executable, "-X", "utf8", "-m", "moonstep", "trace", "--lua", "jit", "--format", "jsonl"]
    done = subprocess.run([*command, "t.lua"], cwd=tmp_path, capture_output=True, timeout=60)
    trace = (done.stdout + done.stderr).decode()
    assert "struct node {id = 1, side = RIGHT, next = pointer, sizes = {...}}" in trace
    assert "5ULL" in trace and "0x" not in trace.replace("0x2000", "")
