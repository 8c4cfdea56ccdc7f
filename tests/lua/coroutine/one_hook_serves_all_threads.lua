-- lua: jit
local lines = {}
local step = coroutine.wrap(function()
  coroutine.yield() local after = 1
end)
debug.sethook(function(_, line) lines[#lines + 1] = line end, "l")
step()
step()
debug.sethook()
print(table.concat(lines, " "))  --> 7 4 8 4 5 9
