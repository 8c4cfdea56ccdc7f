local count, list = 0, setmetatable({}, { __add = function(_, n) return n end })
local function check(n, ...)
  count = count + 1
  if n > 1 then error("too many: " .. n, 2) end
  return n, ...
end
local function hop(n) return check(n, "é\255") end
for i = 1, 4 do list[i] = i end
total = list + hop(1)
xpcall(function() check(2) end, function(message) return message end)
local worker = coroutine.wrap(function(x) error({ coroutine.yield(x) }) end)
worker(1)
pcall(worker, true)
load("inner = 1.5", "=chunk", "t", {})()
io.stderr:write("noise\255\n")
print(total)
