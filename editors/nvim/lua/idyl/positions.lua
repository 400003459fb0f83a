-- Neovim counts columns in bytes, and the server in UTF-16. Neovim's own converters differ between its versions.

local M = {}

local CHARACTER = "()([^\128-\191][\128-\191]*)"

local function line_at(buffer, row)
  return vim.api.nvim_buf_get_lines(buffer, row, row + 1, false)[1]
end

local function units_of(character)
  return #character == 4 and 2 or 1
end

-- The server's position for a row and a byte column, both counted from 0. A character counts if it begins before it.
function M.to_server(buffer, row, column)
  local units = 0
  for _, character in line_at(buffer, row):sub(1, column):gmatch(CHARACTER) do
    units = units + units_of(character)
  end
  return { line = row, character = units }
end

-- The row and the byte column. The text may have become shorter since the server saw it.
function M.from_server(buffer, position)
  local line = line_at(buffer, position.line)
  if not line then
    local last = vim.api.nvim_buf_line_count(buffer) - 1
    return last, #line_at(buffer, last)
  end
  local units = 0
  for at, character in line:gmatch(CHARACTER) do
    if units >= position.character then
      return position.line, at - 1
    end
    units = units + units_of(character)
  end
  return position.line, #line
end

return M
