"""The instructions of statements."""

from __future__ import annotations

from interp.engine.lines.blocks import Blocks
from interp.engine.lines.instructions import Model
from interp.engine.lines.operands import Operand
from interp.syntax import ast


class Statements(Blocks):
    def build(self) -> Model:
        function = self.function
        self.declare(variable for variable in function.locals if variable.start < function.body.start)
        self._statements(function.body)
        self.owner = function
        self.decide(self.last_line())
        self.leave()
        return self.finish()

    def last_line(self) -> int:
        """That of the `return` which ends every function."""
        return self.function.end_line

    def begin_pass(self, body: ast.Block) -> None:
        """At the top of the body of a `while` or a `repeat`."""

    def _statements(self, block: ast.Block, first: int = 0) -> None:
        for statement in block.statements[first:]:
            self._statement(statement)
            self.free = self.level
        self.owner, self.line = None, block.line

    def _block(self, block: ast.Block) -> None:
        self.enter()
        self._statements(block)
        self.leave()

    def _statement(self, node: ast.Statement) -> None:
        self.owner = None if isinstance(node, ast.Break | ast.Goto | ast.Label) else node
        match node:
            case ast.Local():
                self._local(node)
            case ast.LocalFunction():
                self.declare([node.variable])
                self.expression(node.function)
            case ast.Assign():
                self._assign(node)
            case ast.Global() if node.values:
                self._global(node)
            case ast.CallStatement():
                self.expression(node.call)
            case ast.Return():
                self._return(node)
            case ast.Do():
                self._block(node.body)
            case ast.If():
                self._if(node)
            case ast.While() if self.traits.while_tests_at_its_end:
                self._while_from_end(node)
            case ast.While():
                self._while(node)
            case ast.Repeat():
                self._repeat(node)
            case ast.For():
                self._for(node)
            case ast.Break() | ast.Goto():
                self.exit(node)
            case ast.Label():
                self.place(node)

    def _defines_function(self, node: ast.Statement, keywords_before: int = 0) -> bool:
        return self.kinds[self.token_before(node.start) + 1 + keywords_before] == "function"

    def _exactly(self, nodes: list[ast.Expression], count: int) -> None:
        first, missing = self.free, count - len(nodes)
        if nodes:
            last = self.all_but_last(nodes)
            missing *= last.kind != "open"
            self.push(last)
        if missing > 0:
            self.set_nil(self.free, missing)
        self.free = first + count

    def _local(self, node: ast.Local) -> None:
        if not node.values:
            self.read_to(node.end)
        if node.variables[-1].constant is not None:
            self.all_but_last(node.values)
        else:
            self._exactly(node.values, len(node.variables))
        self.declare(node.variables)
        if any(variable.attribute == "close" for variable in node.variables):
            self.scopes[-1].closes = True
            self.emit()

    def _global(self, node: ast.Global) -> None:
        self._exactly(node.values, len(node.names))
        checked_at = self.token_lines[self.token_before(node.values[0].start) + 1]
        if self._defines_function(node, 1):
            checked_at = self.line = node.line
        for _ in node.names:  # each is read, found to be nil, and set
            for line in (checked_at, checked_at, self.line):
                self.emit(line)

    def _assign(self, node: ast.Assign) -> None:
        targets: list[Operand] = []
        used: set[ast.Variable | None] = set()  # as the table or the key of an earlier target
        for target in node.targets:
            targets.append(self.expression(target))
            if type(target) is ast.Index:
                used.update(part.variable for part in (target.table, target.key) if type(part) is ast.Name)
            elif type(target) is ast.Name and targets[-1].kind == "register" and target.variable in used:
                self.emit()  # they need its old value
                self.free += 1
        if len(node.values) == len(targets):
            value = self.all_but_last(node.values)
            self.store(targets.pop(), value)
        else:
            self._exactly(node.values, len(targets))
        for _ in targets:
            self.emit()
        if self._defines_function(node):
            self.code[-1].line = node.line

    def _return(self, node: ast.Return) -> None:
        if node.values:
            last = self.all_but_last(node.values)
            (self.in_register if len(node.values) == 1 else self.push)(last)
        self.read_to(node.end)
        self.act(node).jumps = None

    def _condition(self, node: ast.Expression, truth: bool = False, more: int = 0) -> list[int]:
        """Gives the jumps for when it has this truth. Lua tests it after reading some more tokens."""
        self.owner = node
        operand = self.expression(node)
        self.read_to(node.end, more)
        if operand.kind == "constant":
            operand.value = operand.value if operand.is_true else False
        self.leave_if(operand, truth)
        self.owner = None
        jumps = operand.if_true if truth else operand.if_false
        self.model.conditions[node] = truth, jumps.copy()
        return jumps

    def _if(self, node: ast.If) -> None:
        ends: list[int] = []
        more = int(self.traits.tests_on_the_line_of_then)
        for clause in node.clauses:
            body = clause.body.statements
            first = self.kinds[self.token_before(clause.body.start) + 1]
            is_exit = first in self.traits.exits_joined_to_tests
            skips = self._condition(clause.condition, is_exit, more)
            self.enter()
            if is_exit:
                assert isinstance(body[0], ast.Break | ast.Goto)
                self.exit(body[0], skips)
                if len(body) == 1:
                    self.leave()
                    continue
                self.read_to(body[1].start)
                skips = self.jump()
            self._statements(clause.body, is_exit)
            self.leave()
            if clause is not node.clauses[-1] or node.otherwise is not None:
                ends += self.jump()
            self.land(skips)
        if node.otherwise is not None:
            self._block(node.otherwise)
        self.land(ends)

    def _while(self, node: ast.While) -> None:
        top = self.label()
        done = self._condition(node.condition)
        self.enter(is_loop=True)
        self.begin_pass(node.body)
        self._block(node.body)
        self.aim(self.jump(), top)
        self.read_to(node.end)
        self.leave()
        self.land(done)

    def _while_from_end(self, node: ast.While) -> None:
        """The condition is moved behind the body, and all of it gets the line of `do`."""
        self.owner, self.line = None, node.line
        entry = self.jump()
        self.enter(is_loop=True)
        top = self.label()
        self._block(node.body)
        self.land(entry)
        first = len(self.code)
        self.aim(self._condition(node.condition, True, 1), top)
        for instruction in self.code[first:]:
            instruction.line = self.line
        self.leave()

    def _repeat(self, node: ast.Repeat) -> None:
        top, sees_body = self.label(), self.dialect.grammar.until_sees_body
        self.enter(is_loop=True)
        self.enter()
        self.begin_pass(node.body)
        self._statements(node.body)
        if not sees_body:
            self.leave()
        again = self._condition(node.condition)
        if sees_body:
            closes = self.scopes[-1].closes and self.traits.closing != "by jump"
            self.leave()
            if closes:  # on the way back too
                done = self.jump()
                self.land(again)
                self.emit().closes = True
                again = self.jump()
                self.land(done)
        self.aim(again, top)
        self.leave()

    def _for(self, node: ast.For) -> None:
        is_numeric, traits = type(node) is ast.NumericFor, self.traits
        self.enter(is_loop=True)
        if is_numeric:
            for value in node.values:
                self.push(self.expression(value))
            if len(node.values) == 2:
                self.emit()
        else:
            shared = len(node.variables) if self.dialect.loop_variables_are_shared else 0
            self._exactly(node.values, 4 if self.dialect.loops_close_a_value else len(node.state) + shared)
            self.scopes[-1].closes = self.dialect.loops_close_a_value
        self.declare(node.state)
        if not self.dialect.loop_variables_are_shared:
            self.read_to(node.body.start)
        tests_first = is_numeric and traits.counting_tests_first
        start = self.decide() if tests_first else self.emit()
        first, top = self.latest, self.label()
        if not self.dialect.loop_variables_are_shared:
            self.enter()
        self.declare(node.variables)
        self._block(node.body)
        if not self.dialect.loop_variables_are_shared:
            self.leave()
        self.owner = node
        self.label()
        self.decide(node.line if is_numeric else node.header.line).target = top
        if tests_first:
            start.jumps_if, start.target = False, len(self.code)
        else:
            start.jumps, start.target, start.skips_hook = True, self.latest, traits.first_iteration_skips_hook
        self.model.loops[node] = first if tests_first else self.latest, self.latest
        if not is_numeric and traits.iteration_ends_in_jump:  # which is active, though no hook sees it
            self.model.lines[self.function].add(self.line)
        self.line = node.end_line
        self.leave()
