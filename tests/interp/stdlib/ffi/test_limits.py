"""What LuaJIT cannot be asked: where it would crash, and where cffi or Python shows through."""

import subprocess
import sys

import pytest

from interp.engine.loader import load
from interp.stdlib.debug.library import DebugLibrary
from interp.stdlib.ffi import int64_of, literal
from interp.stdlib.ffi.native import memory
from tests.support.interpreters import printed_by, quiet_machine, run_ours

posix = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX's C library")


def output(source):
    return run_ours('local ffi = require "ffi" ' + source, "jit")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("return ffi.new 'int *'[1]", "attempt to read through a NULL pointer"),
        ("ffi.new 'int *'[0] = 1", "attempt to write through a NULL pointer"),
        ("ffi.string(nil)", "attempt to read through a NULL pointer"),
        ("ffi.new 'void (*)()'()", "attempt to call a NULL pointer"),
        ("ffi.new('int[?]', 1, {1, 2})", "too many initializers"),
        ("ffi.fill(ffi.new 'int[1]', -1)", "negative length"),
        ("ffi.cast('void (*)(long double)', 8)(1)", "cffi cannot pass or return 'long double' by value"),
        ("ffi.cast('int __attribute__((vector_size(16))) (*)()', 8)()", "it is a vector"),
        ("ffi.cast('void (*)(struct __attribute__((packed)) { char c; int i; })', 8){}", "it is packed"),
        ("ffi.typeof('int' .. ('('):rep(999))", "too many syntax levels"),
    ],
)
def test_an_error_names_the_cause(source, message):
    assert message in output(f"print(select(2, pcall(function() {source} end)))")


def test_cffi_is_imported_only_when_required_and_pycparser_never():
    script = """if True:
        import sys, moonstep
        lua = moonstep.Lua("jit")
        lua.execute("assert(bit.band(3, 1) == 1)")
        assert "_cffi_backend" not in sys.modules
        lua.execute("require 'ffi'.cdef 'int abs(int);'")
        assert "_cffi_backend" in sys.modules and "pycparser" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", script], check=True, timeout=60)


def test_a_light_userdata_is_a_pointer_and_a_cdata_has_an_address():
    vm = quiet_machine("jit")
    number = literal(vm, "ULL", -1)
    assert (int64_of(number), int64_of(1.0)) == ((2**64 - 1, True), None)
    source = "print(require 'ffi'.cast('struct { int32_t low; } *', ...).low)"
    vm.run(load(vm, source, "=test"), vm.part(DebugLibrary).light_userdata(number.address))
    assert printed_by(vm) == "-1\n"


def test_a_live_string_stays_where_c_saw_it(monkeypatch):
    monkeypatch.setattr(memory, "_HELD_BYTES", 4096)
    assert output("""
        local kept, cell = ("kept"):rep(2), ffi.new "const char *[3]"
        local function constant() return "constant" end
        cell[0] = ("kept"):rep(2)
        cell[1] = constant()
        for i = 1, 5000 do cell[2] = "passing " .. i end
        print(cell[0] == ffi.cast("char *", kept), cell[1] == ffi.cast("char *", constant()))
    """) == "true\ttrue\n"  # fmt: skip


@posix
def test_print_and_printf_keep_their_order_in_a_pipe():
    source = "local ffi = require 'ffi' ffi.cdef 'int puts(const char *);' print(1) ffi.C.puts '2' print(3)"
    command = [sys.executable, "-m", "moonstep", "run", "--lua", "jit", "-e", source]
    assert subprocess.run(command, capture_output=True, timeout=60).stdout == b"1\n2\n3\n"


@posix
def test_a_call_gives_up_the_gil_and_a_callback_from_another_thread_is_refused():
    vm = quiet_machine("jit")
    source = """
        local ffi = require "ffi"
        ffi.cdef "int pthread_create(void **, void *, void *(*)(void *), void *);"
        ffi.cdef "int pthread_join(void *, void *);"
        local thread = ffi.new "void *[1]"
        ffi.C.pthread_create(thread, nil, function() print "ran" end, nil)
        print(ffi.C.pthread_join(thread[0], nil))
    """
    vm.run(load(vm, source, "=test"))
    assert printed_by(vm) == "0\n"
    assert b"called from another thread" in vm.host.stderr.getvalue()
