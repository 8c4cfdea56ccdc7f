-- luaunit runs 400 tests of argparse, inspect and MessagePack.
local lu, argparse, inspect = require("luaunit"), require("argparse"), require("inspect")
local pack = require("MessagePack")

local function parser()
  local made = argparse("shop", "Sells things.")
  made:argument("item", "What to buy."):args("+")
  made:option("-n --number", "How many.", "1"):convert(tonumber)
  made:flag("-v --verbose"):count("0-2")
  made:mutex(made:flag("--cash"), made:flag("--card"))
  return made
end

local function order(n)
  return { id = n, lines = { { "tea", n % 7 }, { "milk", n } }, paid = n % 2 == 0, note = ("x"):rep(n) }
end

for n = 1, 100 do
  _G[("TestOrder%03d"):format(n)] = {
    testParses = function()
      local args = parser():parse({ "tea", "milk", "-vv", "--number", tostring(n), "--cash" })
      lu.assertEquals(args, { item = { "tea", "milk" }, number = n, verbose = 2, cash = true })
    end,
    testRefuses = function()
      local ok, why = parser():pparse({ "tea", "--numbr", tostring(n) })
      lu.assertFalse(ok)
      lu.assertStrContains(why, "Did you mean")
    end,
    testShows = function() lu.assertStrMatches(inspect(order(n)), "{.*id = " .. n .. ",.*}") end,
    testPacks = function() lu.assertEquals(pack.unpack(pack.pack(order(n).lines)), order(n).lines) end,
  }
end
local runner = lu.LuaUnit.new()
runner:runSuite("--output", "nil")
print(runner.result.runCount, runner.result.notSuccessCount)
