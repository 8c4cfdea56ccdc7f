"""Debian's Lua packages do the same work on Moonstep and on Debian's Lua. Absent packages are skipped."""

import re
import shutil
from pathlib import Path

import pytest

from tests.support.interpreters import number_of
from tests.support.processes import moonstep_command, outcome

VERSIONS = ["5.1", "5.2", "5.3", "5.4", "jit"]
PACKAGES = Path("/usr/share/lua")

ACCOUNT = """\
local Account = {}
Account.__index = Account
function Account.new(balance) return setmetatable({balance = balance}, Account) end
function Account:withdraw(amount)
  if amount > self.balance then error("not enough money") end
  self.balance = self.balance - amount
  return self.balance
end
return Account
"""

UNIT_TESTS = """\
local lu, Account = require "luaunit", require "account"
TestAccount = {}
function TestAccount:setUp() self.account = Account.new(10) end
function TestAccount:testPasses()
  lu.assertEquals(self.account:withdraw(3), 7)
  lu.assertErrorMsgContains("not enough", self.account.withdraw, self.account, 99)
  lu.assertAlmostEquals(0.1 + 0.2, 0.3, 1e-9)
end
function TestAccount:testFails() lu.assertEquals({1, 2, {x = "a"}}, {1, 2.5, {x = "b"}}) end
function TestAccount:testRaises() self.account:withdraw(11) end
function TestAccount:testFaults() self.account:withdraw(self.missing.amount) end
os.exit(lu.LuaUnit.run())
"""

SPEC = """\
local Account = require "account"
describe("an account", function()
  local account
  before_each(function() account = Account.new(10) end)
  it("pays", function()
    local watched = spy.on(account, "withdraw")
    assert.are.equal(7, account:withdraw(3))
    assert.spy(watched).was.called(1)
    assert.has_error(function() account:withdraw(99) end, "not enough money")
  end)
  it("fails", function() assert.are.same({1, {x = "a"}}, {1, {x = "b"}}) end)
  it("raises", function() account:withdraw(11) end)
  pending("earns interest")
end)
"""

UNTIDY = """\
local unused, t = 1, {a = 1, a = 2}
local function f(x, y)
  local x = undefined_name
  for i = #t, 1 do leaked = x end
  do return end
  print(string.nothing)
end
if f then end
"""

PENLIGHT_WORK = """\
for _, name in ipairs(arg) do print(name, type((require("pl." .. name)))) end
local List, pretty, stringx = require "pl.List", require "pl.pretty", require "pl.stringx"
print(List.range(1, 9):filter(function(n) return n % 2 == 1 end):map("|n| n * n"))
print(pretty.write(pretty.read "{1, {2, 'three'}, k = true}"))
print(stringx.title "the quick fox", stringx.split("a,b,,c", ","))
print((require("pl.template").substitute("# for i = 1, 2 do\\n$(i) $(who)\\n# end\\n", {who = "x"})))
print(require("pl.comprehension").new() "sum(x * 2 for x = 1, 10)" ())
print(require("pl.xml").parse("<a k='1'><b>text</b></a>", false, true))
print(require("pl.dir").getfiles(".", "*.lua")[1], require("pl.path").getsize "main.lua")
"""

JSON_WORK = r"""
local json = require "dkjson"
local order = {keyorder = {"numbers", "text", "nested"}, indent = true}
local source = [=[{"numbers": [1, -2.5, 1e100, 9007199254740993], "text": "\u4e2d\ud83d\ude00\n\"",
  "nested": [[], {}, null, true]}]=]
local text = json.encode(json.decode(source, 1, json.null), order)
print(text, text == json.encode(json.decode(text, 1, json.null), order))
print(json.decode "[1, 2")
print(pcall(json.encode, {print}))
"""


def steady(result):
    """An outcome without what changes between two runs of real Lua: times and addresses."""
    code, *streams = result
    changing = rb"0x[0-9a-f]+|[0-9.e-]+ seconds|Started on .*"
    return code, *(re.sub(changing, b"*", stream).decode() for stream in streams)


@pytest.fixture
def same_output(tmp_path):
    """Runs a command on both interpreters, checks that they agree, and gives the exit code and the output."""

    def compare(version, package, files, *arguments):
        real = shutil.which("lua" + version)
        if not real or not (PACKAGES / number_of(version) / package).exists():
            pytest.skip(f"needs Debian's lua{version} and {package}")
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        ours = steady(outcome([*moonstep_command(version), *arguments], cwd=tmp_path))
        assert ours == steady(outcome([real, *arguments], cwd=tmp_path))
        return ours[:2]

    return compare


@pytest.mark.parametrize("version", VERSIONS)
def test_luaunit_reports_failures_with_tracebacks(same_output, version):
    files = {"account.lua": ACCOUNT, "main.lua": UNIT_TESTS}
    code, output = same_output(version, "luaunit.lua", files, "main.lua", "-v")
    assert code == 3
    assert "1 success, 1 failure, 2 errors" in output
    assert "stack traceback:" in output


@pytest.mark.parametrize("version", VERSIONS)
def test_busted_reports_failures_with_tracebacks(same_output, version):
    runner = "require 'busted.runner' {standalone = false}"
    files = {"account.lua": ACCOUNT, "account_spec.lua": SPEC, "main.lua": runner}
    code, output = same_output(version, "busted", files, "main.lua", "-v", "account_spec.lua")
    assert code == 1
    assert "1 success / 1 failure / 1 error / 1 pending" in output
    assert "stack traceback:" in output


def test_luacheck_finds_warnings_and_syntax_errors(same_output):
    checked = {"account.lua": ACCOUNT, "untidy.lua": UNTIDY, "broken.lua": "local x = = 1"}
    files = checked | {"main.lua": "require 'luacheck.main'"}
    code, output = same_output("5.1", "luacheck", files, "main.lua", "--codes", "--no-color", *checked)
    assert code == 2
    assert "(W113)" in output
    assert "1 error in 3 files" in output


@pytest.mark.parametrize("version", VERSIONS)
def test_every_penlight_module_loads(same_output, version):
    # pl.strict goes last, as it forbids the undeclared globals that others read.
    names = sorted(
        (p.stem for p in (PACKAGES / number_of(version) / "pl").glob("*.lua")),
        key=lambda n: (n == "strict", n),
    )
    code, output = same_output(version, "pl", {"main.lua": PENLIGHT_WORK}, "main.lua", *names)
    assert code == 0
    assert "{1,9,25,49,81}" in output


@pytest.mark.parametrize("version", VERSIONS)
def test_dkjson_round_trips(same_output, version):
    code, output = same_output(version, "dkjson.lua", {"main.lua": JSON_WORK}, "main.lua")
    assert code == 0
    assert "}\ttrue\n" in output
