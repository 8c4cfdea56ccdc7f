-- A sandbox runs 100 scripts, each in an environment of its own and under a count hook that bounds its work.
local SCRIPTS = {
  [[local a, b = 0, 1
    for _ = 1, n * 40 do a, b = b, (a + b) % 1000003 end
    return a]],
  [[local words = {}
    for word in ("the quick brown fox "):rep(n):gmatch("%a+") do words[word] = (words[word] or 0) + #word end
    return words.quick]],
  [[local list = {}
    for i = 1, n * 2 do list[i] = (i * 7919) % 1009 end
    table.sort(list, function(x, y) return x > y end)
    return list[1] ]],
  [[local function moves(discs) return discs == 0 and 0 or moves(discs - 1) + 1 + moves(discs - 1) end
    return moves(6 + n % 5)]],
  [[local turns = 0
    while true do turns = turns + 1 end]],
}

local function run(source, n)
  local env = { n = n, table = table, string = string, math = math }
  local thread, budget = coroutine.create(assert(load(source, "=script", "t", env))), 200
  debug.sethook(thread, function()
    budget = budget - 1
    if budget == 0 then error("too much work", 0) end
  end, "", 1000)
  return coroutine.resume(thread)
end

local sum, stopped = 0, 0
for n = 1, 100 do
  local ok, result = run(SCRIPTS[n % #SCRIPTS + 1], n)
  if ok then sum = sum + result else stopped = stopped + 1 end
end
print(sum, stopped)
