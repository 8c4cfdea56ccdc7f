"""From records to a tree, one function at a time."""

from __future__ import annotations

import marshal
from functools import partial
from typing import Any, Final

from interp.syntax import ast
from interp.syntax import stored as kinds

Record = tuple[Any, ...]
_new: Final = object.__new__


def unpack(data: bytes, source: str) -> ast.Function:
    """`data` is what `pack` gave for the tree of this source."""
    outer, outside, insides, long_strings = marshal.loads(data)
    reader = _Reader(source, insides, long_strings)
    reader.declare(outer)
    return reader.function(outside)


class _Reader:
    """Two threads may read one inside at once. The first to make a variable, or to finish, decides."""

    def __init__(self, source: str, insides: list[bytes], long_strings: list[str]) -> None:
        self._source, self._insides, self._long_strings = source, insides, long_strings
        self._variables: dict[int, ast.Variable] = {}
        self._read: dict[int, ast.Inside] = {}

    def declare(self, records: list[Record]) -> list[ast.Variable]:
        variables = []
        for record in records:
            v = _new(ast.Variable)
            (
                number, v.name, v.line, v.declared_at, v.attribute,
                constant, v.slot, v.start, v.end, v.captured, v.assigned,
            ) = record  # fmt: skip
            v.constant = constant and self._nodes([constant], [])
            variables.append(self._variables.setdefault(number, v))
        return variables

    def function(self, record: Record) -> ast.Function:
        node, variables = _new(ast.Function), self._variables
        (
            _, node.line, node.start, node.end, node.end_line, node.name, node.is_vararg,
            node.uses_vararg, node.slot_count, upvalues, number,
        ) = record  # fmt: skip
        node.upvalues = [
            ast.Upvalue(variables[each], in_parent, index) for each, in_parent, index in upvalues
        ]
        node.source, node.read_inside = self._source, partial(self._inside, number)
        return node

    def _inside(self, number: int) -> ast.Inside:
        declared, parameters, vararg_table, records = marshal.loads(self._insides[number])
        variables, children = self.declare(declared), list[ast.Function]()
        body = self._nodes(records, children)
        inside = self._named(parameters), self._variables.get(vararg_table), body, variables, children
        return self._read.setdefault(number, inside)

    def _named(self, numbers: list[int]) -> list[ast.Variable]:
        return [self._variables[number] for number in numbers]

    def _nodes(self, records: list[Record], functions: list[ast.Function]) -> Any:
        """The last record's node. Filling slots here is twice as fast as calling the classes."""
        variables = self._variables
        labels: dict[int, ast.Label] = {}
        stack: list[Any] = []
        n: Any
        for record in records:
            kind = record[0]
            if kind == kinds.NAME:
                n = _new(ast.Name)
                _, n.line, n.start, n.end, number, n.upvalue = record
                n.variable = variable = variables[number]
                n.name, n.env = variable.name, None
            elif kind == kinds.CONSTANT:
                n = _new(ast.Constant)
                _, n.line, n.start, n.end, n.value = record
            elif kind == kinds.INDEX:
                n = _new(ast.Index)
                _, n.line, n.start, n.end, n.dotted = record
                n.key, n.table = stack.pop(), stack.pop()
            elif kind == kinds.CALL:
                n = _new(ast.Call)
                _, n.line, n.start, n.end, count, has_method, n.opens_at = record
                n.arguments = _take(stack, count)
                n.method, n.callee = stack.pop() if has_method else None, stack.pop()
            elif kind == kinds.BLOCK:
                n = _new(ast.Block)
                _, n.line, n.start, n.end, count = record
                n.statements = _take(stack, count)
            elif kind == kinds.BINARY:
                n = _new(ast.Binary)
                _, n.line, n.start, n.end, n.operator = record
                n.right, n.left = stack.pop(), stack.pop()
            elif kind == kinds.GLOBAL_NAME:
                _, line, start, end, name, env = record
                n = ast.Name(line, start, end, name)
                if env is not None:
                    n.env = ast.Name(env[0], start, start, "_ENV")
                    n.env.variable, n.env.upvalue = variables[env[1]], env[2]
            elif kind == kinds.LOCAL:
                n = _new(ast.Local)
                _, n.line, n.start, n.end, numbers, count = record
                n.variables, n.values = self._named(numbers), _take(stack, count)
            elif kind == kinds.CLAUSE:
                n = _new(ast.Clause)
                _, n.line, n.start, n.end, n.then_line = record
                n.body, n.condition = stack.pop(), stack.pop()
            elif kind == kinds.IF:
                n = _new(ast.If)
                _, n.line, n.start, n.end, count, has_else = record
                n.otherwise, n.clauses = stack.pop() if has_else else None, _take(stack, count)
            elif kind == kinds.ASSIGN:
                n = _new(ast.Assign)
                _, n.line, n.start, n.end, targets, count = record
                n.values, n.targets = _take(stack, count), _take(stack, targets)
            elif kind == kinds.CALL_STATEMENT:
                n = _new(ast.CallStatement)
                _, n.line, n.start, n.end = record
                n.call = stack.pop()
            elif kind == kinds.FIELD:
                n = _new(ast.Field)
                _, n.line, n.start, n.end, has_key = record
                n.value, n.key = stack.pop(), stack.pop() if has_key else None
            elif kind == kinds.RETURN:
                n = _new(ast.Return)
                _, n.line, n.start, n.end, count = record
                n.values = _take(stack, count)
            elif kind == kinds.CONSTRUCTOR:
                n = _new(ast.Constructor)
                _, n.line, n.start, n.end, count = record
                n.fields = _take(stack, count)
            elif kind == kinds.FUNCTION:
                functions.append(n := self.function(record))
            else:
                n = self._rarer(record, stack, labels)
            stack.append(n)
        return stack.pop()

    def _rarer(self, record: Record, stack: list[Any], labels: dict[int, ast.Label]) -> ast.Node:
        kind, line, start, end, *facts = record
        match kind:
            case kinds.UNARY:
                return ast.Unary(line, start, end, facts[0], stack.pop())
            case kinds.PAREN:
                return ast.Paren(line, start, end, stack.pop())
            case kinds.LOCAL_FUNCTION:
                return ast.LocalFunction(line, start, end, self._variables[facts[0]], stack.pop())
            case kinds.LONG_STRING:
                return ast.Constant(line, start, end, self._long_strings[facts[0]])
            case kinds.GENERIC_FOR | kinds.NUMERIC_FOR:
                named, count, state, header, end_line = facts
                body, values = stack.pop(), _take(stack, count)
                loop = ast.GenericFor if kind == kinds.GENERIC_FOR else ast.NumericFor
                variables, state = self._named(named), self._named(state)
                return loop(line, start, end, variables, values, state, ast.Node(*header), body, end_line)
            case kinds.WHILE:
                return ast.While(line, start, end, *_take(stack, 2))
            case kinds.REPEAT:
                body, condition = _take(stack, 2)
                return ast.Repeat(line, start, end, body, ast.Node(*facts[0]), condition)
            case kinds.DO:
                return ast.Do(line, start, end, stack.pop())
            case kinds.BREAK:
                return ast.Break(line, start, end)
            case kinds.VARARG:
                return ast.Vararg(line, start, end)
            case kinds.GOTO:
                goto, (at_line, at, label_end) = ast.Goto(line, start, end, facts[0]), facts[1]
                goto.label = labels.setdefault(at, ast.Label(at_line, at, label_end, goto.name))
                return goto
            case kinds.LABEL:
                return labels.setdefault(start, ast.Label(line, start, end, facts[0]))
            case kinds.GLOBAL:
                values = _take(stack, facts[1])
                return ast.Global(line, start, end, _take(stack, facts[0]), values)
            case kinds.CDATA:
                return ast.CdataLiteral(line, start, end, *facts)
        raise ValueError(f"no kind of record is numbered {kind}")


def _take(stack: list[Any], count: int) -> list[Any]:
    if not count:
        return []
    taken = stack[-count:]
    del stack[-count:]
    return taken
