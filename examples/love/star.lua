-- A star that drifts down the sky.
local Star = {}
Star.__index = Star

local GRAVITY = 30

function Star.new(random, width)
  return setmetatable({
    x = random:random(20, width - 20),
    y = -random:random(10, 400),
    dx = random:random(-40, 40),
    dy = random:random(20, 60),
    size = random:random(4, 9),
    angle = 0,
  }, Star)
end

function Star:move(dt, width)
  self.dy = self.dy + GRAVITY * dt
  self.x = self.x + self.dx * dt
  self.y = self.y + self.dy * dt
  self.angle = self.angle + self.dx * dt / 20
  if self.x < self.size or self.x > width - self.size then
    self.dx = -self.dx
  end
end

function Star:draw()
  local long, short = math.cos(self.angle) * self.size, math.sin(self.angle) * self.size
  love.graphics.line(self.x - long, self.y - short, self.x + long, self.y + short)
  love.graphics.line(self.x + short, self.y - long, self.x - short, self.y + long)
end

return Star
