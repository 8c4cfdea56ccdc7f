-- lua: 5.4+
local co = coroutine.create(error)
coroutine.resume(co, "why", 0)
print(coroutine.close(co)) --> false	why
print(coroutine.close(co)) --> true
