local sum = 0
for i = 1, 100 do
  sum = sum + i
  if i == 50 then print(sum) pcall(error) end
end
while sum > 5000 do
  sum = sum - 1
end
