local co = coroutine.create(function(x) local doubled = x * 2 coroutine.yield() error("late") end)
coroutine.resume(co, 21)
print(debug.getlocal(co, 1, 2))  --> doubled	42
coroutine.resume(co)
print(coroutine.status(co), debug.getinfo(co, 1, "l").currentline, debug.getlocal(co, 1, 1))  --> dead	1	x	21
