-- lua: 5.1+ -jit
local name = os.tmpname()
local file = io.open(name, "w")
file:write("one\n\nthree")
file:close()
local step = io.lines(name)
print(step(), step(), step(), (step()))  --> one		three	nil
print(pcall(step))                       --> false	file is already closed
os.remove(name)
