-- lua: 5.0 5.1
x = "global"
local function make() return function() return x end end
local changed, kept = make(), make()
setfenv(changed, { x = "own" })
print(changed(), kept(), make()()) --> own	global	global
