"""The languages that the documentation is written in."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

# Each language's key in the data files.
_KEYS = {"en": "en", "zh-CN": "zh"}
LANGUAGES = tuple(_KEYS)


def language_of(locale: str | None) -> str:
    """The best language for a locale such as `zh-cn`, `zh_CN.UTF-8` or `en-GB`."""
    primary = (locale or "").replace("_", "-").replace(".", "-").partition("-")[0]
    return "zh-CN" if primary.lower() == "zh" else "en"


def translations(record: Mapping[str, Any]) -> dict[str, str]:
    """The texts of a record in a data file, by language."""
    return {language: record[key] for language, key in _KEYS.items()}
