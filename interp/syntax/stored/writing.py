"""From a tree to its records. `reading` takes a node's children off its stack in the order given here."""

from __future__ import annotations

import marshal
from typing import Any

from interp.syntax import ast
from interp.syntax import stored as kinds

Record = tuple[Any, ...]


def pack(chunk: ast.Function) -> bytes:
    writer = _Writer()
    outer = writer.declare([upvalue.variable for upvalue in chunk.upvalues])
    outside = writer.outside(chunk)
    insides = [marshal.dumps(writer.inside(function)) for function in writer.functions]  # which grows
    return marshal.dumps((outer, outside, insides, list(writer.long_strings)))


class _Writer:
    def __init__(self) -> None:
        self.functions: list[ast.Function] = []
        self.long_strings: dict[str, int] = {}
        self._numbers: dict[ast.Variable | None, int] = {None: -1}

    def declare(self, variables: list[ast.Variable]) -> list[Record]:
        numbers = self._numbers
        return [
            (
                numbers.setdefault(v, len(numbers)), v.name, v.line, v.declared_at, v.attribute,
                v.constant and self._constant(v.constant), v.slot, v.start, v.end, v.captured, v.assigned,
            )
            for v in variables
        ]  # fmt: skip

    def outside(self, node: ast.Function) -> Record:
        self.functions.append(node)
        upvalues = [(self._numbers[each.variable], each.in_parent, each.index) for each in node.upvalues]
        return (
            kinds.FUNCTION, node.line, node.start, node.end, node.end_line, node.name, node.is_vararg,
            node.uses_vararg, node.slot_count, upvalues, len(self.functions) - 1,
        )  # fmt: skip

    def inside(self, node: ast.Function) -> Record:
        variables = self.declare(node.locals)
        return (
            variables,
            self._named(node.parameters),
            self._numbers[node.vararg_table],
            self._body(node.body),
        )

    def _named(self, variables: list[ast.Variable]) -> list[int]:
        return [self._numbers[variable] for variable in variables]

    def _constant(self, node: ast.Constant) -> Record:
        value = node.value
        if type(value) is str and len(value) > kinds.LONGEST_SHORT_STRING:
            number = self.long_strings.setdefault(value, len(self.long_strings))
            return kinds.LONG_STRING, node.line, node.start, node.end, number
        return kinds.CONSTANT, node.line, node.start, node.end, value

    def _body(self, body: ast.Block) -> list[Record]:
        """Each node is written before its children and those last to first, which is post-order reversed."""
        numbers = self._numbers
        records: list[Record] = []
        pending: list[Any] = [body]
        while pending:
            n = pending.pop()
            kind = type(n)
            record: Record
            if kind is ast.Name:
                if n.variable is not None:
                    record = kinds.NAME, n.line, n.start, n.end, numbers[n.variable], n.upvalue
                else:
                    env = n.env and (n.env.line, numbers[n.env.variable], n.env.upvalue)
                    record = kinds.GLOBAL_NAME, n.line, n.start, n.end, n.name, env
            elif kind is ast.Constant:
                if type(n.value) is str and len(n.value) > kinds.LONGEST_SHORT_STRING:
                    record = self._constant(n)
                else:
                    record = kinds.CONSTANT, n.line, n.start, n.end, n.value
            elif kind is ast.Index:
                record = kinds.INDEX, n.line, n.start, n.end, n.dotted
                pending += n.table, n.key
            elif kind is ast.Call:
                record = kinds.CALL, n.line, n.start, n.end, len(n.arguments), bool(n.method), n.opens_at
                pending += (n.callee, n.method) if n.method else (n.callee,)
                pending += n.arguments
            elif kind is ast.Block:
                record = kinds.BLOCK, n.line, n.start, n.end, len(n.statements)
                pending += n.statements
            elif kind is ast.Binary:
                record = kinds.BINARY, n.line, n.start, n.end, n.operator
                pending += n.left, n.right
            elif kind is ast.Local:
                record = kinds.LOCAL, n.line, n.start, n.end, self._named(n.variables), len(n.values)
                pending += n.values
            elif kind is ast.Clause:
                record = kinds.CLAUSE, n.line, n.start, n.end, n.then_line
                pending += n.condition, n.body
            elif kind is ast.If:
                record = kinds.IF, n.line, n.start, n.end, len(n.clauses), bool(n.otherwise)
                pending += (*n.clauses, n.otherwise) if n.otherwise else n.clauses
            elif kind is ast.Assign:
                record = kinds.ASSIGN, n.line, n.start, n.end, len(n.targets), len(n.values)
                pending += n.targets + n.values
            elif kind is ast.CallStatement:
                record = kinds.CALL_STATEMENT, n.line, n.start, n.end
                pending.append(n.call)
            elif kind is ast.Field:
                record = kinds.FIELD, n.line, n.start, n.end, bool(n.key)
                pending += (n.key, n.value) if n.key else (n.value,)
            elif kind is ast.Return:
                record = kinds.RETURN, n.line, n.start, n.end, len(n.values)
                pending += n.values
            elif kind is ast.Constructor:
                record = kinds.CONSTRUCTOR, n.line, n.start, n.end, len(n.fields)
                pending += n.fields
            elif kind is ast.Function:
                record = self.outside(n)
            else:
                number, children, *facts = self._rarer(n)
                record = number, n.line, n.start, n.end, *facts
                pending += children
            records.append(record)
        records.reverse()
        return records

    def _rarer(self, n: ast.Node) -> Record:
        """Its kind, its children, and the rest of its record."""
        match n:
            case ast.Unary():
                return kinds.UNARY, [n.operand], n.operator
            case ast.Paren():
                return kinds.PAREN, [n.inner]
            case ast.LocalFunction():
                return kinds.LOCAL_FUNCTION, [n.function], self._numbers[n.variable]
            case ast.For():
                kind = kinds.NUMERIC_FOR if type(n) is ast.NumericFor else kinds.GENERIC_FOR
                variables, state, header = self._named(n.variables), self._named(n.state), _place(n.header)
                return kind, [*n.values, n.body], variables, len(n.values), state, header, n.end_line
            case ast.While():
                return kinds.WHILE, [n.condition, n.body]
            case ast.Repeat():
                return kinds.REPEAT, [n.body, n.condition], _place(n.until)
            case ast.Do():
                return kinds.DO, [n.body]
            case ast.Break():
                return kinds.BREAK, []
            case ast.Vararg():
                return kinds.VARARG, []
            case ast.Goto(label=ast.Label() as label):
                return kinds.GOTO, [], n.name, _place(label)
            case ast.Label():
                return kinds.LABEL, [], n.name
            case ast.Global():
                return kinds.GLOBAL, [*n.names, *n.values], len(n.names), len(n.values)
            case ast.CdataLiteral():
                return kinds.CDATA, [], n.kind, n.number
        raise TypeError(f"a sound tree has no such {type(n).__name__}")


def _place(node: ast.Node) -> Record:
    return node.line, node.start, node.end
