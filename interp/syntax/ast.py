"""The syntax tree, with its names resolved.

`start` and `end` are offsets into the source. An expression's `line` is the line that real Lua blames
when its operation fails; a statement's `line` is that of its first token. Nodes compare by identity.
Left-leaning chains (`a + b + c ...`, `a.b.c ...`, `f()() ...`) may be of any length, so walk them
with a loop.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias

Literal: TypeAlias = bool | int | float | str | None


class Variable:
    """One declared local. It is visible at the offsets `start <= offset < end`."""

    __slots__ = (
        "assigned", "attribute", "captured", "constant", "declared_at", "end", "line", "name", "slot", "start"
    )  # fmt: skip

    def __init__(self, name: str, line: int, declared_at: int) -> None:
        self.name = name  # a loop's hidden state has Lua's own names, such as "(for state)"
        self.line = line
        self.declared_at = declared_at  # offset of the name; -1 when it is implicit
        self.attribute: str | None = None  # "const" or "close"
        self.constant: Constant | None = None  # a <const> known when compiling: no slot, never an upvalue
        self.slot = -1  # counts from 0 among the function's live locals; reused after the scope ends
        self.start = 0
        self.end = 0
        self.captured = False  # some inner function uses it
        self.assigned = False  # written after its declaration


class Upvalue:
    """A local of an outer function. `index` is the parent's slot when `in_parent`, else its upvalue."""

    __slots__ = ("in_parent", "index", "variable")

    def __init__(self, variable: Variable, in_parent: bool, index: int) -> None:
        self.variable = variable
        self.in_parent = in_parent
        self.index = index


class Node:
    __slots__ = ("end", "line", "start")

    def __init__(self, line: int, start: int, end: int) -> None:
        self.line, self.start, self.end = line, start, end


class Expression(Node):
    __slots__ = ()


class Invalid(Expression):
    """Stands where a broken source lacks an expression."""

    __slots__ = ()


class Constant(Expression):
    """A literal. Numbers are floats in a dialect without integers."""

    __slots__ = ("value",)

    def __init__(self, line: int, start: int, end: int, value: Literal) -> None:
        self.line, self.start, self.end = line, start, end
        self.value = value


class CdataLiteral(Expression):
    """LuaJIT's `1LL`, `1ULL` or `1i`. `kind` is "LL", "ULL" or "i"."""

    __slots__ = ("__weakref__", "kind", "number")

    def __init__(self, line: int, start: int, end: int, kind: str, number: int | float) -> None:
        self.line, self.start, self.end = line, start, end
        self.kind, self.number = kind, number


class Vararg(Expression):
    __slots__ = ()


class Name(Expression):
    """A local (`variable`), an upvalue (`variable` and `upvalue`) or a global (no `variable`)."""

    __slots__ = ("env", "name", "upvalue", "variable")

    def __init__(self, line: int, start: int, end: int, name: str) -> None:
        self.line, self.start, self.end = line, start, end
        self.name = name
        self.variable: Variable | None = None
        self.upvalue = -1  # index into the enclosing Function's `upvalues`
        self.env: Name | None = None  # for a global: the resolved _ENV, where the dialect has one


class Index(Expression):
    """`table[key]`, or `table.key` with a Constant key that spans the name."""

    __slots__ = ("dotted", "key", "table")

    def __init__(
        self, line: int, start: int, end: int, table: Expression, key: Expression, dotted: bool
    ) -> None:
        self.line, self.start, self.end = line, start, end
        self.table, self.key, self.dotted = table, key, dotted


class Call(Expression):
    """`callee(arguments)`, or `callee:method(arguments)`. `opens_at` is the offset of the arguments."""

    __slots__ = ("arguments", "callee", "method", "opens_at")

    def __init__(
        self,
        line: int,
        start: int,
        end: int,
        callee: Expression,
        method: Constant | None,
        arguments: list[Expression],
        opens_at: int,
    ) -> None:
        self.line, self.start, self.end = line, start, end
        self.callee, self.method, self.arguments, self.opens_at = callee, method, arguments, opens_at


