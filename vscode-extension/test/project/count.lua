local total = 1
total = total + 10
total = total * 3
local label = "total " .. total
print(label, _VERSION)
