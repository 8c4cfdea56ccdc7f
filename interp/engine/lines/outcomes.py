"""Finds the operations whose line events all come before they run, as those of most statements do."""

from __future__ import annotations

from interp.engine.lines.cursor import Outcomes, Place
from interp.engine.lines.instructions import Model
from interp.engine.operations import Operation
from interp.syntax import ast


def outcomes_of(model: Model, operation: Operation, entry: int) -> Outcomes | None:
    """Follows every way through its instructions. Gives None if they must be followed as it runs."""
    code, owner, node = model.instructions, model.owner_of(operation), operation.node
    line = code[entry].line
    decider = model.loops[node][operation.repeats is not None] if isinstance(node, ast.For) else None
    exits: list[tuple[int, int, int]] = []  # the operation to follow, the last instruction and the next
    pending, seen = [entry], {entry}
    for index in pending:
        instruction = code[index]
        if instruction.line != line:
            return None
        if operation.kind == "return" and index == model.actions.get(node, entry):
            continue
        for jumps in (True, False) if instruction.jumps is None else (instruction.jumps,):
            target = instruction.target if jumps else index + 1
            if index == decider:
                exits.append(
                    (operation.next if jumps == instruction.jumps_if else operation.other, index, target)
                )
            elif target > index and code[target].owner is owner:
                pending += {target} - seen
                seen.add(target)
            elif operation.kind == "branch":
                truth, leaps = model.conditions[node]
                holds = truth == (jumps and index in leaps)
                exits.append((operation.next if holds else operation.other, index, target))
            else:
                exits.append((operation.next, index, target))
    places: dict[int, Place] = {}
    for following, last, target in exits:
        known_last, known_target, _ = places.setdefault(following, (last, target, line))
        if (known_target, known_target <= known_last) != (target, target <= last):
            return None
    return Outcomes(line, places)
