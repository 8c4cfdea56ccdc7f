-- lua: 5.2+
local function scoped(_ENV) answer = 42 return answer end
local t = {}
print(scoped(t), t.answer, answer)  --> 42	42	nil
print((pcall(scoped, nil)))  --> false