class Binary(Expression):
    """Any binary operator, `and` and `or` included, spelt as in the source."""

    __slots__ = ("left", "operator", "right")

    def __init__(
        self, line: int, start: int, end: int, operator: str, left: Expression, right: Expression
    ) -> None:
        self.line, self.start, self.end = line, start, end
        self.operator, self.left, self.right = operator, left, right


class Unary(Expression):
    __slots__ = ("operand", "operator")

    def __init__(self, line: int, start: int, end: int, operator: str, operand: Expression) -> None:
        self.line, self.start, self.end = line, start, end
        self.operator, self.operand = operator, operand


class Paren(Expression):
    __slots__ = ("inner",)

    def __init__(self, line: int, start: int, end: int, inner: Expression) -> None:
        self.line, self.start, self.end = line, start, end
        self.inner = inner


class Field(Node):
    """One entry of a constructor. A positional one has no key; `name = v` has a Constant key."""

    __slots__ = ("key", "value")

    def __init__(self, line: int, start: int, end: int, key: Expression | None, value: Expression) -> None:
        self.line, self.start, self.end = line, start, end
        self.key, self.value = key, value


class Constructor(Expression):
    __slots__ = ("fields",)

    def __init__(self, line: int, start: int, end: int, fields: list[Field]) -> None:
        self.line, self.start, self.end = line, start, end
        self.fields = fields


class Function(Expression):
    """A function, or a whole chunk. `line` is Lua's `linedefined`, so 0 for a chunk."""

    __slots__ = (
        "body", "children", "end_line", "is_vararg", "locals", "name", "parameters", "read_inside",
        "slot_count", "source", "upvalues", "uses_vararg", "vararg_table",
    )  # fmt: skip

    read_inside: Callable[[], Inside]  # of a stored one, whose _INSIDE is unset until it is asked for

    def __init__(self, line: int, start: int, end: int, source: str) -> None:
        self.line, self.start, self.end = line, start, end
        self.source = source  # of the whole chunk
        self.end_line = line  # of its `end`; for a chunk, of its last token
        self.name: str | None = None  # as its definition or assignment names it: "f", "M.f", "Class:method"
        self.parameters: list[Variable] = []  # `self` included
        self.is_vararg = False
        self.uses_vararg = False  # the body has a `...` expression
        self.vararg_table: Variable | None = None  # the implicit `arg`, or the name after `...`
        self.body = Block(line, start, end, [])
        self.locals: list[Variable] = []  # every one, in the order that they become visible
        self.slot_count = 0
        self.upvalues: list[Upvalue] = []  # in real Lua's order; a chunk has _ENV where there is one
        self.children: list[Function] = []

    if not TYPE_CHECKING:  # or mypy would allow any attribute

        def __getattr__(self, name):
            if name not in _INSIDE:
                raise AttributeError(f"'Function' object has no attribute {name!r}")
            self.parameters, self.vararg_table, self.body, self.locals, self.children = self.read_inside()
            return getattr(self, name)


class Statement(Node):
    __slots__ = ()


class Block(Node):
    """Statements in one scope. `line` is that of the block's last token."""

    __slots__ = ("statements",)

    def __init__(self, line: int, start: int, end: int, statements: list[Statement]) -> None:
        self.line, self.start, self.end = line, start, end
        self.statements = statements


_INSIDE = ("parameters", "vararg_table", "body", "locals", "children")
Inside: TypeAlias = tuple[list[Variable], Variable | None, Block, list[Variable], list[Function]]


class Local(Statement):
    __slots__ = ("values", "variables")

    def __init__(
        self, line: int, start: int, end: int, variables: list[Variable], values: list[Expression]
    ) -> None:
        self.line, self.start, self.end = line, start, end
        self.variables, self.values = variables, values


class LocalFunction(Statement):
    __slots__ = ("function", "variable")

    def __init__(self, line: int, start: int, end: int, variable: Variable, function: Function) -> None:
        self.line, self.start, self.end = line, start, end
        self.variable, self.function = variable, function


