"""How the versions differ in the C API, as far as Python must know. The rest is in `interp/capi/native`."""

from interp.traits import NUMBERED_VERSIONS, Trait, Traits, since

_BASIC = ("stop", "restart", "collect", "count", "countb", "step")
_TUNING = (*_BASIC, "setpause", "setstepmul")


class CApiTraits(Traits):
    definitions = Trait(
        {each: (f"-DVERSION={each.replace('.', '')}", "-DLUAJIT=0") for each in NUMBERED_VERSIONS}
        | {"jit": ("-DVERSION=51", "-DLUAJIT=1")}
    )
    # As Debian has them, which is what hosts ask the loader for.
    library_name = Trait(
        {each: f"liblua{each}.so.0" for each in NUMBERED_VERSIONS} | {"jit": "libluajit-5.1.so.2"}
    )
    symbol_version = Trait({each: f"LUA_{each}" for each in NUMBERED_VERSIONS} | {"jit": ""})

    openers_leave_globals_alone = since("5.2")
    opened_together: Trait[dict[str, tuple[str, ...]]] = Trait(
        {"5.0": {"_G": ("coroutine", "package"), "io": ("os",)}, "5.1": {"_G": ("coroutine",)}, "5.2": {}}
    )
    files_hold_their_closer = since("5.2")
    loads_symbols_globally = since("5.2", jit=True)  # for the function name "*"
    tries_name_before_hyphen = since("5.2")
    collector_requests: Trait[tuple[str, ...]] = Trait(  # by number
        {
            "5.0": _TUNING,
            "5.2": (*_TUNING, "setmajorinc", "isrunning", "generational", "incremental"),
            "5.3": (*_TUNING, "", "isrunning"),
            "5.4": (*_TUNING, "", "isrunning", "generational", "incremental"),
            "jit": (*_TUNING, "", "isrunning"),
            "5.5": (*_BASIC, "isrunning", "generational", "incremental", "param"),
        }
    )
