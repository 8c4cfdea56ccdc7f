-- lua: 5.2+
print(load("return x", "=c", "t", { x = "inside" })()) --> inside
print(load("return _ENV", "=c", "t", nil)()) --> nil
print(load(string.dump(function() end), "=c", "t")) --> nil	attempt to load a binary chunk (mode is 't')
