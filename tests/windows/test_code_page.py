"""Names, arguments, the environment and commands. `make test-windows` runs this on two code pages."""

import ctypes
import locale

import pytest

from tests.support.processes import moonstep_command, outcome
from tests.support.terminals import moonstep
from tests.support.windows import on_console

# In GBK the second is also valid UTF-8, and the third ends in the byte of a backslash.
NAMES = {"cp936": ["数据", "目录", "誠"], "cp1252": ["données"]}.get(locale.getencoding(), [])
NAME = "".join(NAMES[:1])

pytestmark = pytest.mark.skipif(not NAMES, reason="no names are listed for this code page")


@pytest.mark.parametrize("name", NAMES)
def test_files_and_modules(both, tmp_path, name):
    (tmp_path / f"{name}.txt").write_text("read")
    (tmp_path / f"{name}.lua").write_text("return 'required'")
    source = f"""
        local name = [[{name}]]
        print(io.open(name .. ".txt"):read("a"), require(name))
        print(io.open(name .. ".none"))
        io.open(name .. ".new", "w"):close()
    """
    assert both(source.encode("mbcs")).startswith(b"read\trequired\t")
    assert [path.stem for path in tmp_path.glob("*.new")] == [name]


def test_arguments_and_the_environment(both):
    expected = f"{NAME}\t{NAME}\r\n".encode("mbcs")
    assert both(b"print(arg[1], os.getenv('GREETING'))", NAME, GREETING=NAME) == expected


def test_commands(both, tmp_path):
    source = f"print(os.execute('mkdir {NAME}')) os.execute('rmdir {NAME}') os.execute('echo x> {NAME}.txt')"
    assert both(source.encode("mbcs") + f" os.remove('{NAME}.txt')".encode("mbcs")) == b"true\texit\t0\r\n"
    outcome([*moonstep_command("5.4"), "-e", f"os.execute('mkdir {NAME}')"], cwd=tmp_path)
    assert (tmp_path / NAME).is_dir()


def test_a_utf8_script_opens_a_chinese_name_beside_itself(tmp_path):
    folder = tmp_path / NAME
    folder.mkdir()
    (folder / "数据.txt").write_text("read")
    source = (
        "io.write(io.open((arg[0]:gsub('main.lua', '数据.txt'))):read('a'), io.open('数据.txt'):read('a'))"
    )
    (folder / "main.lua").write_text(source, "utf-8")
    assert outcome([*moonstep_command("5.4"), folder / "main.lua"], cwd=folder) == (0, b"readread", b"")


def test_the_debugger_finds_and_names_such_a_file(editor):
    editor.initialize()
    editor.launch(editor.write(f"{NAME}.lua", "print(arg[0], '你好')\nerror('no') --@end"), "end")
    assert editor.wait() == "end" and f"{NAME}.lua\t你好" in editor.output
    editor.client.request("setExceptionBreakpoints", filters=["uncaught"])
    editor.move("continue")
    assert f"{NAME}.lua:2: no" in editor.stop["text"]


def test_a_trace_names_such_a_file(tmp_path):
    (tmp_path / f"{NAME}.lua").write_text("x = 1")
    trace = moonstep("trace", f"{NAME}.lua", cwd=tmp_path).stderr
    assert f"{NAME}.lua" in trace and "\\x" not in trace


@pytest.mark.parametrize("encoding", ["utf-8", "oem"])
def test_a_console_shows_either_encoding(tmp_path, encoding):
    (tmp_path / "main.lua").write_bytes(
        f"for c in ('{NAME}'):gmatch('.') do io.write(c) end print()".encode(encoding)
    )
    assert on_console([*moonstep_command("5.4"), tmp_path / "main.lua"])[0].replace(" ", "") == NAME


def test_what_is_typed_is_in_the_code_page_of_the_console():
    _, piped = on_console(
        [*moonstep_command("5.4"), "-e", "io.write(io.read())"], NAME + "\r", pipe_stdout=True
    )
    assert piped.encode("latin-1").decode(f"cp{ctypes.windll.kernel32.GetOEMCP()}") == NAME
