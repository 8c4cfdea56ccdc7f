-- lua: 5.4+
local t = {}
print(tostring(t) == string.format("table: %p", t)) --> true
print(string.format("%p|%8p|", 1, nil)) --> (null)|  (null)|
print(string.format("%p", ("ab"):rep(2)) == string.format("%p", "abab")) --> true
