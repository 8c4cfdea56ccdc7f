local function down(n) if n == 0 then return "bottom" end return down(n - 1) end
local callable = setmetatable({}, { __call = function(self, n) if n == 0 then return "too" end return self(n - 1) end })
print(down(200000), callable(20000))  --> bottom	too
