local name = os.tmpname()
local function forget()
  local cycle = { file = io.open(name, "w") }
  cycle.self = cycle
  cycle.file:write("one\ntwo\n")
end
forget()
collectgarbage()
local seen = ""
for line in io.lines(name) do
  collectgarbage()
  seen = seen .. line
end
print(seen)                            --> onetwo
print(io.open(name):read((function() collectgarbage() return 3 end)()))  --> one
collectgarbage()
os.remove(name)
