local t = {x = 1}
for _ in pairs(t) do end
print(pcall(next, t, 7)) --> false	invalid key to 'next'
