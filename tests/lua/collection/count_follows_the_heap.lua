collectgarbage()
local before = collectgarbage("count")
local big = ("x"):rep(2000000) .. "."
local during = collectgarbage("count")
big = nil
collectgarbage()
print(during - before > 1900, during - collectgarbage("count") > 1900)  --> true	true
