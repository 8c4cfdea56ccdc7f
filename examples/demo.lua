-- A till that takes orders from a coroutine. Run: moonstep trace examples/demo.lua
local balance = 10

local function check(price)
  if price > balance then
    error("too dear: " .. price, 2) -- level 2 blames the caller
  end
end

local function pay(price)
  check(price)
  balance = balance - price
  return balance
end

local function apologise(message)
  return "sorry, " .. message:match("too dear.*")
end

local next_order = coroutine.wrap(function()
  coroutine.yield(4)
  return 25
end)

print("left:", pay(next_order()))

local ok, why = pcall(pay, next_order())
ok, why = xpcall(pay, apologise, 7)
print(why)
