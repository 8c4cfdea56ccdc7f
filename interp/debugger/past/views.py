"""What looks at one machine."""

from __future__ import annotations

from interp.debugger.evaluation.evaluator import Evaluator
from interp.debugger.inspection.display import Display
from interp.runtime.machine import Machine


class View:
    def __init__(self, display: Display, evaluator: Evaluator) -> None:
        self.vm, self.display, self.evaluator = display.vm, display, evaluator


def replayed_view(vm: Machine, encoding: str) -> View:
    view: View | None = vm.parts.get(View)
    if view is None:
        display = Display(vm, encoding)
        view = vm.parts[View] = View(display, Evaluator(vm, display, is_read_only=lambda: True))
    return view
