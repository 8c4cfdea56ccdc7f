-- lua: 5.2+
local weak = setmetatable({}, { __mode = "k" })
local function made()
  local object = {}
  weak[object] = true
  return object
end
local generate = coroutine.wrap(function()
  while true do
    local pair = { made(), (coroutine.yield((made()))) }
    assert(weak[pair[1]])
  end
end)
for _ = 1, 1000 do generate() end
collectgarbage()
local alive = 0
for _ in pairs(weak) do alive = alive + 1 end
print(alive) --> 1
generate()
