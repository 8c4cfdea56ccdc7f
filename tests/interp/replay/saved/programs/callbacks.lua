each_price(function(name, price) print(name, price) end)
print(shop.name, shop.hours[2], pcall(refuse))
os.exit(4)
