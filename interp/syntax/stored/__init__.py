"""A sound tree as bytes, and back. `writing.pack` and `reading.unpack` are the two ways.

The bytes are `marshal`'s, and hold only plain data. Each function's *inside* (its parameters, locals, body
and children) is a string of bytes of its own, which is read when something first asks for a part of it. Most
functions of a library are never called, and cost only their `ast.Function`.

A body is a list of records in post-order, so that a stack builds it with no recursion. A record is a node's
kind, its line, start and end, and then what the node holds besides nodes. Variables are numbered through the
whole chunk. So are long strings, since equal ones in a chunk are one object, which `%p` can show.
"""

from typing import Final

# The kinds of record, the commonest first.
(
    NAME, CONSTANT, INDEX, CALL, BLOCK, BINARY, GLOBAL_NAME, LOCAL, CLAUSE, IF, ASSIGN, CALL_STATEMENT, FIELD,
    RETURN, CONSTRUCTOR, FUNCTION, UNARY, PAREN, LOCAL_FUNCTION, LONG_STRING, GENERIC_FOR, NUMERIC_FOR, WHILE,
    REPEAT, DO, BREAK, VARARG, GOTO, LABEL, GLOBAL, CDATA,
) = range(31)  # fmt: skip

LONGEST_SHORT_STRING: Final = 40
