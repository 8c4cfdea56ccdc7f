-- lua: 5.0+
local co = coroutine.create(function(a) return coroutine.yield(a, nil) end)
print(coroutine.resume(co, "in")) --> true	in	nil
print(coroutine.resume(co, "back", false)) --> true	back	false
print(coroutine.resume(co)) --> false	cannot resume dead coroutine
