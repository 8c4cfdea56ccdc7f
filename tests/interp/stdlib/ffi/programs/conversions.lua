ffi.cdef [[
  struct point { int x, y; };
  enum side { LEFT, RIGHT };
  struct shape { struct point at; union { int id; float size; }; char name[4]; enum side side; const int k; };
  struct bits { int a:3; unsigned b:7; bool c:1; };
]]
for _, name in ipairs { "int8_t", "uint8_t", "int16_t", "int", "uint32_t", "int64_t", "float", "bool" } do
  local cell, seen = ffi.new(name .. "[1]"), {}
  for _, value in ipairs { 0, -1.9, 300, 2 ^ 31 - 1, true, -129LL, 0xffffffffffULL } do
    cell[0] = value
    seen[#seen + 1] = tostring(cell[0])
  end
  print(name, table.concat(seen, " "))
end
local function items(array, n)
  local all = {}
  for i = 0, n - 1 do all[i + 1] = tostring(array[i]) end
  return table.concat(all, " ")
end
print(items(ffi.new("int[3]", 7), 3), items(ffi.new("int[3]", 1, 2), 3), items(ffi.new("int[3]", { [0] = 4, 5 }), 3))
print(items(ffi.new("int[?]", 3, 7), 3), items(ffi.new("char[3]", "abcd"), 3), ffi.sizeof(ffi.new("short[?]", 5)))
local s = ffi.new("struct shape", { 1, 2 }, 3, "ab", "RIGHT", 9)
print(s.at.y, s.id, ffi.string(s.name), s.side, s.k)
local t = ffi.new("struct shape", { size = 0.5, at = { y = 4 }, unknown = 1 })
print(t.at.x, t.at.y, t.size, ffi.typeof(t.at), ffi.new("struct shape", s).k)
t.at = s.at
s.at.x = 8
print(t.at.x, ffi.cast("struct point *", s).x, ffi.cast("int *", s)[1])
local b = ffi.new("struct bits", 5, 200, 2)
b.a = b.a + 1
print(b.a, b.b, b.c)
local z = ffi.new("complex", 1.5, -2)
print(z, z.re, z[1], ffi.new("complex float", z), tonumber(z), tonumber(s), tonumber(ffi.new("bool", 3)))
local buffer = ffi.new "char[8]"
ffi.fill(buffer, 7, 46)
ffi.copy(buffer + 1, "a\255", 2)
print(ffi.string(buffer), ffi.string(buffer, 2), ffi.cast("const uint8_t *", "\200")[0], ffi.string(nil, 0))
print(ffi.cast("void *", 0x1234), ffi.cast("void *", -1), ffi.cast("intptr_t", ffi.cast("char *", 2 ^ 40)), ffi.new "int *")
local kept = ffi.new("int *[1]", { ffi.new("int[1]", 6) })
print(kept[0][0], ffi.cast("int *", ffi.new("int[1]", 7))[0])
for _, case in ipairs {
  { "void" }, { "int[?]" }, { "int", 1, 2 }, { "int", "1" }, { "int", {} }, { "bool", 1i }, { "int *", 1 }, { "char *", "x" },
  { "int[1]", 1, 2 }, { "struct point", 1, 2, 3 }, { "enum side", "UP" }, { "int *", buffer }, { 1 },
} do
  try(ffi.new, unpack(case))
end
try(function() s.k = 1 end)
try(function() s.at = 1 end)
try(function() return s.nothing end)
try(function() return s[1] end)
try(function() return ffi.cast("void *", s)[0] end)
try(function() ffi.cast("const int *", s)[0] = 1 end)
try(function() ffi.cast("struct point", 1) end)
try(function() ffi.string(1) end)
