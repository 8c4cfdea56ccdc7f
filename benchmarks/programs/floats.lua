-- Bodies under gravity, and points of the Mandelbrot set.
local sqrt = math.sqrt

local bodies = {}
for i = 1, 6 do
  bodies[i] = { x = i * 1.5, y = i % 3 - 0.5, vx = 0.0, vy = 0.1 * i, mass = 1.0 + i / 4 }
end

local function advance(dt)
  for i = 1, #bodies do
    local a = bodies[i]
    for j = i + 1, #bodies do
      local b = bodies[j]
      local dx, dy = a.x - b.x, a.y - b.y
      local distance = sqrt(dx * dx + dy * dy + 0.01)
      local pull = dt / (distance * distance * distance)
      a.vx, a.vy = a.vx - dx * b.mass * pull, a.vy - dy * b.mass * pull
      b.vx, b.vy = b.vx + dx * a.mass * pull, b.vy + dy * a.mass * pull
    end
  end
  for _, body in ipairs(bodies) do
    body.x, body.y = body.x + dt * body.vx, body.y + dt * body.vy
  end
end

local function escapes(cx, cy)
  local x, y = 0.0, 0.0
  for _ = 1, 60 do
    x, y = x * x - y * y + cx, 2 * x * y + cy
    if x * x + y * y > 4 then return true end
  end
  return false
end

for _ = 1, 15000 do advance(0.001) end
local inside = 0
for row = 0, 199 do
  for column = 0, 199 do
    if not escapes(column / 80 - 2, row / 100 - 1) then inside = inside + 1 end
  end
end
print(("%.6f"):format(bodies[1].x), inside)
