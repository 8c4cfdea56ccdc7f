"""Compiles the C API for one Lua version, and keeps the result in the user's cache.

So Moonstep installs the same with and without a compiler, and one that is installed later just works.
"""

from __future__ import annotations

import os
import shlex
import sys
import sysconfig
from hashlib import blake2b
from pathlib import Path
from typing import Final

from interp.capi import elf
from interp.capi.errors import LinkError, UnavailableError
from interp.dialects import Dialect

SOURCES: Final = Path(__file__).with_name("native")
# Fortified jumps take a greenlet's stack for a damaged one.
_FLAGS: Final = ("-std=gnu11", "-O2", "-fPIC", "-fvisibility=hidden", "-funwind-tables", "-U_FORTIFY_SOURCE")
_ADVICE: Final = (
    "run 'xcode-select --install'"
    if sys.platform == "darwin"
    else "on Debian or Ubuntu, run 'apt install gcc python3-dev'; on Fedora, 'dnf install gcc python3-devel'"
)


def library_path(dialect: Dialect, name: str | None = None) -> Path:
    """`name` is the one that a host asks the loader for. Raises UnavailableError."""
    if sys.platform == "win32":
        raise UnavailableError("it is a C library, which Moonstep cannot load on Windows")
    flags = [*_FLAGS, *dialect.c_api.definitions, *shlex.split(os.environ.get("MOONSTEP_CFLAGS", ""))]
    name = name or dialect.c_api.library_name
    flags += [f'-DLIBRARY_NAME="{name}"', *["-DUNWINDS=1"] * ("c++" in name)]
    digest = blake2b(repr((flags, sys.version, sys.base_prefix, os.uname().machine)).encode(), digest_size=8)
    for source in sorted(SOURCES.rglob("*.[ch]")):
        digest.update(source.read_bytes())
    path = _cache() / digest.hexdigest() / name
    if not _is_usable(path):
        path = _writable(path)
        _compile(dialect, flags, path)
    return path


def _cache() -> Path:
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    return Path(
        os.path.abspath(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(usual)), "moonstep", "c"
    )


def _is_usable(path: Path) -> bool:
    try:
        elf.read(path.read_bytes())
    except (OSError, LinkError):
        return False
    return path.stat().st_size > 0


def _writable(path: Path) -> Path:
    """Or else one that lasts as long as this process."""
    import atexit
    import shutil
    import tempfile

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError:
        path = Path(tempfile.mkdtemp(prefix="moonstep-"), path.name)
        atexit.register(shutil.rmtree, path.parent, ignore_errors=True)
    return path


def _compiler() -> list[str]:
    import shutil

    chosen = os.environ.get("CC")
    for command in [chosen] if chosen else ["cc", "gcc", "clang"]:
        words = shlex.split(command)
        if words and shutil.which(words[0]):
            return words
    raise UnavailableError(f"Moonstep needs a C compiler to load C modules, and has found none: {_ADVICE}")


def _compile(dialect: Dialect, flags: list[str], path: Path) -> None:
    import subprocess
    import tempfile

    compiler, include = _compiler(), sysconfig.get_path("include")
    if not Path(include, "Python.h").is_file():
        raise UnavailableError(
            f"Moonstep needs Python's headers to load C modules, and has found none: {_ADVICE}"
        )
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        built, script, node = Path(folder, path.name), Path(folder, "exports"), dialect.c_api.symbol_version
        script.write_text(f"{node} {{ global: lua*; moonstep_*; local: *; }};")
        if sys.platform == "darwin":
            linking = ["-dynamiclib", "-undefined", "dynamic_lookup"]
        else:
            linking = ["-shared", f"-Wl,-Bsymbolic,-soname,{path.name},--version-script,{script}", "-lm"]
        sources = map(str, sorted(SOURCES.rglob("*.c")))
        command = [*compiler, *flags, "-isystem", include, "-o", str(built), *sources, "-pthread", *linking]
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
        )
        if done.returncode:
            why = "\n".join(done.stderr.splitlines()[:10])
            raise UnavailableError(
                f"Moonstep could not compile its C API with '{compiler[0]}' ({_ADVICE}):\n{why}"
            )
        built.replace(path)
