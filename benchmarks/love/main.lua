-- 200 balls move, bounce and are drawn, for long enough to fill a recording. This prints the frames a second,
-- the milliseconds of the main thread's processor time for a frame, and those of the slowest frame by the clock.
local WIDTH, HEIGHT, BALLS, WARM_UP, FRAMES = 320, 240, 200, 60, 800

local Ball = {}
Ball.__index = Ball

function Ball:update(dt)
  self.dy = self.dy + 40 * dt
  self.x, self.y = self.x + self.dx * dt, self.y + self.dy * dt
  if self.x < 0 or self.x > WIDTH then self.dx = -self.dx end
  if self.y < 0 or self.y > HEIGHT then self.dy = -self.dy end
end

function Ball:draw()
  love.graphics.setColor(self.x / WIDTH, self.y / HEIGHT, 0.8)
  love.graphics.circle("fill", self.x, self.y, self.radius)
end

local balls, frame = {}, 0
local began, busy, slowest

local function busy_seconds()
  local file = assert(io.open "/proc/thread-self/schedstat")
  local nanoseconds = file:read "*n"
  file:close()
  return nanoseconds / 1e9
end

function love.load()
  local random = love.math.random
  for i = 1, BALLS do
    local ball = { x = random(WIDTH), y = random(HEIGHT), dx = random(-60, 60), dy = 0, radius = random(2, 4) }
    balls[i] = setmetatable(ball, Ball)
  end
end

function love.update(dt)
  frame = frame + 1
  if frame == WARM_UP then
    began, busy, slowest = love.timer.getTime(), busy_seconds(), 0
  elseif frame == WARM_UP + FRAMES then
    print(FRAMES / (love.timer.getTime() - began), (busy_seconds() - busy) / FRAMES * 1000, slowest * 1000)
    love.event.quit()
  elseif frame > WARM_UP then
    slowest = math.max(slowest, dt)
  end
  for _, ball in ipairs(balls) do
    ball:update(1 / 60)
  end
  if frame < 0 then
    print "never" --@idle
  end
end

function love.draw()
  for _, ball in ipairs(balls) do
    ball:draw()
  end
end
