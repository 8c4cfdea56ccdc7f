"""Writes statements. Each is one operation, at whose start the unit can leave."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Final, NamedTuple

from interp.engine.fusing import access, calls, hooks, jumps, loops, passes
from interp.engine.fusing.conditions import condition
from interp.engine.fusing.expressions import ExpressionWriter
from interp.engine.fusing.guards import ALWAYS
from interp.engine.fusing.operands import NIL, Operand
from interp.engine.fusing.profile import Profile, own_nodes
from interp.engine.fusing.state import CALLED, CLEAN, Load
from interp.engine.fusing.writer import Writer
from interp.engine.operations import Operation
from interp.engine.sites import Store, constant_of, is_local, plain_slot, target_of
from interp.engine.statement_nodes import is_tail_call, reads_table_last
from interp.runtime.frames import FIRST_LOCAL
from interp.syntax import ast

if TYPE_CHECKING:
    from interp.engine.prototype import Prototype

_MOST_NODES: Final = 200  # in one statement
_DEEPEST: Final = 70  # Python's parser takes 100 levels


class Plan(NamedTuple):
    """What a unit is written for, apart from the profile."""

    probed: Collection[int]
    paces_collector: bool
    counts: bool  # instructions, for a hook
    deopts: list[int]  # for each operation, how many units have been given up for its misses
    writes_cold_code: bool


class StatementWriter(ExpressionWriter):
    def __init__(self, code: Prototype, profile: Profile, out: Writer, plan: Plan, owns_frame: bool) -> None:
        super().__init__(code, profile, out)
        self.plan, self.owns_frame = plan, owns_frame
        self.loops: list[passes.Cycle] = []
        self.gotos = jumps.irregular_gotos(code.operations)
        self.summaries: dict[ast.Node, passes.LoopSummary] = {}
        self.written: set[int] = set()
        self.operations: dict[ast.Node, list[Operation]] = {}
        for operation in code.operations[1:]:
            node = operation.site if operation.kind == "branch" else operation.node
            self.operations.setdefault(node, []).append(operation)

    def begin(self, operation: Operation, *expressions: ast.Node, is_possible: bool = True) -> bool:
        """Starts an operation, or leaves before it and says no."""
        out, plan, index = self.out, self.plan, operation.index
        out.begin(index, cautious=plan.deopts[index] > 2)
        nodes = [node for expression in expressions for node in own_nodes(expression)]
        reads_table = self.code.tree.vararg_table and any(type(node) is ast.Vararg for node in nodes)
        wakes_collector = any(type(node) is ast.Constant and node.value == "__mode" for node in nodes)
        is_too_big = len(nodes) > _MOST_NODES or out.depth > _DEEPEST
        if index in plan.probed or reads_table or wakes_collector or is_too_big or not is_possible:
            out.leave(index)
        elif not self.profile.runs[index] and not plan.writes_cold_code and nodes:
            out.leave(index, is_miss=True)
        else:
            self.written.add(index)
            if plan.counts and not operation.repeats:  # a loop pays between its passes
                hooks.pay(out, operation)
        return out.state.reachable

    def end(self, following: int) -> None:
        if self.out.state.reachable and self.out.state.phase == CALLED:
            self.out.leave(following, "stale")
        self.out.begin(following)

    def statements(self, block: ast.Block) -> None:
        nodes, span = block.statements, jumps.span(self.gotos, block.statements)
        if span is None or len(self.loops) > passes.DEEPEST:
            self.sequence(nodes)
            return
        self.sequence(nodes[: span.start])
        if self.out.state.reachable:
            jumps.write_region(self, nodes[span])
        self.sequence(nodes[span.stop :])

    def sequence(self, nodes: Sequence[ast.Statement]) -> None:
        for node in nodes:
            if not self.out.state.reachable:
                return
            self._statement(node)

    def block(self, block: ast.Block) -> None:
        self.statements(block)
        self.end_scope(block)

    def end_scope(self, block: ast.Block) -> None:
        declarations = [
            self.operations[n][0] for n in block.statements if isinstance(n, ast.Local | ast.LocalFunction)
        ]
        self.out.forget([FIRST_LOCAL + variable.slot for each in declarations for variable in each.writes])

    def _statement(self, node: ast.Statement) -> None:
        if type(node) is ast.If:
            self._if(node.clauses, node.otherwise)
        elif type(node) is ast.Do:
            self.block(node.body)
        elif isinstance(node, ast.For | ast.While | ast.Repeat):
            loops.write(self, node)
        elif node in self.operations:
            operation = self.operations[node][0]
            if operation.kind == "jump":
                jumps.write(self, operation)
            elif type(node) is ast.Return:
                self.leave_function(operation, node)
            elif self.begin(operation, node, is_possible=_is_possible(node)):
                self._simple(operation, node)
                self.end(operation.next)

    def _simple(self, operation: Operation, node: ast.Statement) -> None:
        out = self.out
        if type(node) is ast.CallStatement:
            self.results(node.call, is_single=True)
        elif type(node) is ast.Assign:
            self._assign([target_of(target, self.code.tree) for target in node.targets], node.values)
        elif type(node) is ast.LocalFunction:
            slot = FIRST_LOCAL + node.variable.slot
            if node.variable.captured:
                out.write(slot, Operand("Cell()"))
                out.emit(f"v{slot}.value = {self.closure(node.function)}")
            else:
                out.write(slot, self.closure(node.function))
        elif type(node) is ast.Local and operation.writes:
            values = self.exactly(node.values, len(operation.writes))
            for variable, value in zip(operation.writes, values, strict=True):
                self.declare(variable, value)

    def declare(self, variable: ast.Variable, value: Operand) -> None:
        if variable.captured:
            cell = self.out.let("Cell()")
            self.out.emit(f"{cell}.value = {value}")
            value = cell
        self.out.write(FIRST_LOCAL + variable.slot, value)

    def _assign(self, targets: list[ast.Name | Store], nodes: list[ast.Expression]) -> None:
        if len(targets) > 1 or len(nodes) > 1:
            self._assign_several(targets, nodes)
            return
        target = targets[0]
        if not isinstance(target, Store):
            self._set_variable(target, self.value(nodes[0]))
            return
        late_table = reads_table_last(target, self.dialect.has_function_environments)
        table = None if late_table else self.value(target.table)
        key = None if is_local(target.key) else self.value(target.key, typed=True)
        value = self.value(nodes[0])
        key = key or self.value(target.key, typed=True)
        access.store(self, target, table or self.value(target.table), key, value)

    def _set_variable(self, target: ast.Name, value: Operand) -> None:
        assert target.variable is not None
        if target.variable.captured or target.upvalue >= 0:
            self._set_cell(target, value)
        else:
            self.out.write(FIRST_LOCAL + target.variable.slot, value)

    def _cell_guard(self, target: ast.Name | Store) -> str | None:
        if isinstance(target, Store) or plain_slot(target):
            return None
        return self.guards.cell(self.cell(target), target.name)

    def _set_cell(self, target: ast.Name, value: Operand) -> None:
        out, cell, guard = self.out, self.cell(target), self._cell_guard(target)
        if out.state.phase == CLEAN and guard != ALWAYS:
            out.give_way_if(guard)
        elif out.state.phase == CALLED or guard is not None:  # a call may have changed what is watched
            out.commit()
            test = "stale" if guard is None else f"stale or {guard}"
            out.emit(f"if {test}: assign_cell(f, {out.data(target)}, {cell}, {value})")
            out.emit(f"else: {cell}.value = {value}")
            return
        out.change()
        out.emit(f"{cell}.value = {value}")
        out.state.unload(lambda load: load.kind == "cell")  # two upvalues may have been joined
        out.remember(Load("cell", cell), value)

    def _assign_several(self, targets: list[ast.Name | Store], nodes: list[ast.Expression]) -> None:
        out, stores = self.out, [target for target in targets if isinstance(target, Store)]

        def kept(operand: Operand) -> Operand:
            """It must not change when a local is assigned."""
            if len(stores) == len(targets) or "v" not in operand.text:
                return out.named(operand)
            copy = operand.called(out.let(operand.text).text)
            self.hold(len(out.held), copy)
            return copy

        places = {
            each: (kept(self.value(each.table)), kept(self.value(each.key, typed=True))) for each in stores
        }
        values = [kept(value) for value in self.exactly(nodes, len(targets))]
        # All checks may come before all stores, unless a store could give a later table its __newindex.
        keys = [(key.constant, key.likely, table.marks) for table, key in places.values()]
        is_raw = out.speculates and all(access.is_plain_store(self, *place) for place in places.values())
        is_raw = is_raw and not any(map(self._cell_guard, targets))
        is_raw = is_raw and (
            not any(marks for _, _, marks in keys)
            or all(kind is int or (type(name) is str and name != "__newindex") for name, kind, _ in keys)
        )
        if is_raw and len(stores) == len(targets) > 1:
            changes = [(each, *places[each], value) for each, value in zip(stores, values, strict=True)]
            if all(access.overwrites(self, each, key, value) for each, _, key, value in changes):
                access.overwrite(self, [change[1:] for change in changes])
                return
        if is_raw:
            if any(value.kind in (None, NIL) for value in values):  # it may remove a later one's field
                out.state.unload(lambda load: load.kind == "own")
            places = {
                each: (table, access.check_store(self, table, key)) for each, (table, key) in places.items()
            }
        for target, value in reversed(list(zip(targets, values, strict=True))):
            if not isinstance(target, Store):
                self._set_variable(target, value)
            elif is_raw:
                access.raw_store(self, *places[target], value)
            else:
                access.store(self, target, *places[target], value)

    def _if(self, clauses: list[ast.Clause], otherwise: ast.Block | None) -> None:
        out, clause = self.out, clauses[0]
        operation = self.operations[clause][0]
        if not self.begin(operation, clause.condition):
            return
        test = condition(self, clause.condition)
        ending = self.code.operations[operation.other]

        def then() -> None:
            self.end(operation.next)
            self.block(clause.body)

        def other() -> None:
            self.end(operation.other)
            if clauses[1:]:
                self._if(clauses[1:], otherwise)
            elif otherwise is not None:
                self.block(otherwise)
            elif yes.state.reachable and yes.state.framed and not out.state.framed and _is_short(ending):
                assert type(ending.node) is ast.Return
                self.leave_function(ending, ending.node)  # once more, so that this way needs no frame

        yes = out.branch(then, known=test.yes)
        out.choose(test.text, yes, out.branch(other, known=test.no))

    def leave_function(self, operation: Operation, node: ast.Return) -> None:
        out = self.out
        if not self.begin(operation, *[v for v in node.values if constant_of(v) is None]):
            return
        if operation.closes_from is not None and not self.owns_frame:
            out.leave(operation.index, "vm.thread.closing")
        site, is_gone = out.data(node), False
        if is_tail_call(operation):
            assert type(node.values[0]) is ast.Call
            results, is_gone = calls.tail_call(self, node.values[0], self.owns_frame)
            site = "f[1]"
        else:
            results = self.as_results(self.values(node.values))
        if not self.owns_frame:
            out.change()
            out.emit(f"f[4] = {results}; f[1] = {site}")
            out.emit("return 0")
        else:
            if out.state.phase == CALLED and not is_gone:
                results = results if results.isidentifier() else out.let(results).text
                out.emit(f"if stale: return return_late(f, {site}, {results})")
            out.emit(f"return {results}")
        out.state.reachable, out.state.phase = False, CLEAN


def _is_short(operation: Operation) -> bool:
    """Whether it only returns constants and locals."""
    node = operation.node
    return type(node) is ast.Return and all(constant_of(each) or is_local(each) for each in node.values)


def _is_possible(node: ast.Statement) -> bool:
    if type(node) is ast.Local:
        return all(variable.attribute != "close" for variable in node.variables)
    return type(node) is not ast.Global
