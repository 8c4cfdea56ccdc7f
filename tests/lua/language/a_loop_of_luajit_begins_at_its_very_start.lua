-- lua: jit
local function first(start, limit, step)
  for i = start, limit, step do return ("%.17g"):format(i) end
  return "none"
end
print(first(0.1, 0.2, 3)) --> 0.10000000000000001
print(first(7, 8, -2^53)) --> none
print(first(1, 2, 0), first(2, 1, 0)) --> 1	none
print(first(2, 1, tonumber("-0")), first(1, 2, tonumber("-0"))) --> 2	none
