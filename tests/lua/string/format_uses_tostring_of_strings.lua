-- lua: 5.2+
getmetatable("").__tostring = function(s) return "<" .. s .. ">" end
local text = string.format("%s", "a")
getmetatable("").__tostring = nil
print(text) --> <a>
