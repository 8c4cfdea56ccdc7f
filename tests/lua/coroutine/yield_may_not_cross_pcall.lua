-- lua: 5.0 5.1 -jit
print(coroutine.wrap(function() return pcall(coroutine.yield) end)())
--> false	attempt to yield across metamethod/C-call boundary
