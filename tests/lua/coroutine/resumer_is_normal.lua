local outer
outer = coroutine.create(function()
  return coroutine.wrap(function() return coroutine.status(outer) end)()
end)
print(coroutine.resume(outer)) --> true	normal
