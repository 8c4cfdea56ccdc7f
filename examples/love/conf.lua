function love.conf(t)
  t.window.title = "Moonfall"
  t.window.width, t.window.height = 640, 480
  t.modules.audio, t.modules.physics = false, false
end
