local t = {}
for i = 5, 1, -1 do t[i] = i end
print(#t)  --> 5
t[5], t[4] = nil, nil
print(#t, #{ [1] = "a", "b" }, ({ [1] = "a", "b" })[1])  --> 3	1	b
