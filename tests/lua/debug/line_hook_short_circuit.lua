local function f(a)
  return a and
    tostring(a) and
    1
end
local seen = {}
debug.sethook(function(_, n) seen[n] = true end, "l") f(false) debug.sethook()
print(seen[2], seen[3], seen[4])  --> true	nil	true
