"""How the Lua versions differ, one module for each area. Version numbers are compared only here."""

from __future__ import annotations

from typing import Generic, TypeVar

VERSIONS = ("5.0", "5.1", "5.2", "5.3", "5.4", "5.5")

T = TypeVar("T")


class Trait(Generic[T]):
    """A value that changes at the given versions, and holds until the next change."""

    def __init__(self, changes: dict[str, T]) -> None:
        self._changes = changes

    def __get__(self, record: Traits, owner: type | None = None) -> T:
        return self._changes[max(version for version in self._changes if version <= record.version)]


def since(first: str) -> Trait[bool]:
    return Trait({"5.0": False, first: True})


def until(last: str) -> Trait[bool]:
    return between("5.0", last)


def between(first: str, last: str) -> Trait[bool]:
    return Trait({version: first <= version <= last for version in VERSIONS})


def only(version: str) -> Trait[bool]:
    return between(version, version)


class Traits:
    """A frozen record of the traits that its class declares, for one version."""

    version: str

    def __init__(self, version: str) -> None:
        vars(self)["version"] = version
        for owner in type(self).__mro__:
            for name, trait in vars(owner).items():
                if isinstance(trait, Trait):
                    vars(self)[name] = trait.__get__(self)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a dialect cannot be changed: {name}")
