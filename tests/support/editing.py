"""Analyses a source in which `‸` marks the cursor."""

import textwrap

from lsp.lines import LineIndex
from lsp.meanings import Meanings
from lsp.program import Program, dialect_of

CURSOR = "‸"


def analyse(source, version="5.4"):
    return Meanings(Program(LineIndex(source), dialect_of(version)))


def at_cursor(marked, version="5.4"):
    if marked.startswith("\n"):
        marked = textwrap.dedent(marked[1:])
    return analyse(marked.replace(CURSOR, ""), version), marked.index(CURSOR)


def text_in(lines, where):
    return lines.text[lines.offset(where.start) : lines.offset(where.end)]


def apply_edits(lines, edits):
    for edit in sorted(edits, key=lambda edit: lines.offset(edit.range.start), reverse=True):
        lines = lines.edited(edit.range, edit.new_text)
    return lines.text
