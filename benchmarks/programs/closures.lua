-- Making closures, sharing upvalues, and passing functions around.
local function counter(step)
  local count = 0
  return function()
    count = count + step
    return count
  end
end

local function compose(f, g)
  return function(x) return f(g(x)) end
end

local function fold(list, initial, combine)
  local result = initial
  for _, value in ipairs(list) do result = combine(result, value) end
  return result
end

local function range(last)
  local i = 0
  return function()
    i = i + 1
    if i <= last then return i end
  end
end

local total = 0
for i = 1, 40000 do
  local tick, list = counter(i % 4), {}
  local shift = compose(function(x) return x + i end, function(x) return x * 2 end)
  for n in range(6) do list[n] = tick() end
  total = total + fold(list, 0, function(sum, value) return sum + shift(value) end)
end
print(total)
