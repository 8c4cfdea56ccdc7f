"""Builds the tests' C code against real Lua's headers, and runs Lua that uses it."""

import os
import shutil
import subprocess
import sys
from hashlib import blake2b
from pathlib import Path
from tempfile import gettempdir

import pytest

from tests.support.processes import clean_environment, moonstep_command

SOURCES = Path(__file__).parents[1] / "interp" / "capi" / "c"
C_VERSIONS = ["5.1", "5.2", "5.3", "5.4", "5.5", "jit"]
DEBIAN_VERSIONS = [version for version in C_VERSIONS if version != "5.5"]

# lupa's library exports the API, so it loads modules once its symbols are global.
_LUPA = """
import os, sys
sys.setdlopenflags(os.RTLD_NOW | os.RTLD_GLOBAL)
import lupa.lua55
lupa.lua55.LuaRuntime().execute('python = nil dofile(...) collectgarbage() io.stdout:flush()', sys.argv[1])
"""


def need(condition, what):
    """CI installs everything, so there an absence is a failure."""
    if not condition:
        (pytest.fail if os.environ.get("CI") and sys.platform == "linux" else pytest.skip)(f"needs {what}")


def need_compiler():
    need(sys.platform == "linux" and shutil.which("cc"), "Linux and a C compiler")


def header_flags(version):
    folder = Path("/usr/include", {"5.5": "lua5.4", "jit": "luajit-2.1"}.get(version, f"lua{version}"))
    need(folder.is_dir(), f"the headers in {folder}")
    return ["-isystem", str(folder), *["-DAS_55"] * (version == "5.5")]


def built(source, name, *flags):
    """The folder that has it under `name`. Test processes share it."""
    need_compiler()
    flags = [*flags, *os.environ.get("MOONSTEP_CFLAGS", "").split()]
    text = b"".join(path.read_bytes() for path in (SOURCES / source, SOURCES / "versions.h"))
    digest = blake2b(text + repr(flags).encode(), digest_size=8).hexdigest()
    folder = Path(gettempdir(), f"moonstep-tests-{os.getuid()}", digest)
    if not (folder / name).exists():
        folder.mkdir(parents=True, exist_ok=True)
        scratch = folder / f"{os.getpid()}.part"
        subprocess.run(
            ["cc", "-Wall", "-Wextra", "-Werror", "-o", scratch, SOURCES / source, *flags], check=True
        )
        scratch.replace(folder / name)
    return folder


def api_path(version):
    """A `package.cpath` that finds the module `api`."""
    return str(built("api.c", "api.so", "-shared", "-fPIC", *header_flags(version)) / "?.so")


def real_command(version):
    if version == "5.5":
        return [sys.executable, "-c", _LUPA]
    name = "luajit" if version == "jit" else f"lua{version}"
    need(shutil.which(name), name)
    return [name]


def run(command, cwd=None, **variables):
    """The exit code, the output and the error output."""
    environment = {**clean_environment(), **variables}
    done = subprocess.run(command, input=b"", capture_output=True, env=environment, cwd=cwd, timeout=110)
    return done.returncode, done.stdout.decode("latin-1"), done.stderr.decode("latin-1")


def agree(version, script, cwd, **variables):
    """Runs a script on real Lua and on Moonstep, and gives what both print."""
    need_compiler()
    status, expected, errors = run([*real_command(version), script], cwd, **variables)
    need("' not found:" not in errors, f"a module: {errors[:100]}")
    assert (status, errors) == (0, "")
    status, printed, errors = run([*moonstep_command(version), script], cwd, **variables)
    assert (printed.splitlines(), errors, status) == (expected.splitlines(), "", 0)
    return printed


def host_program(version, *flags):
    """A C host that links this version. See host.c for its arguments."""
    if version in ("5.0", "5.5"):  # Debian has neither, so it is linked with ours
        need_compiler()
        from interp.capi.build import library_path
        from interp.dialects import get_dialect

        library = library_path(get_dialect(version))
        linking = [str(library), f"-Wl,--allow-shlib-undefined,-rpath,{library.parent}"]
    else:
        linking = ["-lluajit-5.1" if version == "jit" else f"-llua{version}"]
    headers = ["-DAS_50"] if version == "5.0" else header_flags(version)
    return str(built("host.c", "host", *headers, "-pthread", *(flags or linking)) / "host")
