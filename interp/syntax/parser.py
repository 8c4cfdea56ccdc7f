"""Parses statements and functions, by recursive descent. Each rule starts at its first token."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from interp.dialects import Dialect
from interp.syntax.ast import (
    Assign,
    Block,
    Break,
    Call,
    CallStatement,
    Clause,
    Do,
    Expression,
    Function,
    GenericFor,
    Goto,
    If,
    Index,
    Label,
    Name,
    Node,
    NumericFor,
    Repeat,
    Return,
    Statement,
    Variable,
    While,
)
from interp.syntax.cursor import NESTING_LIMIT
from interp.syntax.declarations import DeclarationParser
from interp.syntax.expressions import read_at
from interp.syntax.function_names import name_assigned
from interp.syntax.lexer import EOF, NAME, Tokens
from interp.syntax.registers import check_registers

_BLOCK_ENDS = frozenset(("end", "else", "elseif", "until", EOF))
_AFTER_GLOBAL = frozenset((NAME, "function", "<", "*"))


def parse_strictly(source: str, dialect: Dialect, outer: Sequence[str] | None) -> Function:
    parser = Parser(Tokens(source, dialect), False, outer)
    chunk = parser.parse_chunk()
    check_registers(parser, chunk)
    vars(parser).clear()  # its cycles would keep the tokens and the tree until Python's next collection
    return chunk


class Parser(DeclarationParser):
    def __init__(self, tokens: Tokens, tolerant: bool, outer: Sequence[str] | None) -> None:
        super().__init__(tokens, tolerant, outer)
        # For each block end, how many open constructs could take it. Recovery skips one that none can.
        self._takers = dict.fromkeys(_BLOCK_ENDS, 0) | {EOF: 1}
        self._rules: dict[str, Callable[[], Statement]] = {
            "local": self.local_statement,
            "function": self.function_statement,
            "if": self._if,
            "for": self._for,
            "while": self._while,
            "repeat": self._repeat,
            "do": self._do,
            "return": self._return,
            "break": self._break,
            "goto": self._goto,
        }

    def parse_chunk(self) -> Function:
        chunk = self.chunk
        chunk.is_vararg = self.grammar.has_vararg_expression
        try:
            chunk.body = self.block(EOF, "", 0)
        except RecursionError:  # the caller had left little of Python's stack
            self.report_too_deep(0)
            return chunk
        chunk.end_line = chunk.body.line
        self.scopes.close_function()
        return chunk

    def block(self, closer: str, opener: str, line: int) -> Block:
        kinds, rules = self.kinds, self._rules
        start = self.ends[self.at - 1] if self.at else 0
        has_empty_statement = self.grammar.has_empty_statement
        has_soft_goto = self.grammar.has_goto and not self.grammar.goto_is_reserved
        statements: list[Statement] = []
        self._takers[closer] += 1
        self.depth += 1
        if self.depth > NESTING_LIMIT:
            self.report_too_deep(self.scopes.function.node.line)
        while True:
            at = self.at
            kind = kinds[at]
            if kind == NAME and has_soft_goto and self._starts_goto():
                statements.append(self._goto())
            elif kind == NAME or kind == "(":
                statements.append(self._expression_statement())
            elif kind in rules:
                statements.append(rules[kind]())
            elif kind in _BLOCK_ENDS:
                if self._takers[kind]:
                    break
                self._report_unclosed(closer, opener, line)
                self.at = at + 1
            elif kind == ";" and has_empty_statement:
                self.at = at + 1
            elif kind == "::":
                statements += self._labels()
            else:
                self.report("unexpected symbol")
                self.at = at + 1
            if kind == "return" or (kind == "break" and self.grammar.break_ends_block):
                self.accept(";")
                if kinds[self.at] not in _BLOCK_ENDS:
                    self._report_unclosed(closer, opener, line)
            elif not has_empty_statement and kinds[self.at] == ";":
                self.at += 1
        self.depth -= 1
        self._takers[closer] -= 1
        return Block(self.lines[at - 1] if at else 1, start, self.block_end(), statements)

    def _report_unclosed(self, closer: str, opener: str, line: int) -> None:
        if closer == "end" and opener != "function":  # Lua leaves such a block before it looks for the `end`
            self.scopes.link_local_jumps()
        if closer == EOF:
            self.report_missing(EOF)
        else:
            self.expect_closing(closer, opener, line)

    def _scoped_block(self, opener: str, line: int) -> Block:
        self.scopes.open_block()
        body = self.block("end", opener, line)
        self.scopes.close_block(body.end)
        return body

    def _expression_statement(self) -> Statement:
        kinds, first = self.kinds, self.at
        grammar = self.grammar
        line, start = self.lines[first], self.starts[first]
        if self.texts[first] == "global" and grammar.has_global_declarations:
            if kinds[first + 1] in _AFTER_GLOBAL:
                return self.global_statement()
            self.lines[first] = self.lines[first + 1]  # Lua's count of lines has run ahead
        target = self.suffixed()
        assigns = kinds[self.at] == "=" or kinds[self.at] == ","
        if type(target) is Call and (not assigns or grammar.assumes_assignment):
            return CallStatement(line, start, target.end, target)
        if not assigns:
            if grammar.assumes_assignment and type(target) in (Name, Index):
                self.report_missing("=")
            else:
                self.report("syntax error")
            return CallStatement(line, start, target.end, target)
        targets = [target]
        while True:
            if type(target) is Name:
                self.scopes.note_assignment(target)
            elif type(target) is not Index:
                self.report("syntax error")
            if kinds[self.at] != ",":
                break
            self.at += 1
            target = self.suffixed()
            if len(targets) + self.depth > NESTING_LIMIT and grammar.limits_assignment_targets:
                self._report_too_many_targets()
            targets.append(target)
        self.expect("=")
        values = self.expression_list()
        last = self.at - 1
        for target in targets:
            target.line = self.lines[last]
        name_assigned(targets, values)
        return Assign(line, start, self.ends[last], targets, values)

    def _report_too_many_targets(self) -> None:
        function_line = self.scopes.function.node.line
        if self.grammar.names_assignment_limit:
            self.report_limit("variables in assignment", NESTING_LIMIT - self.depth, function_line)
        else:
            self.report_too_deep(function_line)

    def _if(self) -> If:
        lines, first = self.lines, self.at
        line = lines[first]
        clauses: list[Clause] = []
        self._takers["else"] += 1
        self._takers["elseif"] += 1
        while not clauses or self.kinds[self.at] == "elseif":
            at = self.at
            self.at = at + 1
            condition = self.expression()
            self.expect("then")
            then_line = lines[self.at - 1]
            if then_line != condition.line and self.grammar.tests_condition_after_then:
                read_at(condition, then_line)
            body = self._scoped_block("if", line)
            clauses.append(Clause(lines[at], self.starts[at], body.end, condition, then_line, body))
        self._takers["else"] -= 1
        self._takers["elseif"] -= 1
        otherwise = self._scoped_block("if", line) if self.accept("else") else None
        return If(line, self.starts[first], self.close_construct("if", line), clauses, otherwise)

    def _do(self) -> Do:
        line, start = self.begin()
        body = self._scoped_block("do", line)
        return Do(line, start, self.close_construct("do", line), body)

    def _while(self) -> While:
        line, start = self.begin()
        condition = self.expression()
        self.expect("do")
        self.scopes.function.loops += 1
        body = self._scoped_block("while", line)
        self.scopes.function.loops -= 1
        return While(line, start, self.close_construct("while", line), condition, body)

    def _repeat(self) -> Repeat:
        line, start = self.begin()
        scopes = self.scopes
        scopes.open_block()
        scopes.function.loops += 1
        body = self.block("until", "repeat", line)
        scopes.function.loops -= 1
        at = self.at
        self.expect_closing("until", "repeat", line)
        if not self.grammar.until_sees_body:
            scopes.close_block(body.end)
        condition = self.expression() if self.at > at else self.invalid()
        end = max(condition.end, body.end)
        if self.grammar.until_sees_body:
            scopes.close_block(end)
        return Repeat(line, start, end, body, Node(self.lines[at], self.starts[at], end), condition)

    def _for(self) -> NumericFor | GenericFor:
        line, start = self.begin()
        grammar, scopes = self.grammar, self.scopes
        variables = self.variable_if_named()
        numeric = self.kinds[self.at] == "=" and bool(variables)
        if not numeric and self.kinds[self.at] not in (",", "in"):
            self.report(f"{self.dialect.quote('=')} or {self.dialect.quote('in')} expected")
        hidden = grammar.numeric_for_state if numeric else grammar.generic_for_state
        state = [Variable(name, line, -1) for name in hidden]
        scopes.make_room(len(state) + 1)
        if numeric:
            values = self._numeric_range()
            header_line = self.lines[self.at]
        else:
            while self.accept(","):
                variables += self.variable_if_named()
                scopes.make_room(len(state) + len(variables))
            self.expect("in")
            header_line = self.lines[self.at]
            values = self.expression_list()
        header = Node(header_line, self.starts[self.at], self.starts[self.at])
        self.expect("do")
        scopes.open_block()
        body_start = self.ends[self.at - 1]
        for variable in state:
            scopes.declare(variable, body_start)
        for variable in variables:
            scopes.declare(
                variable, body_start, grammar.has_constant_loop_variable and variable is variables[0]
            )
        if numeric and grammar.lists_counter_before_state:
            scopes.function.node.locals[-len(state) - 1 :] = variables + state
        scopes.function.loops += 1
        body = self.block("end", "for", line)
        scopes.function.loops -= 1
        scopes.close_block(body.end)
        end = self.close_construct("for", line)
        loop = NumericFor if numeric else GenericFor
        return loop(line, start, end, variables, values, state, header, body, self.lines[self.at - 1])

    def _numeric_range(self) -> list[Expression]:
        self.at += 1
        values = [self.expression()]
        self.expect(",")
        values.append(self.expression())
        if self.accept(","):
            values.append(self.expression())
        return values

    def _return(self) -> Return:
        line, start = self.begin()
        kind = self.kinds[self.at]
        values = [] if kind in _BLOCK_ENDS or kind == ";" else self.expression_list()
        if len(values) == 1 and type(values[0]) is Call and self.grammar.blames_end_of_tail_call:
            values[0].line = self.lines[self.at - 1]
        return Return(line, start, self.ends[self.at - 1], values)

    def _break(self) -> Break:
        at = self.at
        node = Break(self.lines[at], self.starts[at], self.ends[at])
        function = self.scopes.function
        noticed = None if function.loops else self.grammar.notices_stray_break
        if noticed == "at it":
            self.report(self.grammar.stray_break)
        self.at = at + 1
        if noticed == "after it":
            self.report(self.grammar.stray_break)
        elif noticed == "at function end" and function.stray_break is None:
            function.stray_break = node
        return node

    def _starts_goto(self) -> bool:
        at = self.at
        return self.texts[at] == "goto" and self.kinds[at + 1] == NAME and self.texts[at + 1] != "goto"

    def _goto(self) -> Goto:
        line, start = self.begin()
        quoted_line = self.lines[self.at] if self.grammar.places_goto_at_its_label_name else line
        name = self.expect_name()
        node = Goto(line, start, self.ends[self.at - 1], name)
        if name:
            self.scopes.add_goto(node, quoted_line)
        return node

    def _labels(self) -> list[Label]:
        """A run of labels and empty statements. Lua places them last to first, once it knows what follows."""
        checks_late = self.grammar.labels_are_unique_in_function
        labels = []
        while self.kinds[self.at] == "::" or (
            self.kinds[self.at] == ";" and self.grammar.has_empty_statement
        ):
            if self.accept(";"):
                continue
            line, start = self.begin()
            name = self.expect_name()
            label = Label(line, start, self.ends[self.at - (self.kinds[self.at] != "::")], name)
            if not checks_late:
                self.scopes.add_label(label)
            self.expect("::")
            labels.append(label)
        ends_block = self.kinds[self.at] in _BLOCK_ENDS and self.kinds[self.at] != "until"
        for label in reversed(labels):
            if checks_late:
                self.scopes.add_label(label)
            self.scopes.place_label(label, ends_block)
        return labels
