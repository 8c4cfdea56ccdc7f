local lines = {}
local function sleep(milliseconds)
  local thread = coroutine.running()
  vim.defer_fn(function() assert(coroutine.resume(thread)) end, milliseconds)
  coroutine.yield()
end
coroutine.wrap(function()
  for word in vim.gsplit("new half full", " ") do
    sleep(1)
    lines[#lines + 1] = vim.fn.toupper(word)
  end
end)()
assert(vim.wait(30000, function() return #lines == 3 end, 1))
vim.api.nvim_buf_set_lines(0, 0, -1, true, lines)
vim.cmd "sort"
io.write(vim.inspect(vim.api.nvim_buf_get_lines(0, 0, -1, true)), "\n")
io.write(select(2, pcall(vim.api.nvim_buf_get_lines, 99, 0, 1, true)), "\n")
io.write(vim.json.encode(vim.mpack.decode(vim.mpack.encode { 1, "two" })), "\n")
