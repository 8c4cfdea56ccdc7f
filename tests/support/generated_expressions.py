"""Writes random Lua expressions over the names that `generated.PRELUDE` and its programs define."""

import random
import re

from tests.support.interpreters import number_of

SMALL = ["0", "1", "1", "2", "3", "5", "7", "(-1)", "(-2)"]
_INTEGERS = [
    "MAXI",
    "MINI",
    "255",
    "63",
    "64",
    "(-64)",
    "2147483648",
    "9007199254740993",
    "9223372036854775807",
]
_FLOATS = [
    "0.5",
    "1.0",
    "2.0",
    "(-1.5)",
    "0.1",
    "3.0",
    "ZERO",
    "NZ",
    "INF",
    "(-INF)",
    "NAN",
    "1e308",
    "5e-324",
]
_FLOATS += ["(2^53)", "(2^63)", "(-2^63)", "1e15"]
_STRINGS = [
    '""',
    '"a"',
    '"abc"',
    '"Z"',
    '"hello"',
    '"10"',
    '"0x10"',
    '" 2 "',
    '"1e1"',
    '"-3"',
    '"1.5"',
    '"\\200"',
]
_OTHERS = ["nil", "true", "false", "A", "B", "C", "none"]
_COMPARISONS = ["<", "<=", ">", ">=", "==", "~="]
_BITWISE = ["&", "|", "~", "<<", ">>"]
_CALLED_BY_NAME = [
    "type",
    "math.floor",
    "math.ceil",
    "math.abs",
    "math.sqrt",
    "math.min",
    "math.max",
    "tonumber",
]
_CALLED_BY_NAME += ["rawequal", "rawget", "math.fmod", "assert"]


