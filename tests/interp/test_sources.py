"""Files as people save them."""

import pytest

from interp.dialects import VERSIONS
from interp.runtime.text import from_system
from interp.sources import source_of
from tests.support.interpreters import run_ours

CLEAN = b'-- \xd6\xd0\nlocal s = "\xe9\xd6\xd0" .. [[a\nb]]\nreturn s, debug.getinfo(1).currentline\n'
MARK = b"\xef\xbb\xbf"
SHEBANG = b"#!/usr/bin/lua\n" + CLEAN.partition(b"\n")[2]
SAVED = {
    "clean": CLEAN,
    "mark": MARK + CLEAN,
    "crlf": CLEAN.replace(b"\n", b"\r\n"),
    "cr": CLEAN.replace(b"\n", b"\r"),
    "unended": CLEAN.rstrip(),
    "shebang": SHEBANG,
    "mark, shebang and crlf": MARK + SHEBANG.replace(b"\n", b"\r\n"),
    "shebang and cr": SHEBANG.replace(b"\n", b"\r"),
}


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "我的 脚本.lua"


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("form", SAVED)
def test_the_result_and_the_line_are_those_of_a_clean_file(path, form, version):
    path.write_bytes(SAVED[form])
    assert run_ours(f"print(dofile '{from_system(path.name)}')", version) == "\xe9\xd6\xd0a\nb\t4\n"


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_wide_encodings_are_named(path, encoding):
    path.write_text("return 1", encoding=encoding)
    assert encoding[:6].upper() in run_ours(f"print(loadfile '{from_system(path.name)}')")


def test_a_dump_may_follow_a_first_line(path):
    source = """
        local file = io.open("dumped", "wb")
        file:write("#!/usr/bin/lua\\n", string.dump(load "return 7")) file:close()
        print(dofile "dumped")"""
    assert run_ours(source) == "7\n"


def test_offsets_hold_after_a_first_line():
    assert source_of(SHEBANG).index("local") == SHEBANG.index(b"local")
