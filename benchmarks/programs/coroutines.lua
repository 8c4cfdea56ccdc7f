-- Generators in a pipeline, and a round-robin scheduler.
local function numbers(count)
  return coroutine.wrap(function()
    for i = 1, count do coroutine.yield(i) end
  end)
end

local function keep(source, wanted)
  return coroutine.wrap(function()
    for value in source do
      if wanted(value) then coroutine.yield(value) end
    end
  end)
end

local total = 0
for value in keep(numbers(200000), function(n) return n % 3 ~= 0 end) do total = total + value end

local tasks = {}
for i = 1, 200 do
  tasks[i] = coroutine.create(function(amount)
    while true do amount = amount + coroutine.yield(amount % 7) end
  end)
end
for round = 1, 1000 do
  for _, task in ipairs(tasks) do
    local _, result = coroutine.resume(task, round)
    total = total + result
  end
end
print(total)
