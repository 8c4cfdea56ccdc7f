-- Moonfall: steer the moon with the arrow keys, and catch the stars.
--
--   moonstep debug --exec love examples/love
local Star = require "star"

local WIDTH, HEIGHT = 640, 480
local random = love.math.newRandomGenerator(7)

local moon = { x = WIDTH / 2, y = HEIGHT - 70, radius = 34, speed = 320 }
local stars = {}
local score, missed = 0, 0

local function touches(star)
  local dx, dy = star.x - moon.x, star.y - moon.y
  return math.sqrt(dx * dx + dy * dy) < moon.radius + star.size
end

local function catch(star)
  local points = 10 - star.size -- small stars are worth more
  score = score + points
  moon.radius = math.min(moon.radius + 0.5, 60)
end

function love.load()
  love.graphics.setBackgroundColor(0.05, 0.06, 0.16)
  love.graphics.setLineWidth(2)
  for i = 1, 24 do
    stars[i] = Star.new(random, WIDTH)
  end
end

function love.update(dt)
  dt = math.min(dt, 1 / 30) -- no leap after a stop in the debugger
  if love.keyboard.isDown("left") then
    moon.x = math.max(moon.x - moon.speed * dt, 0)
  elseif love.keyboard.isDown("right") then
    moon.x = math.min(moon.x + moon.speed * dt, WIDTH)
  end
  for i, star in ipairs(stars) do
    star:move(dt, WIDTH)
    if touches(star) then
      catch(star)
      stars[i] = Star.new(random, WIDTH)
    elseif star.y > HEIGHT then
      missed = missed + 1
      stars[i] = Star.new(random, WIDTH)
    end
  end
end

function love.draw()
  local graphics = love.graphics
  graphics.setColor(0.1, 0.13, 0.27)
  graphics.ellipse("fill", 140, HEIGHT + 30, 300, 90)
  graphics.ellipse("fill", 540, HEIGHT + 20, 240, 100)
  graphics.setColor(1, 0.87, 0.45)
  for _, star in ipairs(stars) do
    star:draw()
  end
  graphics.setColor(0.92, 0.93, 1)
  graphics.circle("fill", moon.x, moon.y, moon.radius)
  graphics.print(("Score %d    Missed %d"):format(score, missed), 12, 10)
  graphics.setColor(0.76, 0.78, 0.9)
  graphics.circle("fill", moon.x - moon.radius / 3, moon.y - moon.radius / 4, moon.radius / 5)
  graphics.circle("fill", moon.x + moon.radius / 3, moon.y + moon.radius / 3, moon.radius / 7)
end

function love.keypressed(key)
  if key == "escape" then
    love.event.quit()
  end
end