class Assign(Statement):
    """Also `function a.b:c() end`. Each target is a Name or an Index; its `line` is that of the store."""

    __slots__ = ("targets", "values")

    def __init__(
        self, line: int, start: int, end: int, targets: list[Expression], values: list[Expression]
    ) -> None:
        self.line, self.start, self.end = line, start, end
        self.targets, self.values = targets, values


class Global(Statement):
    """`global a, b = 1, 2`, `global function f() end`, or a declaration with no values."""

    __slots__ = ("names", "values")

    def __init__(self, line: int, start: int, end: int, names: list[Name], values: list[Expression]) -> None:
        self.line, self.start, self.end = line, start, end
        self.names, self.values = names, values


class CallStatement(Statement):
    """In a broken source, `call` may be any expression that stood alone."""

    __slots__ = ("call",)

    def __init__(self, line: int, start: int, end: int, call: Expression) -> None:
        self.line, self.start, self.end = line, start, end
        self.call = call


class Do(Statement):
    __slots__ = ("body",)

    def __init__(self, line: int, start: int, end: int, body: Block) -> None:
        self.line, self.start, self.end = line, start, end
        self.body = body


class Clause(Node):
    """`if` or `elseif`, placed at that keyword."""

    __slots__ = ("body", "condition", "then_line")

    def __init__(
        self, line: int, start: int, end: int, condition: Expression, then_line: int, body: Block
    ) -> None:
        self.line, self.start, self.end = line, start, end
        self.condition, self.then_line, self.body = condition, then_line, body


class If(Statement):
    __slots__ = ("clauses", "otherwise")

    def __init__(
        self, line: int, start: int, end: int, clauses: list[Clause], otherwise: Block | None
    ) -> None:
        self.line, self.start, self.end = line, start, end
        self.clauses, self.otherwise = clauses, otherwise


class While(Statement):
    __slots__ = ("body", "condition")

    def __init__(self, line: int, start: int, end: int, condition: Expression, body: Block) -> None:
        self.line, self.start, self.end = line, start, end
        self.condition, self.body = condition, body


class Repeat(Statement):
    """`until` spans that keyword and the condition."""

    __slots__ = ("body", "condition", "until")

    def __init__(
        self, line: int, start: int, end: int, body: Block, until: Node, condition: Expression
    ) -> None:
        self.line, self.start, self.end = line, start, end
        self.body, self.until, self.condition = body, until, condition


class For(Statement):
    """What the two `for` loops share.

    `state` is the hidden locals that this dialect's debug library shows, in the slots before `variables`.
    `header` is empty, stands just before `do`, and has the line that Lua blames for a bad start of the loop.
    """

    __slots__ = ("body", "end_line", "header", "state", "values", "variables")

    def __init__(
        self,
        line: int,
        start: int,
        end: int,
        variables: list[Variable],
        values: list[Expression],
        state: list[Variable],
        header: Node,
        body: Block,
        end_line: int,
    ) -> None:
        self.line, self.start, self.end = line, start, end
        self.variables, self.values, self.state = variables, values, state
        self.header, self.body, self.end_line = header, body, end_line


class NumericFor(For):
    """One variable; the values are the start, the limit and perhaps the step."""

    __slots__ = ()


class GenericFor(For):
    __slots__ = ()


class Return(Statement):
    __slots__ = ("values",)

    def __init__(self, line: int, start: int, end: int, values: list[Expression]) -> None:
        self.line, self.start, self.end = line, start, end
        self.values = values


class Break(Statement):
    __slots__ = ()


class Label(Statement):
    __slots__ = ("name",)

    def __init__(self, line: int, start: int, end: int, name: str) -> None:
        self.line, self.start, self.end = line, start, end
        self.name = name


class Goto(Statement):
    __slots__ = ("label", "name")

    def __init__(self, line: int, start: int, end: int, name: str) -> None:
        self.line, self.start, self.end = line, start, end
        self.name = name
        self.label: Label | None = None
