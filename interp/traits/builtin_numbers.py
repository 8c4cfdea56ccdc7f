"""The numbers by which LuaJIT shows its builtins, as in "function: builtin#29"."""

from typing import Final

# Each run starts at its number. "-" is the iterator of `gmatch`.
_RUNS: Final = {
    (2, ""): "assert type next pairs ipairs() ipairs getmetatable setmetatable getfenv setfenv rawget rawset "
    "rawequal unpack select tonumber tostring error pcall xpcall loadfile load loadstring dofile gcinfo "
    "collectgarbage newproxy print",
    (30, "coroutine."): "status running isyieldable create yield resume wrap() wrap",
    (38, "math."): "abs floor ceil sqrt log10 exp sin cos tan asin acos atan sinh cosh tanh frexp modf log "
    "atan2 pow fmod ldexp min max random randomseed",
    (64, "bit."): "tobit bnot bswap lshift rshift arshift rol ror band bor bxor tohex",
    (76, "string."): "byte char sub rep reverse lower upper dump find match - gmatch gsub format",
    (90, "table."): "maxn insert concat sort new clear",
    (96, "file:"): "close read write flush seek setvbuf lines __gc __tostring",
    (105, "io."): "open popen tmpfile close read write flush input output lines type",
    (116, "os."): "execute remove rename tmpname getenv exit clock date time difftime setlocale",
    (127, "debug."): "getregistry getmetatable setmetatable getfenv setfenv getinfo getlocal setlocal "
    "getupvalue setupvalue upvalueid upvaluejoin sethook gethook debug traceback",
    (143, "jit."): "on off flush status security attach",
    (149, "jit.util."): "funcinfo funcbc funck funcuvname traceinfo traceir tracek tracesnap tracemc "
    "traceexitstub ircalladdr",
    (160, "jit."): "opt.start profile.start profile.stop profile.dumpstack",
    (187, "ffi."): "cdef new cast typeof typeinfo istype sizeof alignof offsetof errno string copy fill abi "
    "metatype gc load",
    (204, "buffer:"): "free reset skip set put putf get putcdata reserve commit ref encode decode __gc "
    "tostring __len",
    (220, "buffer."): "new encode decode",
}


def builtin_number(name: str) -> int | None:
    if name == "gmatch iterator":
        name = "string.-"
    for (first, prefix), run in _RUNS.items():
        if name.startswith(prefix) and (short := name.removeprefix(prefix)) in (names := run.split()):
            return first + names.index(short)
    return None
