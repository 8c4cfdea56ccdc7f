"""Analyses a source in which `‸` marks the cursor."""

import textwrap

from lsp.analysis.parsed_file import ParsedFile, dialect_of
from lsp.analysis.semantic_model import SemanticModel
from lsp.line_index import LineIndex

CURSOR = "‸"


def analyse(source, version="5.4"):
    return SemanticModel(ParsedFile(LineIndex(source), dialect_of(version)))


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
