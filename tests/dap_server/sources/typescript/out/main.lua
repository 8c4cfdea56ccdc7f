local ____exports = {}
local ____cart = require("cart")
local add = ____cart.add
local cart = {total = 0, count = 0}
for ____, price in ipairs({10, 20}) do
    add(nil, cart, price)
end
print(cart.total)
return ____exports
