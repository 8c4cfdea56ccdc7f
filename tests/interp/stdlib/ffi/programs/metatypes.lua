ffi.cdef "struct vec { double x, y; }; struct handle { int id; }; struct bag { int n; };"
local vec
vec = ffi.metatype("struct vec", {
  __add = function(a, b) return vec(a.x + b.x, a.y + b.y) end,
  __eq = function(a, b) return type(b) == "cdata" and a.x == b.x end,
  __lt = function(a, b) return a.x < b end,
  __len = function() return 2 end,
  __concat = function(a, b) return tostring(a) .. tostring(b) end,
  __call = function(self, n) return coroutine.yield(self.x * n), "second" end,
  __tostring = function(self) return ("(%g, %g)"):format(self.x, self.y) end,
  __index = { dot = function(a, b) return a.x * b.x + a.y * b.y end },
  __newindex = function(_, key) error("no " .. key, 2) end,
})
local v = vec(1, 2) + vec { y = 1 }
print(v, #v, v:dot(v), v == vec(1), v == nil, v < 2, "v" .. v, ffi.cast("struct vec *", v), vec.dot(v, v))
local resume = coroutine.wrap(function() return v(5) end)
print(resume(), resume "first")
try(function() v.z = 1 end)
try(function() return v.z end)
try(function() return v <= 2 end)
try(ffi.metatype, vec, {})
try(ffi.metatype, "int", {})
try(function() pairs(v) end)

local bag = ffi.metatype("struct bag", {
  __new = function(self, n) return ffi.new(self, n or 2) end,
  __index = function(self, key) return key <= self.n and key * 10 or nil end,
  __pairs = function(self) return next, { n = self.n } end,
  __ipairs = function(self) return function(_, i) return self[i + 1] and i + 1, self[i + 1] end, self, 0 end,
})
for key, value in pairs(bag(3)) do print(key, value) end
for index, value in ipairs(bag()) do print(index, value) end

local closed, weak = {}, setmetatable({}, { __mode = "v" })
local function note(cdata) closed[#closed + 1] = cdata.id end
local handle = ffi.metatype("struct handle", { __gc = note })
local kept = handle(1)
local function litter()
  weak[1], weak[2] = vec(), kept
  handle(2)
  ffi.gc(handle(3), nil)
  ffi.gc(ffi.cast("struct handle *", kept), function() closed[#closed + 1] = 4 end)
end
litter()
collectgarbage()
collectgarbage()
table.sort(closed)
print(table.concat(closed, " "), weak[1], weak[2] == kept)
ffi.gc(kept, nil)
