"""Makes the same library calls on Moonstep and on real Lua, and compares results and errors."""

import math
import re
import sys

from tests.support.interpreters import run_ours, run_real

_END_OF_CALL = "<end of call>\n"
_PRELUDE = """
local function show(...)
  local values, line = {...}, ""
  for i = 1, select("#", ...) do
    local value, kind = values[i], type(values[i])
    line = line .. kind .. ":" .. ((kind == "table" or kind == "function") and "" or tostring(value)) .. " "
  end
  print(line:gsub("%z", "<zero>") .. "<end of call>")  -- 5.1 prints only up to a zero byte
end
local function call(f, ...) return f(...) end
local function try(...) show(pcall(call, ...)) end
local function all(...) return select("#", ...), ... end
local function iterate(f, ...)
  local found = {}
  for a, b, c in f(...) do found[#found + 1] = tostring(a) .. "," .. tostring(b) .. "," .. tostring(c) end
  return table.concat(found, ";")
end
"""


class Code(str):
    """An argument that is Lua source already."""


def literal(value):
    if isinstance(value, Code):
        return value
    if isinstance(value, str):
        return (
            '"' + "".join(c if " " <= c <= "~" and c not in '"\\' else f"\\{ord(c):03}" for c in value) + '"'
        )
    if value is None or isinstance(value, bool):
        return {None: "nil", True: "true", False: "false"}[value]
    if isinstance(value, float) and math.isinf(value):
        return "1/0" if value > 0 else "-1/0"
    return "(-9223372036854775807-1)" if value == -(2**63) else repr(value)


def call(function, *arguments):
    return f"try({', '.join([function, *map(literal, arguments)])})"


def differences(calls, version):
    """The first few calls that differ, each with our outcome and the real one."""
    if sys.platform == "win32":  # Moonstep has Linux's `long`, alignment and NaN everywhere
        calls = [call for call in calls if not re.search(r'pack.*?, "[^"]*([lL]|!\D)', call)]
    source = _PRELUDE + "\n".join(calls)
    ours, real = (run(source, version).split(_END_OF_CALL)[:-1] for run in (run_ours, run_real))
    real = [re.sub(r"nan\((ind|snan)\)", "nan", outcome) for outcome in real]
    return [(c, a, b) for c, a, b in zip(calls, ours, real, strict=True) if a != b][:5]
