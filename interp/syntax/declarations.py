"""Parses what declares names: functions, `local` and `global`."""

from __future__ import annotations

from abc import abstractmethod

from interp.syntax.ast import (
    Assign,
    Block,
    Expression,
    Function,
    Global,
    Index,
    Local,
    LocalFunction,
    Name,
    Variable,
)
from interp.syntax.expressions import ExpressionParser
from interp.syntax.folding import fold
from interp.syntax.function_names import name_assigned
from interp.syntax.lexer import NAME
from interp.syntax.scopes import ALL_GLOBALS


class DeclarationParser(ExpressionParser):
    @abstractmethod
    def block(self, closer: str, opener: str, line: int) -> Block:
        """Parses statements up to `closer`, which ends what `opener` began on `line`."""

    def begin(self) -> tuple[int, int]:
        """Passes a statement's keyword, and returns its line and start."""
        at = self.at
        self.at = at + 1
        return self.lines[at], self.starts[at]

    def block_end(self) -> int:
        """A block reaches into the token that ends it, unless code outside its scope starts there."""
        kind = self.kinds[self.at]
        stops_short = kind == "elseif" or (kind == "until" and not self.grammar.until_sees_body)
        return self.starts[self.at] + (not stops_short)

    def close_construct(self, opener: str, line: int) -> int:
        """Passes an `end`, and returns the offset after it."""
        at = self.at
        self.expect_closing("end", opener, line)
        if self.at == at:  # stretch the last token, so that every node around the block covers it
            self.ends[at - 1] = self.block_end()
        return self.ends[self.at - 1]

    def variable_if_named(self) -> list[Variable]:
        """A new variable, or none where a broken source lacks the name."""
        at = self.at
        name = self.expect_name()
        return [Variable(name, self.lines[at], self.starts[at])] if name else []

    # Functions

    def function_body(self, line: int, start: int, name: str | None, is_method: bool = False) -> Function:
        node = Function(line, start, start, self.tokens.source)
        node.name = name
        self.scopes.open_function(node)
        opens_at = self.starts[self.at]
        if not self.accept("("):
            self.report_missing("(")
            # After a half-typed `x =`, the next function statement is read as an expression.
            while self.kinds[self.at] in (NAME, ".", ":") and self.lines[self.at] == line:
                self.at += 1
            self.accept("(")
        if is_method:
            node.parameters.append(Variable("self", line, -1))
        self._parameters(node, opens_at)
        self.expect(")")
        node.body = self.block("end", "function", line)
        node.end_line = self.lines[self.at]
        node.end = self.close_construct("function", line)
        if node.uses_vararg and self.grammar.has_implicit_arg:
            node.vararg_table = None  # `arg` is still a local, but stays nil
        self.scopes.close_function()
        return node

    def _parameters(self, node: Function, start: int) -> None:
        scopes, grammar = self.scopes, self.grammar
        more = self.kinds[self.at] != ")"
        while more:
            if self.kinds[self.at] == NAME:
                node.parameters += self.variable_if_named()
                scopes.make_room(len(node.parameters))
            elif self.accept("..."):
                node.is_vararg = True
                break
            else:
                self.report(f"<name> or {self.dialect.quote('...')} expected")
            more = self.accept(",")
        for parameter in node.parameters:
            scopes.declare(parameter, start)
        if not node.is_vararg:
            return
        if grammar.has_implicit_arg:
            node.vararg_table = Variable("arg", node.line, -1)
            scopes.declare(node.vararg_table, start)
        elif grammar.has_named_varargs and self.kinds[self.at] == NAME:
            [node.vararg_table] = self.variable_if_named()
            scopes.declare(node.vararg_table, start, read_only=True)
        elif grammar.has_named_varargs:
            scopes.declare(Variable("(vararg table)", node.line, -1), start)

    def function_statement(self) -> Assign:
        line, start = self.begin()
        target: Expression
        if self.kinds[self.at] == NAME:
            target = root = self._name()
            self.scopes.resolve(root)
            name = root.name
        else:
            self.report_missing(NAME)
            target, name = self.invalid(), ""
        separator = ""
        while separator != ":" and self.kinds[self.at] in (".", ":"):
            separator = self.kinds[self.at]
            self.at += 1
            key = self.field_name()
            target = Index(key.line, target.start, key.end, target, key, True)
            name += f"{separator}{key.value}"
        if self.grammar.checks_function_name_first:
            self.scopes.note_assignment(target)
        function = self.function_body(line, start, name or None, separator == ":")
        if not self.grammar.checks_function_name_first:
            self.scopes.note_assignment(target)
        target.line = line
        return Assign(line, start, function.end, [target], [function])

    def _name(self) -> Name:
        name = self.field_name()
        return Name(name.line, name.start, name.end, str(name.value))

    # Locals

    def local_statement(self) -> Local | LocalFunction:
        line, start = self.begin()
        if self.accept("function"):
            return self._local_function(line, start)
        scopes, grammar = self.scopes, self.grammar
        default = self._attribute(None) if grammar.has_leading_attribute else None
        variables: list[Variable] = []
        closes = False
        while True:
            for variable in self.variable_if_named():
                variables.append(variable)
                scopes.make_room(len(variables))
                if grammar.has_attributes:
                    variable.attribute = self._attribute(default)
                if variable.attribute == "close":
                    if closes:
                        message = "multiple to-be-closed variables in local list"
                        self.report_meaning(message, variable.declared_at, self.ends[self.at - 1])
                    closes = True
            if not self.accept(","):
                break
        values = self.expression_list() if self.accept("=") else []
        if len(values) == len(variables) > 0 and variables[-1].attribute == "const":
            variables[-1].constant = fold(values[-1])
        end = self.ends[self.at - 1]
        for variable in variables:
            scopes.declare(variable, end, variable.attribute is not None)
        name_assigned(variables, values)
        return Local(line, start, end, variables, values)

    def _local_function(self, line: int, start: int) -> LocalFunction:
        keyword_at = self.starts[self.at - 1]
        name = self._name()
        variable = Variable(name.name, name.line, name.start)
        if name.name:
            self.scopes.make_room(1)
            self.scopes.declare(variable, name.start)
        function = self.function_body(self.lines[self.at], keyword_at, name.name or None)
        return LocalFunction(line, start, function.end, variable, function)

    def _attribute(self, default: str | None) -> str | None:
        at = self.at
        if not self.accept("<"):
            return default
        name = self.expect_name()
        self.expect(">")
        if name in ("const", "close"):
            return name
        if name:
            self.report_meaning(f"unknown attribute '{name}'", self.starts[at], self.ends[self.at - 1])
        return default

    # Globals

    def global_statement(self) -> Global:
        line, start = self.begin()
        if self.accept("function"):
            return self._global_function(line, start)
        scopes = self.scopes
        default = self._global_attribute(None)
        if self.accept("*"):
            scopes.declare_global(ALL_GLOBALS, default is not None)
            return Global(line, start, self.ends[self.at - 1], [], [])
        declared = [(self._name(), self._global_attribute(default))]
        while self.accept(","):
            declared.append((self._name(), self._global_attribute(default)))
        names = [name for name, _ in declared]
        values = []
        if self.accept("="):
            for name in names:
                name.line = self.lines[self.at]
                scopes.resolve_global(name)
            values = self.expression_list()
        for name, attribute in declared:
            scopes.declare_global(name.name, attribute is not None)
        name_assigned(names, values)
        return Global(line, start, self.ends[self.at - 1], names, values)

    def _global_function(self, line: int, start: int) -> Global:
        keyword_at = self.starts[self.at - 1]
        name = self._name()
        name.line = line
        self.scopes.declare_global(name.name, False)
        self.scopes.resolve_global(name)
        function = self.function_body(self.lines[self.at], keyword_at, name.name or None)
        return Global(line, start, function.end, [name], [function])

    def _global_attribute(self, default: str | None) -> str | None:
        start = self.starts[self.at]
        attribute = self._attribute(default)
        if attribute == "close":
            self.report_meaning("global variables cannot be to-be-closed", start, self.ends[self.at - 1])
            return default
        return attribute
