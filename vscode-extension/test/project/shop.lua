local shop = { till = { balance = 10 } }

local function pay(price)
  local left = shop.till.balance - price
  if left < 0 then
    error("too dear: " .. price, 2)
  end
  shop.till.balance = left
  return left
end

local function buy(price)
  local left = pay(price)
  return left
end

local function apologise(message)
  local reply = "sorry, " .. message
  return reply
end

local orders = coroutine.create(function(first)
  local queued = first * 2
  coroutine.yield(queued)
end)
coroutine.resume(orders, 21)

local ok, result = pcall(pay, 4)
ok, result = xpcall(function()
  buy(25)
end, apologise)
print(result)
