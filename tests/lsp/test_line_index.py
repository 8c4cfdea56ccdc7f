import pytest
from lsprotocol.types import Position, Range

from lsp.line_index import LineIndex

TEXT = "a\t😀中\f\u2028\x85b\r\nc\rd\n\re"


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 15), ("utf-16", 8), ("utf-32", 7)])
def test_columns_count_in_the_clients_units(encoding, column):
    lines = LineIndex(TEXT, encoding)
    assert lines.position(TEXT.index("b")) == Position(0, column)
    assert lines.offset(Position(0, column)) == TEXT.index("b")


def test_only_lf_crlf_and_cr_end_a_line():
    lines = LineIndex(TEXT)
    assert [lines.position(TEXT.index(letter)).line for letter in "bcde"] == [0, 1, 2, 4]


def test_positions_out_of_range_are_clamped():
    lines = LineIndex(TEXT)
    assert lines.offset(Position(0, 99)) == TEXT.index("\r")
    assert lines.offset(Position(99, 0)) == len(TEXT)
    assert lines.offset(Position(0, 3)) == TEXT.index("😀")


def test_a_lone_surrogate_is_one_unit():
    assert LineIndex("\ud83dx").offset(Position(0, 1)) == 1


def test_an_edit_may_span_lines():
    assert LineIndex("😀a\r\nb").edited(Range(Position(0, 2), Position(1, 0)), "-").text == "😀-b"
