local name = os.tmpname()
io.open(name, "w"):close()
print(os.rename(name, name .. ".moved"))  --> true
print(select(3, os.remove(name)))         --> 2
print(os.remove(name .. ".moved"))        --> true
