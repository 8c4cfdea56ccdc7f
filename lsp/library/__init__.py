"""The documentation of Lua's standard names, for each version, in English and Simplified Chinese.

The text is data: `entries/README.md` describes the files.
"""

from lsp.library.catalog import all_names, find, names, option, options
from lsp.library.entry import Entry, Parameter, Signature
from lsp.library.languages import LANGUAGES, language_of
from lsp.library.rendering import blame, render
from lsp.library.version_spans import title

__all__ = [
    "LANGUAGES",
    "Entry",
    "Parameter",
    "Signature",
    "all_names",
    "blame",
    "find",
    "language_of",
    "names",
    "option",
    "options",
    "render",
    "title",
]
