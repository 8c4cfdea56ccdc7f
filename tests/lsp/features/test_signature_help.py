import pytest

from lsp.features.signature_help import signature_help
from lsp.markup import Markup
from tests.support.editing import at_cursor


def active(marked, version="5.4"):
    """The function's name and the place of the active parameter."""
    found = signature_help(*at_cursor(marked, version), Markup())
    return found and (
        found.signatures[found.active_signature].label.partition("(")[0],
        found.active_parameter,
    )


@pytest.mark.parametrize(
    ("marked", "expected"),
    [
        ("xpcall(‸", ("xpcall", 0)),
        ("xpcall(‸)", ("xpcall", 0)),
        ("xpcall(f‸, h)", ("xpcall", 0)),
        ("xpcall(f,  ‸", ("xpcall", 1)),
        ("xpcall(f, ‸)\nlocal x", ("xpcall", 1)),
        ("xpcall({1, 2}, 'a, b', 3, 4, ‸)", ("xpcall", 2)),
        ("xpcall(g(1, 2)‸", ("xpcall", 0)),
        ("xpcall(function(a, b) end, ‸)", ("xpcall", 1)),
        ("print(select(1, ‸))", ("select", 1)),
        ("local try = pcall; try(‸)", ("pcall", 0)),
        ("('x'):rep(‸)", ("string.rep", 1)),
        ("local function add(a, b) end add(1, ‸)", ("add", 1)),
        ("local M = {} function M:put(k, v) end M:put(1, ‸)", ("put", 2)),
        ("xpcall(f)‸", None),
        ("xpcall‸(f)", None),
        ("xpcall(function() ‸ end)", None),
        ("xpcall(f, -- a ‸\n)", None),
        ("local xpcall = 1; xpcall(‸)", None),
        ("setfenv(‸)", None),
    ],
)
def test_the_call_and_the_argument(marked, expected):
    assert active(marked) == expected


def test_a_file_method_does_not_count_its_receiver():
    found = signature_help(*at_cursor("io.stdout:seek(‸)"), Markup(), label_offsets=False)
    assert '"cur"' in found.signatures[0].parameters[found.active_parameter].label


def test_the_signature_is_that_of_the_version():
    def label(version):
        return (
            signature_help(*at_cursor("xpcall(‸)", version), Markup()).signatures[0].label.partition(")")[0]
        )

    assert "..." in label("5.4")
    assert "..." not in label("5.1")
