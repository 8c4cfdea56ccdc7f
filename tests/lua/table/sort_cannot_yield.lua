local co = coroutine.create(function()
  table.sort({ 2, 1 }, function() coroutine.yield() end)
end)
local ok, message = coroutine.resume(co)
print(ok, message:match("yield across"))  --> false	yield across
