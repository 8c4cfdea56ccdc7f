"""Where `require` looks: the default templates, the environment's, and the search along them."""

from __future__ import annotations

import os
import sys

from interp.runtime.machine import Machine
from interp.runtime.text import from_system, to_system
from interp.stdlib.system.environment import versioned_variable


def initial_path(vm: Machine, variable: str) -> str:
    """The value of `package.path` for "LUA_PATH", and of `package.cpath` for "LUA_CPATH"."""
    return vm.outside.ask("path", _initial_path, vm, variable)


def _initial_path(vm: Machine, variable: str) -> str:
    traits = vm.dialect.base
    default = ";".join(_lua_templates(vm) if variable == "LUA_PATH" else _c_templates(vm))
    path = None if vm.host.ignore_environment else versioned_variable(vm, variable)[1]
    if path is None:
        return default
    if not traits.expands_default_path_once:
        return path.replace(";;", f";{default};")
    before, mark, after = path.partition(";;")
    return ";".join(filter(None, (before, default, after))) if mark else path


def folder_separator(vm: Machine) -> str:
    return vm.outside.ask("separator", lambda: os.sep)


def _in_order(vm: Machine, installed: list[str], current: list[str]) -> list[str]:
    ordered = current + installed if vm.dialect.base.current_folder_comes_first else installed + current
    return [from_system(template).replace("/", os.sep) for template in ordered]


def _lua_templates(vm: Machine) -> list[str]:
    version = vm.dialect.module_folder
    traits = vm.dialect.base
    folders = [f"/usr/local/share/lua/{version}"]
    folders += [f"/usr/local/lib/lua/{version}"] * traits.finds_lua_among_libraries
    if sys.platform == "win32":
        folders = [os.path.dirname(sys.executable) + "/lua"]
    elif sys.platform == "darwin":
        folders.append(f"/opt/homebrew/share/lua/{version}")
    else:
        folders.append(f"/usr/share/lua/{version}")
    installed = [f"{folder}/{name}" for folder in folders for name in ("?.lua", "?/init.lua")]
    if traits.own_module_folder and sys.platform == "linux":
        installed.insert(0, f"{traits.own_module_folder}/?.lua")
    current = ["./?.lua", "./?/init.lua"] if traits.current_folder_has_packages else ["./?.lua"]
    return _in_order(vm, installed, current)


def _c_templates(vm: Machine) -> list[str]:
    if sys.platform == "win32":
        return _in_order(vm, [os.path.dirname(sys.executable) + "/?.dll"], ["./?.dll"])
    folders = ["/usr/local/lib"]
    if sys.platform == "darwin":
        folders.append("/opt/homebrew/lib")
    else:
        architecture = getattr(sys.implementation, "_multiarch", "")
        folders += [f"/usr/lib/{architecture}"] if architecture else []
        folders += ["/usr/lib"] if vm.dialect.base.finds_lua_among_libraries or not architecture else []
    version = vm.dialect.module_folder
    installed = [f"{folder}/lua/{version}/?.so" for folder in folders]
    return _in_order(vm, [*installed, f"/usr/local/lib/lua/{version}/loadall.so"], ["./?.so"])


def first_readable(vm: Machine, files: list[str], takes_folders: bool = True) -> str | None:
    def is_readable(name: str) -> bool:
        is_refused = (sys.platform == "win32" or not takes_folders) and os.path.isdir(name)
        return not is_refused and os.access(name, os.R_OK)

    def find() -> int | None:
        return next((place for place, file in enumerate(files) if is_readable(to_system(file))), None)

    found = vm.outside.ask("search", find)
    return None if found is None else files[found]


def search(vm: Machine, name: str, path: str, separator: str, slash: str) -> tuple[str | None, str]:
    """The first file that can be read, or else the list of those tried, as a searcher gives it."""
    if separator:
        name = name.replace(separator, slash)
    newer = vm.dialect.base.require_separates_reasons
    if newer:
        files = path.replace("?", name).split(";")
    else:
        files = [template.replace("?", name) for template in path.split(";") if template]
    if (found := first_readable(vm, files)) is not None:
        return found, ""
    tried = "".join(f"\n\tno file '{file}'" for file in files)
    return None, tried[2:] if newer else tried
