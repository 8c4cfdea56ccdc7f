local ____exports = {}
function ____exports.add(self, cart, price)
    local ____cart_0, ____count_1 = cart, "count"
    local ____cart_count_2 = ____cart_0[____count_1]
    ____cart_0[____count_1] = ____cart_count_2 + 1
    local position = ____cart_count_2
    local cost = position > 0 and price - 1 or price
    if cost > 15 then
        cart.total = cart.total + 1
    end
    cart.total = cart.total + cost
end
return ____exports
