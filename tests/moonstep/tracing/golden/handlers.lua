local tries = 0
local function report(problem)
  tries = tries + 1
  if tries == 1 then error("the handler fails too") end
  return { problem = problem }
end
local function work()
  local guard <close> = setmetatable({}, { __close = function(_, why) print(why.problem) end })
  error("first")
end
local ok, why = xpcall(work, report)
xpcall(error, string.upper, "a builtin handles this")
