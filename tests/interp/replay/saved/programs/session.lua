local order = { count = 1 }
for pass = 1, 3 do
  io.stderr:write(pass, " ", order.count, " ", tostring(note), "\n")
end
io.stderr:write "not reached\n"
