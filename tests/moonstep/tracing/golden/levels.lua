local function fail(level)
  error("no", level)
end
local function middle(level)
  fail(level)
end
for level = 0, 3 do
  pcall(middle, level)
end
pcall(string.rep)
pcall(error, { code = 7 })
local t = {}
t.a.b = 1
