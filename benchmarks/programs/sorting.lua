-- table.sort with and without a comparator, and a heap written in Lua.
local seed = 42
local function random(limit)
  seed = (seed * 1103515245 + 12345) % 2147483648
  return seed % limit
end

local function sift(heap, root, size)
  while root * 2 <= size do
    local child = root * 2
    if child < size and heap[child] < heap[child + 1] then child = child + 1 end
    if heap[root] >= heap[child] then return end
    heap[root], heap[child] = heap[child], heap[root]
    root = child
  end
end

local function heapsort(heap)
  for root = #heap // 2, 1, -1 do sift(heap, root, #heap) end
  for size = #heap, 2, -1 do
    heap[1], heap[size] = heap[size], heap[1]
    sift(heap, 1, size - 1)
  end
end

local numbers, records, heap = {}, {}, {}
for i = 1, 30000 do
  numbers[i], heap[i] = random(1000003), random(1000003)
  records[i] = { id = i, score = random(5003) }
end
table.sort(numbers)
table.sort(records, function(a, b)
  if a.score ~= b.score then return a.score > b.score end
  return a.id < b.id
end)
heapsort(heap)
print(numbers[100], records[100].id, heap[100])
