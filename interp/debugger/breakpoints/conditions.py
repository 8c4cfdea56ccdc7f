"""What a breakpoint of any kind may carry: a condition, a hit count and a message to log."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Final

from interp.debugger.errors import DebuggerError
from interp.debugger.evaluation.evaluator import Evaluator
from interp.dialects import Dialect
from interp.runtime.frames import Frame
from interp.runtime.text import to_text
from interp.runtime.values import Value
from interp.syntax import LuaSyntaxError, parse

_COUNT_TESTS: Final[Mapping[str, Callable[[int, int], bool]]] = {
    "": operator.eq, "=": operator.eq, "==": operator.eq, ">": operator.gt, ">=": operator.ge,
    "<": operator.lt, "<=": operator.le, "%": lambda hits, n: hits % n == 0,
}  # fmt: skip


@dataclass(frozen=True)
class Trigger:
    """As the user typed it. An empty part is absent."""

    condition: str = ""
    hit_condition: str = ""
    message: str = ""

    def compile(self, dialect: Dialect) -> Rule:
        """Raises DebuggerError for a part that could never work."""
        if self.condition and (why := _syntax_error(self.condition, dialect)):
            raise DebuggerError(f"The condition is not a Lua expression: {why}")
        return Rule(self.condition, _count_test(self.hit_condition), _template(self.message, dialect))


@dataclass(frozen=True)
class Rule:
    """It keeps no state, so it serves a recorded run as well as a live one."""

    condition: str
    counts: Callable[[int], bool]  # whether the hit with this number matters
    template: list[str]  # text and expressions by turns; empty unless it logs

    def holds(self, evaluator: Evaluator, frame: Frame, extra: dict[str, Value]) -> bool:
        """Raises DebuggerError."""
        return not self.condition or evaluator.condition(self.condition, frame, extra)

    def message(self, evaluator: Evaluator, frame: Frame, extra: dict[str, Value]) -> str:
        parts = list(self.template)
        for at in range(1, len(parts), 2):
            try:
                parts[at] = evaluator.show(parts[at], frame, extra)
            except DebuggerError as error:
                parts[at] = f"<error in {{{parts[at]}}}: {error}>"
        return "".join(parts)


def _syntax_error(expression: str, dialect: Dialect) -> str | None:
    if not expression.strip():
        return "it is empty"
    try:
        parse("return " + expression.encode(errors="replace").decode("latin-1"), dialect)
    except LuaSyntaxError as error:
        return to_text(error.message)
    return None


def _count_test(text: str) -> Callable[[int], bool]:
    if not text:
        return lambda hits: True
    found = re.fullmatch(r"([<>=]=?|%|)\s*([0-9]{1,18})", text)
    if found is None or (int(found[2]) == 0 and not found[1].startswith(">")):
        raise DebuggerError(
            f"The hit count '{text}' is not like 5, >5, >=5, <5, <=5 or %5 (hits count from 1)"
        )
    test, number = _COUNT_TESTS[found[1]], int(found[2])
    return lambda hits: test(hits, number)


def _template(message: str, dialect: Dialect) -> list[str]:
    parts: list[str] = []
    while message:
        opening = re.search(r"(?<!\\)\{", message)
        parts.append(re.sub(r"\\([{}])", r"\1", message[: opening.start()] if opening else message))
        if opening is None:
            break
        expression = _leading_expression(message[opening.end() :], dialect)
        parts.append(expression)
        message = message[opening.end() + len(expression) + 1 :]
    return parts


def _leading_expression(text: str, dialect: Dialect) -> str:
    """Up to the first `}` that ends an expression: others may stand in its strings and constructors."""
    first_problem = None
    for closing in re.finditer(r"\}", text):
        problem = _syntax_error(text[: closing.start()], dialect)
        if problem is None:
            return text[: closing.start()]
        first_problem = first_problem or problem
    raise DebuggerError(f"The log message has a bad {{expression}}: {first_problem or 'it is not closed'}")
