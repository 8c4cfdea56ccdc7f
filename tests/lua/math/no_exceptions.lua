print(math.log(0), math.exp(1000))     --> -inf	inf
print(math.floor(math.huge))           --> inf
print(math.sqrt(-1) ~= math.sqrt(-1))  --> true
