local uv = require "luv"
local function sleep(milliseconds)
  local timer, thread = uv.new_timer(), coroutine.running()
  timer:start(milliseconds, 0, function() timer:close() assert(coroutine.resume(thread)) end)
  coroutine.yield()
end
coroutine.wrap(function() for i = 1, 3 do sleep(1) print("tick", i) end end)()
uv.run()

local server, client = uv.new_tcp(), uv.new_tcp()
server:bind("127.0.0.1", 0)
server:listen(1, function()
  local peer = uv.new_tcp()
  server:accept(peer)
  peer:read_start(function(_, data) if data then peer:write(data:reverse()) else peer:close() server:close() end end)
end)
client:connect("127.0.0.1", server:getsockname().port, function()
  client:write "abc"
  client:read_start(function(_, data) print(data) client:close() end)
end)
coroutine.wrap(function() uv.run() end)()

local work = uv.new_work(function(n) return n * 2 end, function(n) print("from a thread", n) end)
work:queue(21)
uv.run()
uv.new_thread(function(text) assert(io.open(text, "w")):close() end, "made by a thread"):join()
print(os.remove "made by a thread")
