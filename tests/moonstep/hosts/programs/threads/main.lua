local WORKER = [[
  local jobs, results = ...
  for job in function() return jobs:demand() or nil end do
    results:push { n = job.n, square = coroutine.wrap(function() return job.n ^ 2 end)() }
  end
]]
local jobs, results, workers = love.thread.newChannel(), love.thread.newChannel(), {}
for i = 1, 3 do
  workers[i] = love.thread.newThread(WORKER)
  workers[i]:start(jobs, results)
end
local sum = 0
for n = 1, 100 do jobs:push { n = n } end
for _ = 1, 100 do sum = sum + assert(results:demand(30)).square end
for _ in ipairs(workers) do jobs:push(false) end
for _, worker in ipairs(workers) do worker:wait() end
print("sum", sum)

love.thread.newThread("\nerror('lost', 0)"):start()
function love.threaderror(_, message)
  print(message:match "[^\n]*")
  love.event.quit(6)
end
function love.errorhandler(message) print(debug.traceback(message)) end
