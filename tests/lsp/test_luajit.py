"""LuaJIT in the editor: its syntax, its added names, and the modules that it builds in."""

from pathlib import Path

import pytest

from lsp import library
from lsp.checks import check
from lsp.features.completion import complete
from lsp.features.hover import hover
from lsp.features.signature_help import signature_help
from lsp.markup import Markup
from tests.support.editing import analyse, at_cursor

NEOVIM = Path("/usr/share/nvim/runtime")
FFI = 'local ffi = require "ffi"\n'
BUFFER = 'local buffer = require "string.buffer"\nlocal buf = buffer.new()\n'


def messages(source, version="jit"):
    return [problem.message for problem in check(analyse(source, version), "en")]


def shown(marked, version="jit"):
    found = hover(*at_cursor(marked, version), Markup())
    return found.contents.value if found else ""


def test_neovims_runtime_has_no_diagnostic():
    files = sorted(NEOVIM.rglob("*.lua"))
    if not files:
        pytest.skip("neovim-runtime is not installed")
    assert [(file.name, each) for file in files for each in messages(file.read_text("utf-8"))] == []


@pytest.mark.parametrize(
    "source",
    [
        "for i = 1, 2 do goto continue; ::continue:: end",
        "local goto = {goto = 1}; print(goto.goto)",
        r"x = '\x41\z  \u{41}'",
        "x = 1LL + 0xFFULL + 0b101 + 0x1p4 + 2.5i",
        "local 名字 = 1; print(名字)",
        "jit.off(); jit.opt.start(2); print(bit.band(1, 2), collectgarbage('isrunning'))",
        "table.move(a, 1, 2, 3); package.searchpath(a, b); coroutine.isyieldable(); setfenv(1, unpack(t))",
        "require 'table.new'; table.new(1, 0)",
        FFI + "ffi.cdef 'int abs(int);'; print(ffi.C.abs(1))",
    ],
)
def test_what_luajit_accepts_has_no_diagnostic(source):
    assert messages(source) == []


@pytest.mark.parametrize("version", ["5.1", "5.3", "5.4"])
@pytest.mark.parametrize("source", ["x = 1LL", "x = 0xFFULL", "f(0b101)", "f(2.5i)", "jit.off()"])
def test_another_version_says_that_it_takes_luajit(source, version):
    [message] = messages(source, version)
    assert message.endswith(" LuaJIT.")


def test_names_that_libraries_supply_are_left_alone_in_another_version():
    assert messages("bit.band(1, 2); ffi.new('int'); table.clear(t); if jit then jit.off() end", "5.1") == []


@pytest.mark.parametrize(
    ("marked", "name"),
    [
        (FFI + "ffi.ne‸w('int')", "ffi.new"),
        (FFI + "ff‸i.new('int')", "ffi"),
        (FFI + "local C = ffi.C; ‸C.abs(1)", "ffi.C"),
        ("local ok, c = pcall(require, 'ffi'); c.ca‸st(t, 1)", "ffi.cast"),
        ("local band = require('bit').band; ba‸nd(1, 2)", "bit.band"),
        ("local new = require 'table.new'; ne‸w(1, 0)", "table.new"),
        ("jit.opt.st‸art(2)", "jit.opt.start"),
        (BUFFER + "buffer.enc‸ode(1)", "string.buffer.encode"),
        (BUFFER + "buf:put(1):ge‸t()", "buffer:get"),
    ],
)
def test_hover_follows_require(marked, name):
    assert shown(marked).endswith(library.render(library.find(name), "jit"))


@pytest.mark.parametrize(
    ("marked", "version"),
    [
        (FFI + "ffi.ne‸w('int')", "5.4"),
        ("local ffi = require 'mine'; ffi.ne‸w()", "jit"),
        ("local ok, ffi = pcall(f, 'ffi'); ffi.ne‸w()", "jit"),
        ("local ok = pcall(require, 'ffi'); ok.ne‸w()", "jit"),
        ("cache:ge‸t(1)", "jit"),
        ("buffer.ne‸w()", "jit"),
    ],
)
def test_what_only_looks_like_a_module_has_no_hover(marked, version):
    assert shown(marked, version) == ""


@pytest.mark.parametrize(
    ("marked", "present", "absent"),
    [
        ("‸", "bit jit setfenv goto", "ffi buffer rawlen"),
        (FFI + "ffi.‸", "cdef C new os", "print"),
        ("string.‸", "rep", "buffer gfind"),
        ("jit.‸", "off opt", "util profile"),
        ("table.‸", "move", "new clear pack"),
        ("require 'table.new'; table.‸", "new", "clear"),
        ("pcall(require, 'table.clear'); table.‸", "clear", "new"),
        (BUFFER + "buffer.‸", "new encode", "put"),
        (BUFFER + "buf:‸", "put get", "upper read"),
        ("while x do goto ‸\n::continue:: end", "continue", "print"),
        ("while x do goto co‸\n::continue:: end", "continue", "print"),
    ],
)
def test_completion(marked, present, absent):
    labels = {item.label for item in complete(*at_cursor(marked, "jit"), Markup())}
    assert set(present.split()) <= labels
    assert not set(absent.split()) & labels


@pytest.mark.parametrize(
    ("marked", "parameter"),
    [(FFI + "ffi.fill(p, ‸", "length: number"), (BUFFER + "buf:putf(‸", "format: string")],
)
def test_signature_help(marked, parameter):
    found = signature_help(*at_cursor(marked, "jit"), Markup(), label_offsets=False)
    assert found.signatures[found.active_signature].parameters[found.active_parameter].label == parameter