class Expressions:
    """Writes expressions of a kind. `risk` is the chance that an operand is of a wrong kind."""

    def __init__(self, seed, version):
        self.random = random.Random(f"{seed} {version}")
        self.version, self.has_goto = number_of(version), version != "5.1"
        self.integers = self.version >= "5.3"
        self.variables = []  # of (name, kind, whether it may be assigned)
        self.functions = []
        self.varargs = False
        self.risk = 0.0

    def pick(self, *choices):
        return self.random.choice(choices)

    def chance(self, probability):
        return self.random.random() < probability

    def fill(self, template, depth=2):
        """Replaces each `<kind>` with an expression, and each `<kind0>` with a variable or a constant."""
        return re.sub(
            r"<(int|num|str|any|bool|small|text|list)(0?)>",
            lambda match: self.expression(match[1], 0 if match[2] else depth),
            template,
        )

    def variable(self, kind):
        kinds = {"num": ("int", "num"), "any": ("int", "num", "str", "any")}.get(kind, (kind,))
        return self.pick(*[name for name, its, _ in self.variables if its in kinds])

    def constant(self, kind):
        if kind == "any":
            return self.pick(*_OTHERS) if self.chance(0.4) else self.constant(self.pick("num", "num", "str"))
        if kind == "str":
            return self.pick(*_STRINGS)
        if kind == "num" and self.chance(0.5):
            return self.pick(*_FLOATS)
        return self.pick(*(SMALL if self.chance(0.7) else _INTEGERS))

    def expression(self, kind, depth):
        if kind == "small":
            counters = [name for name, its, _ in self.variables if its == "int" and name[0] == "k"]
            return self.pick(
                *SMALL, *counters * 3, "#L", *(['"2"', "2.0", "nil", "A"] if self.chance(self.risk) else [])
            )
        if kind == "text":  # short, and not NaN
            name = self.variable("num")
            wrong = _OTHERS if self.chance(self.risk) else []
            return self.pick(f"({name} ~= {name} and 0 or {name})", self.constant("str"), "1.5", "12", *wrong)
        if kind == "list":
            last = ["<any>", "id(<any>, <any>)", "(id(<any>, 1))", "none()", "O:get()", "unpack(L, 1, 2)"]
            last += ["...", "(...)", "select(2, 0, ...)"] * self.varargs
            return self.fill(", ".join(self.pick(*last) for _ in range(self.pick(1, 2, 3))), depth - 1)
        if kind in ("int", "num") and self.chance(self.risk):
            return (
                self.fill("(<any0> " + self.pick(*self.operators()) + " <any0>)") if depth else self.wrong()
            )
        if kind != "bool" and (depth <= 0 or self.chance(0.2)):
            return self.variable(kind) if self.chance(0.65) else self.constant(kind)
        template = self.pick(*getattr(self, "forms_of_" + kind)(depth))
        for _ in range(20):
            text = self.fill(template, depth - 1)
            # 5.1 folds constants to -0, and then confuses that constant with 0.
            if self.version != "5.1" or re.search("[A-Zb-df-z]", text):
                return text
        return self.variable("int")

    def wrong(self):
        return self.pick('"10"', '"0x10"', '"1.5"', "A", "B", "nil", "true", "M.absent", "UNSET", '"x"') + " "

    def operators(self):
        return ["+", "-", "*", "/", "%", "^", *(["//", *_BITWISE] if self.integers else [])]

    def forms_of_int(self, _depth):
        forms = ["(<int> + <int>)", "(<int> - <int>)", "(<int> * <int>)", "(<int> + 1)"] * 2
        forms += ["(<int> % 7)", "(<int> % -3)", "(- <int>)", "#L", "#(<str>)", "(<bool> and <int> or <int>)"]
        forms += [
            "(<str>):len()",
            "string.len(<str>)",
            "(string.byte(<str>, <small>) or 0)",
            'select("#", <list>)',
        ]
        forms += ["math.abs(<int>)", "math.max(<int>, <int>)", "math.min(<int>, <int>)", "count(3, <int>)"]
        if self.integers:
            forms += [f"(<int> {operator} <int>)" for operator in _BITWISE]
            forms += ["(~ <int>)", "(<int> // (<int> | 1))", "(<int> % (<int> | 1))", "(<int> // -1)"]
            forms += ["(math.tointeger(<num>) or 0)", "#tostring(<int>)"]
        return forms

    def forms_of_num(self, _depth):
        forms = [f"(<num> {operator} <num>)" for operator in "++--**/"]
        forms += [
            "<int>",
            "<int>",
            "(- <num>)",
            "(<num> % 2.5)",
            "(<num> % (<num> + ZERO))",
            "(<num> ^ <small>)",
        ]
        forms += [
            "(<num> ^ <num>)",
            "math.floor(<num>)",
            "math.ceil(<num>)",
            "math.sqrt(<num>)",
            "math.abs(<num>)",
        ]
        forms += [
            "math.min(<num>, <num>)",
            "math.max(<num>, <num>, <num>)",
            "(L[<small>] or <num>)",
            "O.n",
            "GN",
        ]
        forms += ["(O:get())", "(<bool> and <num> or <num>)", '(<num> + "10")', "(tonumber(<str>) or 0.5)"]
        forms += ["(A * <num>)", "(<num0> + <num0> * <num0> - <num0>)"]
        if self.integers:
            forms += ["(<num> // (<num> + ZERO))", "(<num> // 2)"]
        for name in self.functions[-2:]:
            forms += [
                f"(<num0> + {name}(<num>) + <num0>)",
                f"({name}(<num>, <list>))",
                f"(<num0> * {name}(1))",
            ]
        return forms

    def forms_of_str(self, _depth):
        forms = ["(<str> .. <text>)", "(<text> .. <str> .. <text>)", "(<text> .. <text>)", "tostring(<str>)"]
        forms += [
            "(<str>):sub(<small>, <small>)",
            "string.sub(<str>, <small>)",
            "type(<any>)",
            "tostring(<bool>)",
        ]
        return [
            *forms,
            "string.char(65 + <small> % 26)",
            "(<bool> and <str> or <str>)",
            "(<str>):upper()",
            "tostring(<int> % 9 == 0 or 2.0)",
        ]

    def forms_of_bool(self, depth):
        order = self.pick(*_COMPARISONS)
        forms = [f"(<num> {order} <num>)", f"(<int> {order} <int>)", f"(<str> {order} <str>)", "(not <any>)"]
        forms += ["(<any> == <any>)", "(<any> ~= <any>)", "(<small> % 2 == 0)", '(type(<any>) == "number")']
        forms += [f"(A {order} B)"] * self.chance(0.3) + [f"(<any> {order} <any>)"] * 9 * self.chance(
            self.risk
        )
        return forms + ["(<bool> and <bool>)", "(<bool> or <bool>)", "(not <bool>)"] * (depth > 0)

    def forms_of_any(self, _depth):
        forms = [
            "<num>",
            "<int>",
            "<str>",
            "<bool>",
            "(<any> and <any>)",
            "(<any> or <any>)",
            "M[<any>]",
            "M.x",
            "G",
        ]
        forms += [
            "(<any> and <any> or <any>)",
            "VALUES[<small> % 17]",
            "L[<num>]",
            "rawget(M, <any>)",
            "O.tag",
        ]
        forms += ["(id(<list>))", "(select(-1, 0, <list>))", "(A(<list>))", "({<list>})[2]", "#A", "A[<any>]"]
        return forms + [self.hazard()] * 9 * self.chance(self.risk)

    def hazard(self):
        """A form that fails for many operands."""
        binary = self.pick(*self.operators(), *_COMPARISONS)
        builtin = self.pick(*_CALLED_BY_NAME, *(["math.type", "math.tointeger", "rawlen"] * self.integers))
        forms = [f"(<any0> {binary} <any0>)", f"(<num0> {binary} <num0>)"] * 4
        forms += [
            f"(<any0>\n{binary}\n<any0>)",
            f"({self.pick('-', '#', '~' if self.integers else '-')} <any0>)",
        ]
        forms += [
            f"({builtin}(<any0>))",
            f"({builtin}(<any0>, <small>))",
            f"({builtin}())",
            f"({builtin}(\n<num0>, 2))",
        ]
        forms += ["(<any0>).x", "((<any0>)(1))", "((<any0>):len())", "(<any0>).x\n.y", "(O:absent(\n1))"]
        other = self.pick(*_OTHERS, "M.absent", "UNSET")
        forms += [f"(<text> .. {other})", f"({other} ..\n<text> .. <text>)", f"string.sub({other}, 1)"]
        forms += [
            "(select(<small>, 1, 2) or 0)",
            "string.char(<small>):byte()",
            f"(string.byte(<str0>, {other}) or 0)",
        ]
        forms += [f"(setmetatable({self.pick('1', 'nil', '{}')}, 1))", f"string.len({other})"]
        if self.integers:
            forms += ["string.sub(<str0>, <num0>, <any0>)", "(string.byte(<str0>, <num0>) or 0)"]
        return self.pick(*forms)
