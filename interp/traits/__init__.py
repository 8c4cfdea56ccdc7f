"""How the Lua versions differ, one module for each area. Version numbers are compared only here."""

from __future__ import annotations

from typing import ClassVar, Generic, TypeVar

NUMBERED_VERSIONS = ("5.0", "5.1", "5.2", "5.3", "5.4", "5.5")
VERSIONS = (*NUMBERED_VERSIONS, "jit")

_EARLIER = {"jit": "5.1", **dict(zip(NUMBERED_VERSIONS[1:], NUMBERED_VERSIONS, strict=False))}

T = TypeVar("T")


class Trait(Generic[T]):
    """A value that changes at the given versions, and holds until the next change.

    LuaJIT has the value under "jit", and without one that of 5.1.
    """

    def __init__(self, changes: dict[str, T]) -> None:
        self._changes = changes

    def __get__(self, record: Traits, owner: type | None = None) -> T:
        version = record.version
        while version not in self._changes:
            version = _EARLIER[version]
        return self._changes[version]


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
    _traits: ClassVar[dict[str, Trait[object]]] = {}

    def __init_subclass__(cls) -> None:
        """Takes the traits off the class: Python is slow to read an attribute that hides a descriptor."""
        own = {name: trait for name, trait in vars(cls).items() if isinstance(trait, Trait)}
        cls._traits = cls._traits | own
        for name in own:
            delattr(cls, name)

    def __init__(self, version: str) -> None:
        vars(self)["version"] = version
        vars(self).update({name: trait.__get__(self) for name, trait in self._traits.items()})

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a dialect cannot be changed: {name}")
