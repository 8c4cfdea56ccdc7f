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

--# sourceMappingURL=data:application/json;base64,eyJ2ZXJzaW9uIjozLCJzb3VyY2VzIjpbIi4uL3NyYy9jYXJ0LnRzIl0sIm5hbWVzIjpbXSwibWFwcGluZ3MiOiI7QUFLQSwrQkFBb0IsTUFBWTtVQUNiO1VBQUE7SUFBQTtBQUFYLHFCQUFXO0FBRVgsaUJBQU8sV0FBVyxNQUFJLFFBQVEsS0FBSTtPQUNwQyxPQUFPO0FBQ1Qsa0NBQWM7O0FBRWhCLDhCQUFjO0FBUGhCIiwiZmlsZSI6ImNhcnQubHVhIiwic291cmNlUm9vdCI6IiJ9
