-- Plays the example game with a steady clock and a key held down, and prints a digest of its 150th frame.
require "game"
function love.keyboard.isDown(key) return key == "left" end
function love.run()
  love.load()
  for _ = 1, 150 do love.update(1 / 30) end
  love.graphics.clear(love.graphics.getBackgroundColor())
  love.draw()
  love.graphics.captureScreenshot(function(image)
    local colours, count = {}, 0
    for x = 0, image:getWidth() - 1, 2 do
      for y = 10, 400, 30 do
        local red = image:getPixel(x, y)
        count, colours[red] = count + (colours[red] and 0 or 1), true
      end
    end
    print(count > 3 and "painted", love.data.encode("string", "hex", love.data.hash("sha1", image)))
  end)
  love.graphics.present()
  return function() return 0 end
end
function love.errorhandler(message) print(debug.traceback(message)) end
