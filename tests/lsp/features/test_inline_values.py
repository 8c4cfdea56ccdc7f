from textwrap import dedent

from lsprotocol.types import Position, Range

from lsp.analysis.parsed_file import ParsedFile, dialect_of
from lsp.features.inline_values import inline_values
from lsp.line_index import LineIndex


def shown(source):
    """The (line, name) pairs for a stop at the mark."""
    source = dedent(source).lstrip("\n")
    lines = LineIndex(source)
    stop = Position(lines.line_of(source.index("--@stop")), 0)
    found = inline_values(
        ParsedFile(lines, dialect_of("5.4")), lines.range(0, len(source)), Range(stop, stop)
    )
    return [(each.range.start.line + 1, each.expression) for each in found]


def test_only_the_stopped_function_up_to_the_stop():
    assert shown("""
        local total = 0
        local function add(n)
          total = total + n    --@stop
          return total
        end
    """) == [(3, "total"), (3, "n")]


def test_a_name_that_means_something_else_at_the_stop_is_left_out():
    assert shown("""
        local x = 1
        local function f(x) return x end
        do local x = 2 end
        y = 3
        local x, y = 4, 5
        local z = x, f    --@stop
    """) == [(5, "y"), (6, "x")]


def test_callees_fields_and_libraries_are_left_out():
    assert shown("""
        local s, t = "a", {}
        count = string.len(t.s)
        print(s:upper())    --@stop
    """) == [(2, "count"), (2, "t"), (3, "s")]


def test_a_file_without_code():
    assert shown("--@stop") == []
