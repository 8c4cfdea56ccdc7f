local t = {}
function t.field()
  return (debug.getinfo(1, "nSl"))
end
local info = t.field()
print(info.name, info.namewhat, info.what, info.short_src, info.currentline, info.linedefined, info.lastlinedefined)  --> field	field	Lua	getinfo.lua	3	2	4
print(debug.getinfo(type).what, debug.getinfo(100))  --> C	nil
