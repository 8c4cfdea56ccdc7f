"""The code of one Lua function in one machine. It is built on its first call."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

from interp.engine import entries, naming, probing
from interp.engine.expressions import Expressions
from interp.engine.operations import Listing, Operation
from interp.engine.sites import Iteration
from interp.engine.statement_nodes import Step, build_step, is_tail_call
from interp.engine.tiers import Tiers
from interp.runtime.calls import Code
from interp.runtime.frames import FIRST_LOCAL, RESULT, SITE, Frame
from interp.runtime.probes import Probe
from interp.runtime.table import Table
from interp.runtime.values import MAX_RESULTS, Function, LastClosure, Results, Value, Values
from interp.syntax import ast, children

if TYPE_CHECKING:
    from interp.engine.chunks import Chunk
    from interp.runtime.machine import Machine


@cache
def _unbuilt(index: int) -> Step:
    """Stands for this step of any function, since most programs never run a good part of their statements."""

    def first(f: Frame) -> int:
        code: Prototype = f[0].code
        if code.plain[index] is first:  # a wrapper may go on calling this
            code.build(index)
        return code.plain[index](f)

    return first


class Prototype(Code):
    __slots__ = (
        "_children", "_listing", "_placed", "_tail_calls", "chunk", "followers", "parent",
        "plain", "steps", "tiers", "tree", "unfused", "unfused_apply",
    )  # fmt: skip

    tiers: Tiers
    unfused: Callable[..., Results]  # `call` and `apply`, on the closures
    unfused_apply: entries.Apply

    def __init__(self, vm: Machine, chunk: Chunk, tree: ast.Function, parent: Prototype | None) -> None:
        self.vm, self.chunk, self.tree, self.parent = vm, chunk, tree, parent
        self.plain: list[Step] = []  # a closure for each operation
        self.steps: list[Step] = []  # what runs: `plain` with probes. Running frames hold this very list.
        self.followers: tuple[Probe, ...] = ()
        self._children: dict[ast.Function, Prototype] = {}
        self._listing: Listing | None = None
        self._tail_calls: set[ast.Node] | None = None
        self._placed: probing.Instrumentation | None = None
        self.call, self.apply = self._call_first, self._apply_first

    @property
    def listing(self) -> Listing:
        if self._listing is None:
            with self.vm.probes.lock:
                self._listing = self._listing or Listing(self.tree, self.vm.dialect)
        return self._listing

    @property
    def operations(self) -> list[Operation]:
        """Item 0 is only a placeholder."""
        return self.listing.operations

    def child(self, tree: ast.Function) -> Prototype:
        known = self._children.get(tree)
        return known or self._children.setdefault(tree, Prototype(self.vm, self.chunk, tree, self))

    def _call_first(self, function: Function, parent: Frame, *arguments: Value) -> Results:
        return self._apply_first(function, parent, arguments)

    def _apply_first(self, function: Function, parent: Frame, arguments: Values) -> Results:
        if not self.plain:
            plain = [*map(_unbuilt, range(len(self.operations)))]
            plain[1] = build_step(Expressions(self), self.operations[1])
            self.plain, self.tiers = plain, Tiers(self)
        with self.vm.probes.lock:
            self.vm.probes.register(self)
            apply = self.apply
        return apply(function, parent, arguments)

    def build(self, index: int) -> None:
        operation, unbuilt = self.operations[index], self.plain[index]
        step = self.plain[index] = build_step(Expressions(self), operation)
        with self.vm.probes.lock:
            placed = self._placed
            if self.steps[index] is unbuilt:
                self.steps[index] = step
            elif placed is not None and placed.wrappers and not placed.probes(operation):
                self.steps[index] = placed.step(self, operation, step)

    def place_probes(self) -> None:
        instrumentation = probing.Instrumentation(self)
        if instrumentation != self._placed:
            followers_changed = self._placed is None or instrumentation.followers != self.followers
            self._placed, self.followers = instrumentation, instrumentation.followers
            if followers_changed:
                self.unfused, self.unfused_apply = entries.build(self)
            self.tiers.place(instrumentation)
            if instrumentation.rebuilder is not None:
                instrumentation.rebuilder.on_placed(self)

    def place_probes_again(self) -> None:
        self._placed = None
        self.place_probes()

    def place_probes_on_entry(self) -> None:
        self._placed = None
        self.tiers.suspend()
        self.call, self.apply = self._call_first, self._apply_first

    def dismantle(self) -> None:
        """For one that can never run again. It becomes an empty function, and the rest is freed at once."""
        self.vm.probes.unregister(self)
        if self.plain:
            vars(self.listing).clear()
            self.tiers, self.unfused, self.unfused_apply = Tiers(self), self._call_first, self._apply_first
        Prototype.__init__(self, self.vm, self.chunk, ast.Function(0, 0, 0, ""), None)

    # Closures and varargs

    def closure_maker(self) -> Callable[[Frame], Function]:
        """Makes a closure of this function in a frame of its parent."""
        sources = [(up.in_parent, up.index + FIRST_LOCAL * up.in_parent) for up in self.tree.upvalues]
        if self.vm.dialect.has_function_environments:
            sources.append((False, -1))

        def make(f: Frame) -> Function:
            function = Function()
            function.code = self
            function.upvalues = cells = []
            outer = f[0].upvalues
            for in_parent, index in sources:
                cells.append(f[index] if in_parent else outer[index])
            return function

        return (lambda f: self.reused(make(f), f[0])) if self.vm.dialect.reuses_closures else make

    def reused(self, function: Function, maker: Function) -> Function:
        """The last closure in place of a new one, if they have the same upvalues."""
        known = function.last_closures = maker.last_closures
        last = known.get(self) or known.setdefault(self, LastClosure())
        if last.closure is not None and last.closure.upvalues == function.upvalues:
            return last.closure
        self.vm.store(last, "closure", function)
        return function

    def varargs_reader(self, site: ast.Node) -> Callable[[Frame], Values]:
        variable, slot = self.tree.vararg_table, self.listing.varargs_slot
        if variable is None or not self.vm.dialect.varargs_live_in_their_table:
            return lambda f: f[slot]

        def unpack(f: Frame) -> Values:
            table: Table = self.read(f, variable)
            size = table.get("n")
            if type(size) is not int or not 0 <= size < 1 << 30:
                raise self.vm.at(f, site).faults.runtime("vararg table has no proper 'n'")
            if size > MAX_RESULTS:
                raise self.vm.at(f, site).faults.runtime("stack overflow")
            return tuple([table.get(i) for i in range(1, size + 1)])

        return unpack

    # Looking into frames

    def offset_of(self, site: Any) -> int:
        """Where in the source a frame with this site is. A frame that has run nothing is at its start."""
        offset = getattr(site, "start", -1)
        return int(offset) if offset >= 0 else self.operations[1].site.start

    def visible_locals(self, frame: Frame) -> list[ast.Variable]:
        """In order of declaration, with the hidden, the shadowed and the compile-time constant ones."""
        site = frame[SITE]
        offset = self.offset_of(site)
        visible = [variable for variable in self.tree.locals if variable.start <= offset < variable.end]
        if type(site) is Iteration and not self.vm.dialect.loop_variables_are_shared:
            return [variable for variable in visible if variable not in site.variables]
        return visible

    def read(self, frame: Frame, variable: ast.Variable) -> Value:
        if variable.constant is not None:
            return variable.constant.value
        held = frame[FIRST_LOCAL + variable.slot]
        return getattr(held, "value", None) if variable.captured else held

    def write(self, frame: Frame, variable: ast.Variable, value: Value) -> None:
        """Changes a visible local from outside, so that probes see it."""
        slot = FIRST_LOCAL + variable.slot
        if variable.captured:
            self.vm.set_cell(frame[slot], value)
        else:
            self.write_slot(frame, slot, variable, value)

    def write_slot(self, frame: Frame, slot: int, variable: ast.Variable | None, value: Value) -> None:
        old, frame[slot] = frame[slot], value
        self.tiers.discard()
        for probe in self.vm.probes.active():
            probe.on_local_set(frame, slot, variable, old)
        for probe in self.vm.probes.active():
            if probe.watches_locals(self) or variable in probe.watched_locals(self):
                probe.on_local(frame, slot, variable, old)

    def varargs(self, frame: Frame) -> Values:
        return frame[self.listing.varargs_slot] if self.tree.is_vararg else ()

    def live_values(self, frame: Frame) -> list[Value]:
        variables = self.visible_locals(frame) + getattr(frame[SITE], "state", [])
        slots = [FIRST_LOCAL + variable.slot for variable in variables if variable.slot >= 0]
        return [frame[RESULT], self.varargs(frame), *[frame[slot] for slot in slots]]

    def source_size(self) -> int:
        return self.tree.end - self.tree.start

    def line_of(self, site: Any) -> int:
        if self.chunk.stripped:
            return -1
        line = getattr(site, "line", -1)
        return int(line) if line >= 0 else self.operations[1].line

    def position(self, site: Any) -> str:
        if self.chunk.stripped:
            return f"{self.chunk.short_name}:0: " if self.vm.dialect.stripped_code_has_line_zero else ""
        return f"{self.chunk.short_name}:{self.line_of(site)}: "

    def operand_name(self, site: Any, index: int) -> naming.Name | None:
        return self._shown(naming.operand_name(site, index, self.vm.dialect))

    def callee_name(self, site: Any) -> naming.Name | None:
        return self._shown(naming.callee_name(site, self.vm.dialect))

    def is_leaving(self, site: Any) -> bool:
        if type(site) is not ast.Call or not self.vm.dialect.tail_calls_leave_no_trace:
            return False
        if self._tail_calls is None:
            self._tail_calls = {children(each.node)[0] for each in self.operations if is_tail_call(each)}
        return site in self._tail_calls

    def _shown(self, name: naming.Name | None) -> naming.Name | None:
        if name is None or not self.chunk.stripped:
            return name
        return {"local": None, "upvalue": ("upvalue", "?"), "global": ("field", name[1])}.get(name[0], name)
