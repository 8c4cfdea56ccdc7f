"""The resolver: binds names to locals, upvalues and globals, and jumps to labels.

The parser calls it as it reads, so that errors of scope and errors of form come in Lua's order.
"""

from __future__ import annotations

from collections.abc import Sequence

from interp.syntax.ast import Break, Expression, Function, Goto, Label, Name, Upvalue, Variable
from interp.syntax.cursor import Cursor

LOCAL_LIMIT = 200
ALL_GLOBALS = "*"  # the name under which `global *` is bound


class FunctionScope:
    __slots__ = ("active", "loops", "next_slot", "node", "parent", "stray_break", "upvalue_indexes")

    def __init__(self, node: Function, parent: FunctionScope | None) -> None:
        self.node, self.parent = node, parent
        self.active: list[Binding] = []
        self.next_slot = 0
        self.loops = 0  # how many are open
        self.stray_break: Break | None = None
        self.upvalue_indexes: dict[Variable, int] = {}


class Binding:
    """A declaration in scope. That of a global has no `owner`."""

    __slots__ = ("owner", "read_only", "shadowed", "variable")

    def __init__(
        self, variable: Variable, owner: FunctionScope | None, read_only: bool, shadowed: Binding | None
    ) -> None:
        self.variable, self.owner, self.read_only, self.shadowed = variable, owner, read_only, shadowed


class BlockScope:
    """A label and a waiting `goto` each come with the count of declarations that are active there."""

    __slots__ = ("base", "function", "labels", "parent", "waiting")

    def __init__(self, function: FunctionScope, parent: BlockScope | None) -> None:
        self.function, self.parent = function, parent
        self.base = len(function.active)
        self.labels: dict[str, tuple[Label, int]] = {}
        self.waiting: dict[str, list[tuple[Goto, int]]] = {}


