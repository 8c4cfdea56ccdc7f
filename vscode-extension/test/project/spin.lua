balance = 4711
print("spinning")
while true do end
