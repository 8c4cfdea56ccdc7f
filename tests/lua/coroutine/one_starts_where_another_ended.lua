-- lua: 5.1+
local function finish(...) return select("#", ...), ... end
local waiting
local first = coroutine.wrap(function()
  waiting = coroutine.wrap(function()
    local other = coroutine.yield()
    print(other()) --> 0
    print(pcall(coroutine.wrap(function() error("late", 0) end))) --> false	late
    return "waited"
  end)
  waiting()
end)
first()
local second = coroutine.wrap(function() return finish(coroutine.yield()) end)
second()
print(waiting(second)) --> waited
print(coroutine.wrap(finish)(nil)) --> 1	nil
