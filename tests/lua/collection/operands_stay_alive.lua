local weak = setmetatable({}, { __mode = "v" })
local function fresh() local t = {} weak[1] = t return t end
local function survives() collectgarbage() return weak[1] ~= nil end
print(select(2, fresh(), survives()), ({ fresh(), survives() })[2], ({ a = fresh(), b = survives() }).b)  --> true	true	true
print((function(_, alive) return alive end)(fresh(), survives()))  --> true
