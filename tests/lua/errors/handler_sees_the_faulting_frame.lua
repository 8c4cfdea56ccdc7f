local function fails() local secret = 42 return secret + nil end
print(xpcall(fails, function() return (select(2, debug.getlocal(2, 1))) end))  --> false	42
