-- Penlight's template engine renders 3,000 pages. Each is compiled by a small `load`, from one of 50 texts.
local template = require("pl.template")

local page = [[
<h1>$(title) (%d)</h1>
<ul>
# for i, item in ipairs(items) do
#   if item.price > %d then
  <li class="dear">$(i). $(item.name:upper()): $(("%%.2f"):format(item.price))</li>
#   else
  <li>$(i). $(item.name)</li>
#   end
# end
</ul>
]]
local size = 0
for n = 1, 3000 do
  local items = {}
  for i = 1, 5 do items[i] = { name = "item " .. (n + i), price = (n * i) % 97 + 0.5 } end
  local kind = n % 50
  size = size + #assert(template.substitute(page:format(kind, kind), { title = "Page " .. n, items = items, ipairs = ipairs }))
end
print(size)
