local name = os.tmpname()
local function forget() io.open(name, "w"):write("saved") end
forget()
collectgarbage()
local file = io.open(name)
print(file:read("*a"))                 --> saved
file:close()
os.remove(name)
