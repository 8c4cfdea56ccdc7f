"""Plays histories on models. Tables that were filled alike share one."""

from __future__ import annotations

from typing import Any, Final

from interp.runtime.layout.borders import SEARCHES
from interp.runtime.layout.hashing import SCALARS, Hasher, mixed
from interp.runtime.layout.history import History
from interp.runtime.layout.model import Model
from interp.traits.layout import LayoutTraits

_PLAIN: Final = SCALARS | {str, range}
_EVENTS: Final = frozenset((range, tuple))  # all others are keys
_EVENTS_KEPT: Final = 50_000
_USUAL_LUCK: Final = 0x9E3779B9  # not 0, with which 5.5's search would climb a ladder of powers of two


class Player:
    def __init__(self, traits: LayoutTraits, seed: int | None) -> None:
        self._traits, self._hasher = traits, Hasher(traits, seed)
        self._search = SEARCHES[traits.border_search]
        self._luck = _USUAL_LUCK if seed is None else mixed(0, seed)
        self._shared: dict[tuple[Any, ...], Model] = {}
        self._weight = 0

    def placed(self, history: History) -> Model:
        """A model with every key in its place. It may not know of the last removals."""
        return self._up_to(history, history.last_addition)

    def border(self, history: History) -> int:
        return self._search(self._up_to(history, len(history.log)), self._luck)[0]

    def moves_hint(self, history: History) -> bool:
        model = self._up_to(history, len(history.log))
        return self._search(model, self._luck)[1] != model.hint

    def fold(self, history: History) -> None:
        """Puts a model in place of the log."""
        history.base = self._up_to(history, len(history.log))
        history.base.is_shared = True
        history.log, history.played, history.last_addition = [], 0, 0

    def _up_to(self, history: History, end: int) -> Model:
        model = history.model
        if model is None:
            history.played = 0 if history.base else min(end, history.last_addition)
            model = history.base or self._first(history.size, history.fields, history.log[: history.played])
        if history.played < end:
            model = model.copy() if model.is_shared else model
            self._play(model, history.log[history.played : end])
            history.played = end
        history.model = model
        return model

    def _first(self, size: int, fields: int, events: list[Any]) -> Model:
        key = (size, fields, *events) if len(events) < _EVENTS_KEPT // 2 else ()
        model = self._shared.get(key)
        if model is None:
            model = Model(self._traits, self._hasher, size, fields)
            self._play(model, events)
            if key and _PLAIN.issuperset(map(type, events)):  # else it would keep objects alive
                weight = len(events) + model.size // 16 + 10
                if self._weight + weight > _EVENTS_KEPT:
                    self._shared, self._weight = {}, 0
                self._shared[key], model.is_shared = model, True
                self._weight += weight
        return model

    def _play(self, model: Model, events: list[Any]) -> None:
        if _EVENTS.isdisjoint(map(type, events)):
            if events:
                model.add(events)
            return
        start = 0
        for at, event in enumerate(events):
            if type(event) is range or (type(event) is tuple and len(event) > 1):
                self._change(model, events[start:at])
                self._other(model, event)
                start = at + 1
        self._change(model, events[start:])

    def _change(self, model: Model, events: list[Any]) -> None:
        if len(events) > 1:
            model.change(events)
        elif events and type(events[0]) is tuple:
            model.remove(events[0][0])
        elif events:
            model.add(events)

    def _other(self, model: Model, event: range | tuple[Any, ...]) -> None:
        if isinstance(event, range):
            model.add_run(event)
        elif event[0] == "nil":
            model.remove(event[1])
        elif event[0] == "widen":
            model.widen(event[1])
        elif event[0] == "clear":
            model.clear()
        elif event[0] == "measure":
            model.hint = self._search(model, self._luck)[1]
        else:
            measures = event[0] == "take" and self._traits.access_moves_hint
            for key in reversed(event[1]):
                if measures:
                    model.hint = self._search(model, self._luck)[1]
                model.remove(key)