class Resolver:
    def __init__(self, cursor: Cursor, chunk: Function, outer: Sequence[str] | None) -> None:
        self.cursor, self.grammar = cursor, cursor.grammar
        self.has_env = not cursor.dialect.has_function_environments
        self.function = FunctionScope(chunk, None)
        self.block = BlockScope(self.function, None)
        self.visible: dict[str, Binding | None] = {}
        self.global_declarations = 0  # how many are in scope; any one ends "global by default"
        self._quoted_lines: dict[Goto, int] = {}  # the line by which a message names each
        if outer is None:
            outer = ["_ENV"] if self.has_env else []
        host = FunctionScope(chunk, None)
        for index, name in enumerate(outer):
            variable = Variable(name, 0, -1)
            variable.slot, variable.end, variable.captured = index, chunk.end, True
            chunk.upvalues.append(Upvalue(variable, True, index))
            self.function.upvalue_indexes[variable] = index
            self.visible[name] = Binding(variable, host, False, None)

    # Functions and blocks

    def open_function(self, node: Function) -> None:
        self.function.node.children.append(node)
        self.function = FunctionScope(node, self.function)
        self.open_block()

    def close_function(self) -> None:
        function = self.function
        self.close_block(function.node.end)
        self.function = function.parent or function

    def open_block(self) -> None:
        self.block = BlockScope(self.function, self.block)

    def close_block(self, end: int) -> None:
        block, function = self.block, self.function
        parent = block.parent
        if block.labels:
            self.link_local_jumps()
        if parent is None or parent.function is not function:
            if block.waiting or function.stray_break:
                self._report_lost_jumps([goto for group in block.waiting.values() for goto, _ in group])
        elif block.waiting:
            for name, group in block.waiting.items():
                parent.waiting.setdefault(name, []).extend((goto, block.base) for goto, _ in group)
        active = function.active
        while len(active) > block.base:
            binding = active.pop()
            variable = binding.variable
            variable.end = end
            self.visible[variable.name] = binding.shadowed
            if variable.slot >= 0:
                function.next_slot -= 1
            elif binding.owner is None:
                self.global_declarations -= 1
        self.block = parent or block

    # Declarations

    def make_room(self, count: int) -> None:
        """Called as the names of `count` new locals have been read, when most versions check the limit."""
        if len(self.function.active) + count > LOCAL_LIMIT and not self.grammar.limits_only_stored_locals:
            self.cursor.report_limit("local variables", LOCAL_LIMIT, self.function.node.line)

    def declare(self, variable: Variable, start: int, read_only: bool = False) -> None:
        function = self.function
        node = function.node
        variable.start = start
        if variable.constant is None:
            variable.slot = function.next_slot
            function.next_slot += 1
            if function.next_slot > node.slot_count:
                node.slot_count = function.next_slot
                if node.slot_count == LOCAL_LIMIT + 1:
                    self.cursor.report_limit("local variables", LOCAL_LIMIT, node.line)
        node.locals.append(variable)
        name = variable.name
        self.visible[name] = binding = Binding(variable, function, read_only, self.visible.get(name))
        function.active.append(binding)

    def declare_global(self, name: str, read_only: bool) -> None:
        self.visible[name] = binding = Binding(Variable(name, 0, -1), None, read_only, self.visible.get(name))
        self.function.active.append(binding)
        self.global_declarations += 1

    # Names

    def resolve(self, node: Name) -> None:
        binding = self.visible.get(node.name)
        if binding is None or binding.owner is None:
            if self.global_declarations and not (binding or self.visible.get(ALL_GLOBALS)):
                self.cursor.report_meaning(f"variable '{node.name}' not declared", node.start, node.end)
            self.resolve_global(node)
        else:
            node.variable = binding.variable
            if binding.owner is not self.function:
                node.upvalue = self._capture(binding)

    def resolve_global(self, node: Name) -> None:
        binding = self.visible.get("_ENV")
        if binding is None or not self.has_env:
            return
        if binding.owner is None:
            message = f"_ENV is global when accessing variable '{node.name}'"
            self.cursor.report_meaning(message, node.start, node.end)
            return
        node.env = env = Name(node.line, node.start, node.start, "_ENV")
        env.variable = binding.variable
        if binding.owner is not self.function:
            env.upvalue = self._capture(binding)

    def _capture(self, binding: Binding) -> int:
        """The variable's index among the current function's upvalues; -1 for a constant."""
        variable = binding.variable
        function = self.function
        index = function.upvalue_indexes.get(variable)
        if index is not None:
            return index
        if variable.constant is not None:
            return -1
        variable.captured = True
        lacking = []
        while function is not binding.owner and variable not in function.upvalue_indexes and function.parent:
            lacking.append(function)
            function = function.parent
        in_parent = function is binding.owner
        index = variable.slot if in_parent else function.upvalue_indexes[variable]
        for function in reversed(lacking):
            upvalues = function.node.upvalues
            if len(upvalues) == self.grammar.upvalue_limit:
                self.cursor.report_limit("upvalues", len(upvalues), function.node.line)
            upvalues.append(Upvalue(variable, in_parent, index))
            function.upvalue_indexes[variable] = index = len(upvalues) - 1
            in_parent = False
        return index

    def note_assignment(self, target: Expression) -> None:
        if type(target) is not Name:
            return
        binding = self.visible.get(target.name) or self.visible.get(ALL_GLOBALS)
        if binding is None:
            return
        if binding.read_only:
            message = f"attempt to assign to const variable '{target.name}'"
            self.cursor.report_meaning(message, target.start, target.end)
        binding.variable.assigned = True

    # Jumps

    def add_goto(self, goto: Goto, quoted_line: int) -> None:
        self._quoted_lines[goto] = quoted_line
        self.block.waiting.setdefault(goto.name, []).append((goto, len(self.function.active)))

    def add_label(self, label: Label) -> None:
        block: BlockScope | None = self.block
        while block is not None and block.function is self.function:
            if label.name in block.labels:
                message = self.grammar.repeated_label.format(
                    label=label.name, line=block.labels[label.name][0].line
                )
                self.cursor.report_meaning(message, label.start, label.end)
                break
            block = block.parent if self.grammar.labels_are_unique_in_function else None
        self.block.labels[label.name] = (label, len(self.function.active))

    def place_label(self, label: Label, ends_block: bool) -> None:
        """A label with nothing after it in its block stands outside the scope of the block's locals."""
        block = self.block
        if ends_block:
            block.labels[label.name] = (label, block.base)
        if not self.grammar.checks_jumps_at_block_end:
            for goto, active in block.waiting.pop(label.name, ()):
                self._link(goto, active, *block.labels[label.name])

    def link_local_jumps(self) -> None:
        """Links the waiting jumps whose labels are in the current block."""
        block = self.block
        jumps = [jump for name in block.labels for jump in block.waiting.pop(name, ())]
        for goto, active in sorted(jumps, key=lambda jump: jump[0].start):
            self._link(goto, active, *block.labels[goto.name])

    def _link(self, goto: Goto, active_at_goto: int, label: Label, active_at_label: int) -> None:
        goto.label = label
        if active_at_goto < active_at_label:
            name = self.function.active[active_at_goto].variable.name
            message = self.grammar.jump_into_scope.format(
                label=goto.name, line=self._quoted_lines[goto], name=name
            )
            self._report_jump(message, goto)

    def _report_lost_jumps(self, gotos: list[Goto]) -> None:
        stray = self.function.stray_break
        jumps: list[Goto | Break] = [*gotos, stray] if stray else [*gotos]
        for jump in sorted(jumps, key=lambda jump: jump.start):
            if isinstance(jump, Goto):
                message = self.grammar.missing_label.format(label=jump.name, line=self._quoted_lines[jump])
            else:
                message = self.grammar.stray_break.format(line=jump.line)
            self._report_jump(message, jump)

    def _report_jump(self, message: str, jump: Goto | Break) -> None:
        line = self._quoted_lines[jump] if isinstance(jump, Goto) else jump.line
        self.cursor.report_meaning(message, jump.start, jump.end, line * self.grammar.blames_jump_itself)
