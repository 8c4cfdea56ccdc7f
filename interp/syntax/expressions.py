"""Parses expressions, by precedence climbing.

Lua gives an instruction the line of the last token that it had read when it emitted the instruction. It
emits the read of a field or a global only once it sees what the value is for, so the `line` of such a node
moves on to the operator, comma or bracket that follows it: see `read_at`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

from interp.syntax.ast import (
    Binary,
    Call,
    CdataLiteral,
    Constant,
    Constructor,
    Expression,
    Field,
    Function,
    Index,
    Invalid,
    Name,
    Paren,
    Unary,
    Vararg,
)
from interp.syntax.cursor import NESTING_LIMIT, Cursor
from interp.syntax.function_names import name_functions
from interp.syntax.lexer import BAD, NAME, NUMBER, STRING, Tokens
from interp.syntax.scopes import Resolver

# How tightly each operator binds to its left and to its right.
_COMPARISONS = dict.fromkeys(("<", ">", "<=", ">=", "~=", "=="), (3, 3))
_BASIC_OPERATORS = {
    "or": (1, 1), "and": (2, 2), **_COMPARISONS, "..": (9, 8),
    "+": (10, 10), "-": (10, 10), "*": (11, 11), "/": (11, 11), "^": (14, 13),
}  # fmt: skip
_INTEGER_OPERATORS = {"|": (4, 4), "~": (5, 5), "&": (6, 6), "<<": (7, 7), ">>": (7, 7), "//": (11, 11)}
_UNARY_BINDING = 12
_KEYWORD_VALUES = {"nil": None, "true": True, "false": False}
_SUFFIXES = frozenset((".", "[", ":", "(", "{", STRING))
_FIELD_STARTS = frozenset((NAME, NUMBER, STRING, "{", "[", *_KEYWORD_VALUES))


def read_at(node: Expression, line: int) -> None:
    if type(node) is Index or (type(node) is Name and node.variable is None):
        node.line = line


class ExpressionParser(Cursor, ABC):
    def __init__(self, tokens: Tokens, tolerant: bool, outer: Sequence[str] | None) -> None:
        super().__init__(tokens, tolerant)
        self.chunk = Function(0, 0, len(tokens.source) + 1, tokens.source)
        self.scopes = Resolver(self, self.chunk, outer)
        self.depth = 1
        self.binary_operators = dict(_BASIC_OPERATORS)
        self.unary_operators = {"not", "-"}
        if self.grammar.has_length_and_modulo:
            self.binary_operators["%"] = _BASIC_OPERATORS["*"]
            self.unary_operators.add("#")
        if self.grammar.has_integer_operators:
            self.binary_operators.update(_INTEGER_OPERATORS)
            self.unary_operators.add("~")

    @abstractmethod
    def function_body(self, line: int, start: int, name: str | None, is_method: bool = False) -> Function:
        """Parses from the parameters to the `end`."""

    def expression_list(self) -> list[Expression]:
        node = self.expression()
        nodes = [node]
        while self.kinds[at := self.at] == ",":
            if self.lines[at] != node.line:
                read_at(node, self.lines[at])
            self.at = at + 1
            node = self.expression()
            nodes.append(node)
        return nodes

    def expression(self, binding: int = 0) -> Expression:
        """Takes in only the operators that bind more tightly than `binding`."""
        self.depth += 1
        if self.depth > NESTING_LIMIT:
            self.report_too_deep(self.scopes.function.node.line)
        kinds, lines, at = self.kinds, self.lines, self.at
        kind = kinds[at]
        node: Expression
        if kind == NAME:
            if kinds[at + 1] in _SUFFIXES:
                node = self.suffixed()
            else:
                self.at = at + 1
                node = Name(lines[at], self.starts[at], self.ends[at], self.strings[self.texts[at]])
                self.scopes.resolve(node)
        elif kind == STRING:
            self.at = at + 1
            node = Constant(lines[at], self.starts[at], self.ends[at], self.strings[self.texts[at]])
        elif kind == NUMBER:
            self.at = at + 1
            number = self.tokens.numbers[self.texts[at]]
            if isinstance(number, tuple):
                node = CdataLiteral(lines[at], self.starts[at], self.ends[at], *number)
            else:
                node = Constant(lines[at], self.starts[at], self.ends[at], number)
        elif kind in _KEYWORD_VALUES:
            self.at = at + 1
            node = Constant(lines[at], self.starts[at], self.ends[at], _KEYWORD_VALUES[kind])
        elif kind == "{":
            node = self.constructor()
        elif kind == "function":
            self.at = at + 1
            node = self.function_body(lines[at + 1], self.starts[at], None)
        elif kind in self.unary_operators:
            self.at = at + 1
            operand = self.expression(_UNARY_BINDING)
            line = lines[at if self.grammar.blames_operator else self.at - 1]
            node = Unary(line, self.starts[at], operand.end, kind, operand)
            if self.grammar.has_cdata_literals:
                node = _folded(node)
        elif kind == "..." and self.grammar.has_vararg_expression:
            node = self._vararg()
        else:
            node = self.suffixed()
        operators = self.binary_operators
        while (kind := kinds[at := self.at]) in operators:
            left_binding, right_binding = operators[kind]
            if left_binding <= binding:
                break
            line = lines[at]
            if line != node.line:
                read_at(node, line)
            self.at = at + 1
            right = self.expression(right_binding)
            if line != lines[self.at - 1]:
                line = self._line_of_operation(kind, line, right)
            node = Binary(line, node.start, right.end, kind, node, right)
        self.depth -= 1
        return node

    def _line_of_operation(self, operator: str, operator_line: int, right: Expression) -> int:
        if operator == "..":  # a run of concatenations is one instruction, emitted for the last of them
            while type(right) is Paren:
                right = right.inner
            if type(right) is Binary and right.operator == "..":
                return right.line
        if self.grammar.blames_operator and operator not in _COMPARISONS:
            return operator_line
        return self.lines[self.at - 1]

    def _vararg(self) -> Vararg:
        at = self.at
        function = self.scopes.function.node
        if not function.is_vararg:
            self.report("cannot use '...' outside a vararg function")
        function.uses_vararg = True
        self.at = at + 1
        return Vararg(self.lines[at], self.starts[at], self.ends[at])

    def suffixed(self) -> Expression:
        """A name or a parenthesis, with the indexes and calls that follow it."""
        kinds, lines, first = self.kinds, self.lines, self.at
        start = self.starts[first]
        node: Expression
        if kinds[first] == NAME:
            self.at = first + 1
            node = Name(lines[first], start, self.ends[first], self.strings[self.texts[first]])
            self.scopes.resolve(node)
        elif kinds[first] == "(":
            self.at = first + 1
            inner = self.expression()
            self.expect_closing(")", "(", lines[first])
            read_at(inner, lines[self.at - 1])
            node = Paren(lines[self.at - 1], start, self.ends[self.at - 1], inner)
        else:
            self.report("unexpected symbol")
            return self.invalid()
        while (kind := kinds[at := self.at]) in _SUFFIXES:
            if kind == ".":
                self.at = at + 1
                name = self.field_name()
                node = Index(name.line, start, name.end, node, name, True)
            elif kind == "[":
                self.at = at + 1
                key = self.expression()
                self.expect("]")
                node = Index(lines[self.at - 1], start, self.ends[self.at - 1], node, key, False)
            else:
                method = None
                if kind == ":":
                    self.at = at + 1
                    method = self.field_name()
                    read_at(node, method.line)
                    at = self.at
                line = lines[first if self.grammar.blames_start_of_callee else at]
                arguments = self._arguments(line)
                node = Call(line, start, self.ends[self.at - 1], node, method, arguments, self.starts[at])
        return node

    def invalid(self) -> Invalid:
        """Stands for a malformed token, or else for the nothing after the previous token."""
        at = self.at
        if self.accept(BAD):
            return Invalid(self.lines[at], self.starts[at], self.ends[at])
        offset = self.ends[at - 1] if at else 0
        return Invalid(self.lines[max(at - 1, 0)], offset, offset)

    def field_name(self) -> Constant:
        at = self.at
        if self.kinds[at] == NAME:
            self.at = at + 1
            return Constant(self.lines[at], self.starts[at], self.ends[at], self.strings[self.texts[at]])
        self.report_missing(NAME)
        return Constant(self.lines[at - 1], self.ends[at - 1], self.ends[at - 1], "")

    def _arguments(self, line: int) -> list[Expression]:
        at, lines = self.at, self.lines
        kind = self.kinds[at]
        if kind == "(":
            if lines[at] != lines[at - 1] and self.grammar.refuses_call_on_new_line:
                self.report("ambiguous syntax (function call x new statement)")
            if self.kinds[at + 1] == ")":
                self.at = at + 2
                return []
            self.at = at + 1
            arguments = self.expression_list()
            self.expect_closing(")", "(", line)
            if lines[self.at - 1] != line:
                read_at(arguments[-1], lines[self.at - 1])
            return arguments
        if kind == "{":
            return [self.constructor()]
        if kind == STRING:
            self.at = at + 1
            return [Constant(lines[at], self.starts[at], self.ends[at], self.strings[self.texts[at]])]
        self.report("function arguments expected")
        return []

    def constructor(self) -> Constructor:
        kinds, lines, first = self.kinds, self.lines, self.at
        self.at = first + 1
        fields: list[Field] = []
        functions = self.scopes.function.node.children
        functions_before = len(functions)
        while True:
            if self.grammar.allows_extra_field_semicolon:
                self.accept(";")
            at = self.at
            kind = kinds[at]
            if kind == "}":
                break
            key: Expression | None = None
            if kind == NAME:
                if kinds[at + 1] == "=":
                    key = Constant(lines[at], self.starts[at], self.ends[at], self.strings[self.texts[at]])
                    self.at = at + 2
                else:  # in looking for the "=", Lua's count of lines has run ahead
                    lines[at] = lines[at + 1]
            elif kind == "[":
                self.at = at + 1
                key = self.expression()
                self.expect("]")
                self.expect("=")
            value = self.expression()
            after = self.at
            fields.append(Field(lines[after - 1], min(self.starts[at], value.start), value.end, key, value))
            if kinds[after] == "," or kinds[after] == ";":
                self.at = after + 1
                if key is None and lines[after] != value.line and not self.grammar.reads_items_before_comma:
                    read_at(value, lines[after])
            elif self.tolerant and kinds[after] in _FIELD_STARTS and self._braces_close:
                self.expect_closing("}", "{", lines[first])  # only a comma is missing: read on
            else:
                break
        self.expect_closing("}", "{", lines[first])
        last = self.at - 1
        if fields and fields[-1].key is None and not self.grammar.reads_items_before_comma:
            read_at(fields[-1].value, lines[last])
        node = Constructor(lines[first], self.starts[first], self.ends[last], fields)
        if len(functions) > functions_before:
            name_functions(node, "")
        return node

    @cached_property
    def _braces_close(self) -> bool:
        return self.kinds.count("{") <= self.kinds.count("}")


def _folded(node: Unary) -> Expression:
    """`-2i` is a literal to LuaJIT, which has no arithmetic on complex numbers."""
    operand = node.operand
    while type(operand) is Paren:
        operand = operand.inner
    if type(operand) is CdataLiteral and operand.kind == "i" and node.operator == "-":
        return CdataLiteral(node.line, node.start, node.end, "i", -float(operand.number))
    return node
