-- lua: 5.1+
local weak = setmetatable({}, { __mode = "v" })
local function fresh() weak[1] = {} return weak[1] end
local function body()
  local kept = 0
  for _ = 1, 5 do
    coroutine.yield(kept)
    collectgarbage()
    kept = kept + (weak[1] and 1 or 0)
  end
  return kept
end
local thread, wrapped, kept = coroutine.create(body), coroutine.wrap(body)
coroutine.resume(thread)
for _ = 1, 5 do kept = select(2, coroutine.resume(thread, (fresh()))) end
print(kept) --> 0
wrapped()
for _ = 1, 5 do kept = wrapped((fresh())) end
print(kept) --> 0
