-- Building strings, and taking them apart byte by byte.
local function render(count)
  local lines = {}
  for i = 1, count do
    lines[#lines + 1] = "item " .. i .. ": " .. string.format("%5.2f|%s", i / 7, tostring(i % 3 == 0))
  end
  return table.concat(lines, "\n")
end

local function rotate(text)
  local out = {}
  for i = 1, #text do
    local byte = text:byte(i)
    if byte >= 97 and byte <= 122 then byte = (byte - 84) % 26 + 97 end
    out[i] = string.char(byte)
  end
  return table.concat(out)
end

local function longest_word(text)
  local word, longest = "", ""
  for i = 1, #text do
    local character = text:sub(i, i)
    if character == " " or character == "\n" then
      if #word > #longest then longest = word end
      word = ""
    else
      word = word .. character
    end
  end
  return longest
end

local text = render(16000)
print(#text, rotate(text):sub(-20), longest_word(text:upper()))
