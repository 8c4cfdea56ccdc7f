local pieces, n = { "ret", "urn 4", 2, "", "ignored" }, 0
print(load(function() n = n + 1 return pieces[n] end)()) --> 42
local object = {}
print(select(2, load(function() error(object) end)) == object) --> true
