"""Sources that are not UTF-8, under each command and a launch."""

import json
import subprocess
import sys

import pytest

from tests.support.processes import clean_environment

SOURCE = """\
local hp = {["张三"] = 10, ["李四"] = 0}
for _, name in ipairs{"张三", "李四"} do
  print(name, hp[name]) -- 打印
end
dofile("other.lua")
error("失败")
""".encode("gbk")
OTHER = "return '王五'".encode("gbk")


@pytest.fixture
def moonstep(tmp_path):
    (tmp_path / "gbk.lua").write_bytes(SOURCE)
    (tmp_path / "other.lua").write_bytes(OTHER)

    def run(*words, typed="", stderr=subprocess.PIPE):
        return subprocess.run(
            [sys.executable, "-m", "moonstep", *words, "gbk.lua"],
            input=typed.encode(),
            stdout=subprocess.PIPE,
            stderr=stderr,
            cwd=tmp_path,
            env=clean_environment() | {"PYTHONIOENCODING": "utf-8"},
            timeout=60,
        )

    return run


def test_a_trace_is_readable_and_the_output_keeps_its_bytes(moonstep):
    done = moonstep("trace", "--encoding", "gbk", "--watch", 'name == "李四"')
    trace = done.stderr.decode()
    for text in ("-- 打印", 'name = "张三"', "» 李四", "gbk.lua:6: 失败", '"李四": false → true'):
        assert text in trace
    assert "UTF-8" not in trace
    assert done.stdout.split() == "张三 10 李四 0".encode("gbk").split()


def test_the_terminal_debugger_shows_and_takes_the_text(moonstep):
    typed = 'b 3, name == "李四"\nc\np name\nc\nc\n'
    text = moonstep("debug", "--encoding", "gbk", typed=typed, stderr=subprocess.STDOUT).stdout.decode()
    for shown in ("-- 打印", "张三\t10", 'p name\n"李四"', "moonstep: gbk.lua:6: 失败"):
        assert shown in text.replace("\r\n", "\n")


@pytest.mark.parametrize(
    ("words", "count"), [(["trace"], 1), (["debug"], 1), (["run"], 0), (["trace", "--encoding", "utf-8"], 0)]
)
def test_the_hint_comes_once_unless_an_encoding_is_given(moonstep, words, count):
    done = moonstep(*words, typed="c\nc\n", stderr=subprocess.STDOUT)
    assert done.stdout.count(b"is not UTF-8") == done.stdout.count(b"--encoding gbk") == count


def test_the_hint_does_not_break_json(moonstep):
    lines = moonstep("trace", "--format", "jsonl").stderr.splitlines()
    assert {"start", "error"} <= {json.loads(line)["event"] for line in lines}


@pytest.mark.parametrize(("attributes", "count"), [({}, 1), ({"sourceEncoding": "gbk"}, 0)])
def test_a_launch_gets_the_hint(debug, attributes, count):
    run = debug(SOURCE.replace(b"error", b"print"), files={"other.lua": OTHER}, **attributes)
    assert run.output_of("console").count("sourceEncoding") == count


@pytest.mark.parametrize("name", ["klingon", "utf-16"])
def test_a_bad_encoding_is_refused(moonstep, name):
    done = moonstep("debug", "--encoding", name)
    assert done.returncode == 2
    assert b"is not an encoding that includes ASCII" in done.stderr
