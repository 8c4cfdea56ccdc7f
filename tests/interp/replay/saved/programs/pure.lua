-- Files, the time, a child, weak tables, finalizers and enough ticks for several checks.
local file = assert(io.open("notes.txt", "w+"))
file:write("3 apples\n", "second line\n", 1.5)
print(file:seek "set", file:read "n", file:read "l", file:read(3), file:read "a", file:close())
print(os.rename("notes.txt", "kept.txt"), os.remove "missing.txt")
for line in io.lines "kept.txt" do print(#line) end
print(os.time(), os.clock(), os.date "!%Y", os.getenv "GREETING", math.random(1000), {})
print(io.read "l", os.execute "echo from a child")
local pipe = io.popen "echo through a pipe"
print(pipe:read "a", pipe:close())
print(require("part").double(21))

local cache, finalized = setmetatable({}, { __mode = "v" }), 0
local counted = { __gc = function() finalized = finalized + 1 end }
for n = 1, 5 do cache[n] = setmetatable({}, counted) end
local kept = cache[2]
collectgarbage()
print(next(cache) == 2, kept == cache[2], finalized, collectgarbage "count" > 0)
local sum = coroutine.wrap(function()
  local total = 0
  for n = 1, 20000 do
    total = total + n
    if n % 2000 == 0 then cache[n] = setmetatable({}, counted) end
  end
  coroutine.yield(total)
end)()
print(sum, finalized)
io.stderr:write "to stderr\n"
error "the end"
