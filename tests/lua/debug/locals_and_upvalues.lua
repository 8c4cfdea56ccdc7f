local shared = "up"
local function f(a, b)
  local c = a + b
  debug.setlocal(1, 3, 10)
  return c, debug.getlocal(1, 2)
end
local function g() return shared end
print(f(1, 2))  --> 10	b	2
print(debug.setupvalue(g, 1, "changed"), shared, debug.getupvalue(g, 1))  --> shared	changed	shared	changed
