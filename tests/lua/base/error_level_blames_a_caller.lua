local function fail(level) error("no", level) end
local function middle(level)
  fail(level)
end
print(select(2, pcall(middle, 0))) --> no
print((select(2, pcall(middle, 1)):match(":%d+: no"))) --> :1: no
print((select(2, pcall(middle, 2)):match(":%d+: no"))) --> :3: no
print(select(2, pcall(middle, 99))) --> no
