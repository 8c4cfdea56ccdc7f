-- lua: jit
local lazy = setmetatable({}, { __index = function(_, key) return coroutine.yield(key) end })
local step = coroutine.wrap(function()
  xpcall(coroutine.yield, print, "xpcall")
  for _ in function() coroutine.yield("iterator") end do end
  return lazy.index
end)
print(step(), step(), step(), step("end"))  --> xpcall	iterator	index	end
