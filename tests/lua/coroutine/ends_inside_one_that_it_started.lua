local outer
local inner = coroutine.wrap(function()
  coroutine.yield()
  print(coroutine.wrap(function() return outer() end)()) --> outer ends
  return "inner ends"
end)
outer = coroutine.wrap(function()
  inner()
  coroutine.yield()
  return "outer ends"
end)
outer()
print(inner()) --> inner ends
