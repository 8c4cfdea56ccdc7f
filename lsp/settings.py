"""The section `moonstep` of the client's settings. A bad value gives a complaint and the default."""

from __future__ import annotations

import json
from typing import NamedTuple

from interp.dialects import VERSIONS
from lsp.library import LANGUAGES

SECTION = "moonstep"
FEATURES = ("hover", "signatureHelp", "completion", "diagnostics", "navigation", "symbols")
_AUTO = "auto"


class Settings(NamedTuple):
    lua_version: str | None = None  # None: found for each file
    language: str | None = None  # None: by the client's locale
    disabled: frozenset[str] = frozenset()


def section_of(settings: object) -> object:
    """Our section, whether it comes under its name, as dotted keys, or bare."""
    if not isinstance(settings, dict):
        return settings
    dotted = {
        key.partition(".")[2]: value for key, value in settings.items() if key.startswith(SECTION + ".")
    }
    return settings.get(SECTION, dotted or settings)


def read_settings(*sections: object) -> tuple[Settings, list[str]]:
    """Later sections override earlier ones, key by key. Also returns the complaints."""
    complaints: list[str] = []
    values: dict[str, object] = {}
    for section in sections:
        values |= _flat(section, SECTION, complaints)

    def choose(key: str, allowed: tuple[object, ...]) -> object:
        value = values.get(f"{SECTION}.{key}", allowed[0])
        if not any(type(value) is type(each) and value == each for each in allowed):
            choices = ", ".join(map(_shown, allowed))
            complaints.append(
                f"{SECTION}.{key} is {_shown(value)}, not one of {choices}. Using {_shown(allowed[0])}."
            )
            return allowed[0]
        return value

    version, language = choose("luaVersion", (_AUTO, *VERSIONS)), choose("language", (_AUTO, *LANGUAGES))
    disabled = frozenset(name for name in FEATURES if not choose(f"features.{name}", (True, False)))
    prefix = f"{SECTION}.features."
    for key in values:
        if key.startswith(prefix) and key.removeprefix(prefix) not in FEATURES:
            complaints.append(f"There is no setting {_shown(key)}. The features are {', '.join(FEATURES)}.")
    chosen = [None if value == _AUTO else str(value) for value in (version, language)]
    return Settings(chosen[0], chosen[1], disabled), complaints


def _flat(section: object, name: str, complaints: list[str]) -> dict[str, object]:
    if section is None or section == []:  # a client written in Lua sends an empty table as a list
        return {}
    if not isinstance(section, dict):
        complaints.append(f"{name} is {_shown(section)}, not an object. Using the defaults.")
        return {}
    values = {f"{name}.{key}": value for key, value in section.items() if value is not None}
    features = f"{SECTION}.features"
    return values | _flat(values.pop(features, None), features, complaints)


def _shown(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)[:60]
