local ____exports = {}
local ____cart = require("cart")
local add = ____cart.add
local cart = {total = 0, count = 0}
for ____, price in ipairs({10, 20}) do
    add(nil, cart, price)
end
print(cart.total)
return ____exports

--# sourceMappingURL=data:application/json;base64,eyJ2ZXJzaW9uIjozLCJzb3VyY2VzIjpbIi4uL3NyYy9tYWluLnRzIl0sIm5hbWVzIjpbXSwibWFwcGluZ3MiOiI7QUFBQSxpQkFBMEI7QUFBakI7QUFJSCxhQUFhLENBQUUsUUFBTyxHQUFHLFFBQU87QUFFdEMsVUFBVyxnQkFBUyxDQUFDLElBQUk7SUFDdkIsU0FBSSxNQUFNOztBQUVaLE1BQU0iLCJmaWxlIjoibWFpbi5sdWEiLCJzb3VyY2VSb290IjoiIn0=
