local function add(a, b)
  return a + b
end
local function count(first, ...)
  return select("#", ...), first
end
local shape = setmetatable({ sides = {} }, { __call = function(self, n) return n * 2 end })
total = 0
for i = 1, 2 do
  total = add(total, i)
  shape.sides[i] = shape(i)
end
io.write("total ", total, "\n")
table.sort(shape.sides, function(a, b) return a > b end)
print(count("a", nil, 1.5))
