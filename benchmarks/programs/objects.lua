-- Method calls through two levels of classes, and many small objects.
local Shape = {}
Shape.__index = Shape

function Shape.new(class, x, y)
  return setmetatable({ x = x, y = y, moves = 0 }, class)
end

function Shape:move(dx, dy)
  self.x, self.y = self.x + dx, self.y + dy
  self.moves = self.moves + 1
  return self
end

function Shape:weight()
  return self:area() + self.x - self.y
end

local Square = setmetatable({}, Shape)
Square.__index = Square

function Square.new(x, y, side)
  local square = Shape.new(Square, x, y)
  square.side = side
  return square
end

function Square:area()
  return self.side * self.side
end

local total = 0
for i = 1, 60000 do
  local square = Square.new(i % 100, i % 37, i % 9)
  for step = 1, 5 do
    total = total + square:move(step, 1):weight()
  end
end
print(total)
