local socket = require "socket"
local server = assert(socket.bind("127.0.0.1", 0))
server:settimeout(0)
local function receive(connection)
  connection:settimeout(0)
  local line, why, part = connection:receive()
  while why == "timeout" do
    coroutine.yield(connection)
    line, why, part = connection:receive("*l", part)
  end
  return line, why
end
local tasks = {
  coroutine.wrap(function()
    coroutine.yield(server)
    local peer = assert(server:accept())
    local line = receive(peer)
    while line do
      peer:send(line:upper() .. "\n")
      line = receive(peer)
    end
    print "the client has gone"
  end),
  coroutine.wrap(function()
    local client = assert(socket.connect("127.0.0.1", (select(2, server:getsockname()))))
    for _, word in ipairs{"one", "two"} do
      client:send(word .. "\n")
      print(receive(client))
    end
    client:close()
    print(client:send "late")
  end),
}
local waiting, list = {}, {}
local function run(task)
  local on = task()
  if on then waiting[on] = task end
end
for _, task in ipairs(tasks) do run(task) end
while next(waiting) do
  list = {}
  for connection in pairs(waiting) do list[#list + 1] = connection end
  local ready = socket.select(list, nil, 30)[1]
  local task = waiting[ready]
  waiting[ready] = nil
  run(task)
end
print(require("mime").b64 "moonstep", socket.protect(function() socket.try(nil, "told") end)())
