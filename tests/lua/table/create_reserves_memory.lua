-- lua: 5.5
collectgarbage()
local before = collectgarbage("count")
local t = table.create(100000)
print(#t, collectgarbage("count") - before > 500)  --> 0	true
