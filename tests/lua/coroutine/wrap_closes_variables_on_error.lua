-- lua: 5.4+
print(pcall(coroutine.wrap(function()
  local _ <close> = setmetatable({}, { __close = function(_, why) error(why .. ", then second", 0) end })
  error("first", 0)
end))) --> false	first, then second
