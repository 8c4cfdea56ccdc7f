"""`os.setlocale`. A machine's locale is a name in its registry: the process's own belongs to the host.

Dates follow it. The order of strings, the classes of letters and the decimal point are always those of C, so
a request for just one of these fails if it would change anything.
"""

from __future__ import annotations

import os
import sys
from typing import Final

from interp.runtime.machine import Machine
from interp.runtime.text import from_system
from interp.runtime.values import Results, Value

_KEY: Final = "_LOCALE"
_OPTIONS: Final = ("all", "collate", "ctype", "monetary", "numeric", "time")
_FIXED: Final = ("collate", "ctype", "numeric")
# In the order in which the C library lists them when they differ.
_CATEGORIES: Final = {
    "win32": "collate ctype monetary numeric time",
    "linux": "ctype numeric time collate monetary messages paper name address telephone measurement"
    " identification",
}.get(sys.platform, "collate ctype monetary numeric time messages").split()
_LISTS_LABELS: Final = sys.platform in ("win32", "linux")


def locale_of(vm: Machine, category: str) -> str:
    name = vm.registry.get(_KEY)
    if type(name) is not str:
        return "C"
    return name if category == "all" else _split(name).get(category, "C")


def set_locale(vm: Machine, locale: Value = None, category: Value = None, *_: Value) -> Results:
    name = None if locale is None else vm.check.string(locale, 1).partition("\0")[0]
    category = vm.check.option(category, 2, _OPTIONS, "all")
    found = vm.outside.ask("locale", _choose, locale_of(vm, "all"), name, category)
    if found is None:
        return None
    whole, part = found
    if whole != locale_of(vm, "all"):
        vm.raw_set(vm.registry, _KEY, None if whole == "C" else whole)
    return part


def _choose(whole: str, name: str | None, category: str) -> tuple[str, str] | None:
    """The names of the whole locale and of the category afterwards. None is a refusal."""
    if name is not None:
        wanted = _split(name) if category == "all" else {category: name}
        found = {key: _find(value, key) for key, value in wanted.items()}
        if not found or None in found.values() or not _can_follow(found.get(category), category):
            return None
        whole = _joined(_split(whole) | {key: value for key, value in found.items() if value})
    return whole, whole if category == "all" else _split(whole).get(category, "C")


def _split(name: str) -> dict[str, str]:
    if _LISTS_LABELS and "=" in name:
        pairs = (part.removeprefix("LC_").partition("=") for part in name.split(";"))
        return {key.lower(): value for key, _, value in pairs if key.lower() in _CATEGORIES}
    parts = name.split("/")
    if _LISTS_LABELS or len(parts) != len(_CATEGORIES):
        return dict.fromkeys(_CATEGORIES, name)
    return dict(zip(_CATEGORIES, parts, strict=True))


def _joined(names: dict[str, str]) -> str:
    if len(set(names.values())) == 1:
        return names["time"]
    if _LISTS_LABELS:
        return ";".join(f"LC_{key.upper()}={value}" for key, value in names.items())
    return "/".join(names.values())


def _find(name: str, category: str) -> str | None:
    if not name and sys.platform != "win32":
        name = _from_environment(category)
    if name == "C":
        return name
    from interp.stdlib.system.c_locale import full_name

    return full_name(name)


def _from_environment(category: str) -> str:
    own = os.environ.get(f"LC_{category.upper()}")
    if category == "ctype" and own == "C.UTF-8" and sys.flags.utf8_mode and "PYTHONUTF8" not in os.environ:
        own = None  # Python set it, on finding the C locale
    return from_system(os.environ.get("LC_ALL") or own or os.environ.get("LANG") or "C")


def _can_follow(name: str | None, category: str) -> bool:
    if name is None or name == "C" or category not in _FIXED:
        return True
    from interp.stdlib.system.c_locale import acts_as_c

    return acts_as_c(name, category)
