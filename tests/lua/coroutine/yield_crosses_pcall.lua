-- lua: 5.2+
local step = coroutine.wrap(function() return pcall(function() error(coroutine.yield("paused"), 0) end) end)
print(step()) --> paused
print(step("late")) --> false	late
