ffi.cdef "enum state { OFF, ON }; struct plain { int x; };"
local array = ffi.new "int[4]"
local values = {
  0LL, -7LL, 2ULL, ffi.new("enum state", "ON"), ffi.new("double", 2.5), ffi.new "void *", array, array + 2,
  ffi.new "struct plain", 0, 2, "ON", true, {},
}
local function shown(ok, result)
  return ok and type(result) == "cdata" and ffi.istype("int *", result) and "array + " .. result - array or result
end
for _, source in ipairs {
  "a + b", "a - b", "a * b", "a / b", "a % b", "a ^ b", "-a", "#a", "a .. b", "a == b", "a < b", "a >= b",
  "a == nil", "nil ~= a", "a == 0", "2 == a", "a == 'ON'", "a == true", "a > 1",
} do
  local operate = loadstring("local a, b = ... return " .. source, "=case")
  for i, a in ipairs(values) do
    for j, b in ipairs(values) do
      if type(a) == "cdata" or type(b) == "cdata" then print(source, i, j, shown(pcall(operate, a, b))) end
    end
  end
end
-- A loop that has met only plain values meets a cdata.
local nulls = 0
for i = 1, 300 do
  local value = i < 290 and i or ffi.new "void *"
  if value == nil then nulls = nulls + 1 end
end
local keys = { [1LL] = 1, [1LL] = 2, [array] = 3 }
print(nulls, keys[1LL], keys[array], keys[array + 0], rawequal(array, array + 0), type(1LL), getmetatable(1LL))
print(("%d %x %s %u"):format(-5LL, 255ULL, 3LL, -1LL), tonumber(2ULL ^ 63), 0x7fffffffffffffffLL + 1)
print(-2i, -(-1i), -0i, (pcall(string.format, "%d", ffi.new("int", 1))))
