-- lua: 5.4+
local log = {}
local function resource(name)
  return setmetatable({}, { __close = function(_, err) log[#log + 1] = name .. ":" .. tostring(err) end })
end
do local a <close>, b = resource("a"), 1 local c <close> = resource("c") end
for _ = 1, 2 do local d <close> = resource("break") break end
do local e <close> = resource("goto") goto out end ::out::
for _ in next, { 1 }, nil, resource("for") do end
print(pcall(function() local f <close> = resource("error") error("boom", 0) end))  --> false	boom
print((function() local g <close> = resource("return") return #log end)())  --> 6
print(table.concat(log, " "))  --> c:nil a:nil break:nil goto:nil for:nil error:boom return:nil
