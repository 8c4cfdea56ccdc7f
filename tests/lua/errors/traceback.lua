-- lua: 5.4
local function inner() return (debug.traceback("why")) end
local function tail() return inner() end
local object = {}
function object:method() return (tail()) end
function global_function() return (object:method()) end
print(coroutine.wrap(function() return (global_function()) end)())
--> why
--> stack traceback:
--> 	traceback.lua:2: in function <traceback.lua:2>
--> 	(...tail calls...)
--> 	traceback.lua:5: in method 'method'
--> 	traceback.lua:6: in function 'global_function'
--> 	traceback.lua:7: in function <traceback.lua:7>
