"""How the Lua versions differ, one module for each area. Version numbers are compared only here."""

from __future__ import annotations

from typing import Generic, TypeVar

NUMBERED_VERSIONS = ("5.0", "5.1", "5.2", "5.3", "5.4", "5.5")
VERSIONS = (*NUMBERED_VERSIONS, "jit")

T = TypeVar("T")


class Trait(Generic[T]):
    """A value that changes at the given versions, and holds until the next change.

    LuaJIT has the value under "jit", and without one that of 5.1.
    """

    def __init__(self, changes: dict[str, T]) -> None:
        self._changes = changes

    def __get__(self, record: Traits, owner: type | None = None) -> T:
        if record.version in self._changes:
            return self._changes[record.version]
        number = "5.1" if record.version == "jit" else record.version
        return self._changes[
            max(each for each in NUMBERED_VERSIONS if each in self._changes and each <= number)
        ]


def since(first: str, *, jit: bool | None = None) -> Trait[bool]:
    return between(first, NUMBERED_VERSIONS[-1], jit=jit)


def until(last: str, *, jit: bool | None = None) -> Trait[bool]:
    return between("5.0", last, jit=jit)


def between(first: str, last: str, *, jit: bool | None = None) -> Trait[bool]:
    values = {version: first <= version <= last for version in NUMBERED_VERSIONS}
    return Trait(values if jit is None else values | {"jit": jit})


def only(version: str, *, jit: bool | None = None) -> Trait[bool]:
    return between(version, version, jit=jit)


def only_jit() -> Trait[bool]:
    return Trait({"5.0": False, "jit": True})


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
