"""What a program can find out about the library itself."""

import pytest

from tests.support.differences import differences, run_debian
from tests.support.interpreters import ALL_ORACLES, run_ours

TWINS = """
local names, lines = {}, {}
local function add(prefix, t)
  for key, f in pairs(t) do
    if type(f) == "function" then names[f] = names[f] or {}; table.insert(names[f], prefix .. key) end
  end
end
for name, library in pairs(package.loaded) do add(name .. ".", library) end
add("file:", getmetatable(io.stdout).__index)
for _, same in pairs(names) do
  if #same > 1 then table.sort(same); lines[#lines + 1] = table.concat(same, "=") end
end
table.sort(lines)
print(table.concat(lines, " "))
"""
ORDERS = """
arg = arg or {}
local function keys(t) local all = {} for k in pairs(t) do all[#all + 1] = k end print(unpack(all)) end
for _, t in pairs(package.loaded) do keys(t) end
keys(package.loaded) keys(getmetatable(io.stdout)) keys(os.date("*t"))
keys(debug.getinfo(1)) keys(debug.getinfo(0)) keys(debug.getinfo(print)) keys(debug.getinfo(1, "lnfSL"))
for i = 1, 40 do _G["g" .. i], string["s" .. i] = i, i end
keys(_G) keys(string)
local _ = (function() module("a.b") x, y = 1, 2 end)()
keys(a.b)
"""
READER = """
function calls(source, size, mode)
  local count = 0
  local f, message = load(function()
    count = count + 1
    return source:sub((count - 1) * size + 1, count * size)
  end, "=r", mode)
  return count, message, f and f()
end
"""
SOURCES = [
    "return 1 + 2", "x = = 1 return 2", "x = 1e+ + 3 y = 2", "--[[ a\\n ]] return 'a b' .. [=[c]]]=] -- d",
    "local t = {a = 1, b c} return t", "f\\n(1) ) y = 2", "if x then else else end x = 1", "x = 'a\\n y = 2",
    "return 1 x = 2 y = 3", "break x = 1 y = 2", "for i = 1 do end x = 1", "x = (",
]  # fmt: skip


@pytest.mark.parametrize("version", ["5.1", "5.2", "5.3", "5.4"])
def test_the_same_functions_are_equal(version):
    assert run_ours(TWINS, version) == run_debian(TWINS, version)


def test_library_tables_have_the_order_of_lua_51():
    assert run_ours(ORDERS, "5.1") == run_debian(ORDERS, "5.1")


@pytest.mark.parametrize("version", ALL_ORACLES)
def test_load_reads_no_further_than_lua(version):
    chunks = [f'return calls("{source}", {size})' for source in SOURCES for size in (1, 3, 100)]
    chunks += ['return calls("return 1", 1, "b")', 'return calls("return #[[" .. ("x"):rep(9e3) .. "]]", 7)']
    assert differences(chunks, version, READER) == []


@pytest.mark.parametrize("version", ALL_ORACLES)
def test_the_handler_around_load_sees_an_error_in_the_reader(version):
    setup = (
        'function bad() return load(function() error("x", 0) end) end function mark(m) return m .. "!" end'
    )
    bodies = ["bad()", "pcall(bad)", "coroutine.wrap(bad)()"]
    chunks = [f"return xpcall(function() return {body} end, mark)" for body in bodies]
    assert differences(chunks, version, setup) == []


@pytest.mark.parametrize("version", ["5.2", "5.3", "5.4", "5.5"])
def test_the_names_that_a_finalizer_sees(version):
    chunk = """
        local own, below
        setmetatable({}, {__gc = function() own, below = debug.getinfo(1, "n"), debug.getinfo(2, "n") end})
        collectgarbage()
        return own, below"""
    assert differences([chunk], version) == []


def test_a_longer_pause_makes_collections_rarer():
    source = """
        for _, pause in ipairs{120, 200, 400} do
          collectgarbage("setpause", pause)
          collectgarbage()
          local weak, passes = setmetatable({{}}, {__mode = "v"}), 0
          repeat local t = {}; passes = passes + 1 until not weak[1]
          print(passes)
        end"""
    short, usual, long = map(int, run_ours(source).split())
    assert short < usual < long
