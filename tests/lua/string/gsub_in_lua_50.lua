-- lua: 5.0
print(string.gsub("abc", "b", function() end)) --> ac	1
print(pcall(string.gsub, "abc", "b", "%0")) --> false	invalid capture index
print(pcall(string.gsub, "abc", "b", "%1")) --> false	invalid capture index
print(getmetatable(""), string.gmatch, string.match) --> nil	nil	nil
