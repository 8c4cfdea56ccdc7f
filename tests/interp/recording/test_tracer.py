"""The events that a run gives."""

import weakref
from textwrap import dedent

import pytest

from interp.dialects import VERSIONS
from interp.engine.loader import load
from interp.recording.tracer import Tracer
from tests.support.interpreters import printed_by, quiet_machine


def traced(source, version="5.4", builtins=False):
    vm, events = quiet_machine(version), []
    vm.probes.add(Tracer(vm, events.append, builtins))
    vm.run(load(vm, dedent(source).lstrip("\n"), "@t.lua"))
    return events


def of_kind(kind, events):
    return [event for event in events if event.kind == kind]


def writes(source, version="5.4"):
    return [(e.scope, e.name, e.old, e.new) for e in of_kind("write", traced(source, version))]


def preview(expression):
    return traced(f"return ({expression})")[-1].values[0]


@pytest.mark.parametrize("version", VERSIONS)
def test_lines_are_the_stops_of_stepping_in(version):
    source = """
        local function f()
          return 1
        end
        local a = 1; local b = 2
        a = f(); b = 3
        for i = 1, 2 do
          a = i
        end
    """
    assert [e.line for e in of_kind("line", traced(source, version))] == [1, 4, 5, 2, 5, 6, 7, 6, 7, 6]


def test_steps_count_the_events():
    events = traced("local t = {} pcall(error) coroutine.wrap(function() t.x = 1 end)()", builtins=True)
    assert [event.step for event in events] == list(range(1, len(events) + 1))


def test_arguments_are_what_the_callee_gets():
    source = "local function f(a, b) end local function g(a, ...) end f(1) f(1, 2, 3) g(1, 2, 3)"
    assert [e.arguments for e in of_kind("call", traced(source))[1:]] == [
        ["1", "nil"],
        ["1", "2"],
        ["1", "2", "3"],
    ]


def test_tail_calls_keep_their_depth_and_return_once():
    events = traced("local function f(n) if n > 0 then return f(n - 1) end end f(2)")
    assert [(e.depth, e.tail) for e in of_kind("call", events)[1:]] == [(2, False), (2, True), (2, True)]
    assert [e.name for e in of_kind("return", events)] == ["f", "main chunk"]


def test_calls_tell_what_made_them():
    source = """
        local t = setmetatable({}, {__index = function() end})
        local _ = t.x
        local anything = function() end
        pcall(anything)
        xpcall(error, function() end)
    """
    calls = [(e.name, e.via) for e in of_kind("call", traced(source))[1:]]
    assert calls == [("__index", "__index"), ("anything", "pcall"), ("function@5", "handler")]


@pytest.mark.parametrize("version", VERSIONS)
def test_writes_have_a_scope_and_a_name(version):
    source = """
        local n, t, k = 1, {list = {}}, "list"
        local function bump() n = n + math.abs(1) end
        bump()
        n = 5
        g = true
        t[k][1] = "a"
        table.insert(t.list, "b")
    """
    assert writes(source, version)[4:] == [
        ("upvalue", "n", "1", "2"),
        ("local", "n", "2", "5"),
        ("global", "g", "nil", "true"),
        ("field", "t.list[1]", "nil", '"a"'),
        ("field", "t.list[2]", "nil", '"b"'),
    ]


def test_a_reused_slot_is_declared_and_has_no_old_value():
    source = "do local a = 1 end local b = 2 b = 3 for k in next, {7} do local j = k j = 0 end"
    assert [(name, old) for _, name, old, _ in writes(source)] == [
        ("a", None), ("b", None), ("b", "2"), ("k", None), ("j", None), ("j", "1"),
    ]  # fmt: skip


def test_a_write_through_a_proxy_names_the_table_that_changes():
    source = "local store = {} local proxy = setmetatable({}, {__newindex = store}) proxy.x = 1"
    assert writes(source)[-1] == ("field", "table#1.x", "nil", "1")


def test_a_change_of_environment_is_a_write():
    assert writes("local function f() end setfenv(f, {})", "5.1")[-1][:2] == ("environment", "function#1 f")
    assert writes("_ENV = {} x = 1")[0][:2] == ("upvalue", "_ENV")


def test_an_error_tells_its_level_and_its_catcher():
    source = """
        local function inner() error("no", 2) end
        local function outer()
          inner()
        end
        xpcall(outer, function() return "mended" end)
    """
    events = traced(source)
    [error], [catch] = of_kind("error", events), of_kind("catch", events)
    assert (error.line, error.level, error.value, error.catcher) == (1, 2, '"t.lua:3: no"', "xpcall")
    assert (error.blamed.function, error.blamed.line) == ("outer", 3)
    assert (catch.line, catch.depth, catch.value, catch.unwound) == (5, 1, '"mended"', ["inner", "outer"])


def test_coroutines_nest():
    source = """
        local inner = coroutine.wrap(function() coroutine.yield(1) error("x", 0) end)
        local outer = coroutine.create(function() coroutine.yield(inner()) inner() end)
        coroutine.resume(outer) coroutine.resume(outer)
    """
    events = traced(source)
    story = [(e.thread, e.reason) for e in events if e.kind in ("resume", "yield")]
    assert story == [
        (0, "start"), (2, "start"), (1, "yield"), (2, "yield"),
        (0, "resume"), (2, "resume"), (1, "error"), (2, "error"),
    ]  # fmt: skip
    assert [(e.depth, e.nesting, e.passed_on) for e in of_kind("error", events)] == [
        (1, 3, False),
        (1, 2, True),
    ]


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        ("1.0", "1.0"),
        (r'"\u{E9}\27[2J\n\"\255\u{202E}"', r'"é\027[2J\n\"\255\u{202E}"'),
        ('("x"):rep(1000)', '"' + "x" * 60 + '"… (1000 bytes)'),
        ('{1, "a", x = {}, [true] = 2}', 'table#1 {1, "a", x = table#2, [true] = 2}'),
        ("{1, nil, 3, ['end'] = 0}", 'table#1 {1, [3] = 3, ["end"] = 0}'),
        ("{string.byte(('A'):rep(500), 1, -1)}", "table#1 {" + "65, " * 11 + "…}"),
        ("print", "builtin print"),
        ("io.stdout", "userdata#1"),
        ("debug.upvalueid(function() return print end, 1)", "light userdata"),
        ("coroutine.create(print)", "coroutine#1"),
    ],
)
def test_previews(expression, text):
    assert preview(expression) == text


def test_previews_run_no_lua():
    vm, events = quiet_machine(), []
    vm.probes.add(Tracer(vm, events.append))
    source = "local t = setmetatable({}, {__tostring = print, __index = print, __len = print}) t[t] = t"
    vm.run(load(vm, source, "=t"))
    assert of_kind("write", events)[-1].name == "t[table#1]"
    assert printed_by(vm) == ""


def test_a_numbered_table_is_not_kept_alive_and_its_number_is_not_used_again():
    vm, events, seen = quiet_machine(), [], []
    vm.globals.set("note", vm.builtin("note", lambda table: seen.append(weakref.ref(table))))
    vm.probes.add(Tracer(vm, events.append))
    vm.run(load(vm, "for i = 1, 3 do local t = {} note(t) end", "=t"))
    assert [e.new for e in of_kind("write", events) if e.name == "t"] == [
        f"table#{n} {{}}" for n in (1, 2, 3)
    ]
    assert [reference() for reference in seen[:2]] == [None, None]
