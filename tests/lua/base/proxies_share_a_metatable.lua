-- lua: 5.0 5.1
local model = newproxy(true)
getmetatable(model).__index = function(_, key) return key end
print(newproxy(model).hello) --> hello
