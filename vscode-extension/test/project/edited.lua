for pass = 1, 3 do
  local doubled = pass * 2
  print(doubled)
end
