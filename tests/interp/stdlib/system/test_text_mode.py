"""Files in Windows' text mode, which is our own code and so runs anywhere."""

import os
from random import Random

import pytest

from interp.stdlib.system.streams import FileStream


@pytest.mark.parametrize("buffering", ["full", "no"])
def test_a_position_is_that_of_the_first_unread_byte(tmp_path, buffering):
    random = Random(1)
    data = b"".join(random.choices([b"\r\n", b"\n", b"\r", b"a"], k=12_000))
    (tmp_path / "text").write_bytes(data + b"\x1ahidden")
    descriptor = os.open(tmp_path / "text", os.O_RDONLY | getattr(os, "O_BINARY", 0))
    stream, text = FileStream(descriptor, True, False, text=True), ""
    stream.buffering = buffering
    while piece := random.choice([stream.read_line, lambda: stream.read(random.choice([1, 7, 4000]))])():
        text += piece
        if random.random() < 0.5:
            position = stream.seek(0, os.SEEK_CUR)
            assert data[:position].replace(b"\r\n", b"\n").decode() == text
    assert text == data.replace(b"\r\n", b"\n").decode()
    assert (stream.read(1), stream.seek(0, os.SEEK_CUR)) == ("", len(data))
