local function count(...) return select("#", ...), ... end
print(count())  --> 0
print(count(nil, nil))  --> 2	nil	nil
print((function(first, ...) local second = ... return first, second, ... end)(1, 2, 3))  --> 1	2	2	3
