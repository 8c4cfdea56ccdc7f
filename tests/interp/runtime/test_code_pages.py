"""Reading bytes that may be UTF-8 or in a code page."""

import pytest

from interp.runtime.code_pages import CodePage, MixedDecoder

GBK = CodePage("cp936")


@pytest.mark.parametrize("encoding", ["utf-8", "cp936"])
@pytest.mark.parametrize(
    "text", ["数据.txt", "目录", "系统\\图片\\a.png", "誠\\誠", 'dir "模块 a" /b', "München"]
)
def test_either_encoding(text, encoding):
    assert GBK.decode(text.encode(encoding)) == text


def test_both_in_one_string():
    assert GBK.decode("C:\\用户\\誠\\".encode("cp936") + "数据.txt".encode()) == "C:\\用户\\誠\\数据.txt"
    assert CodePage("cp1252").decode("José\\".encode("cp1252") + "é数".encode()) == "José\\é数"


def test_what_the_code_page_lacks_comes_back():
    assert GBK.decode(GBK.encode("数据/한글")) == "数据/한글"


def test_a_file_that_exists_decides(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert GBK.decode_name("ñ".encode()) == "帽"
    (tmp_path / "ñ").touch()
    assert GBK.decode_name("ñ".encode()) == "ñ"


@pytest.mark.parametrize("encoding", ["utf-8", "cp936"])
def test_output_may_come_a_byte_at_a_time(encoding):
    decoder = MixedDecoder(GBK)
    pieces = [decoder.decode(bytes([byte])) for byte in "a 数据 b".encode(encoding) + b"\xff"]
    assert "".join(pieces) + decoder.decode(b"", True) == "a 数据 b\\xff"
