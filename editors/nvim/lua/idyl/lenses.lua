-- Shows the code lenses of each process at the end of its first line.
-- Neovim's own do not hear of a change in the music, and in 0.7 they stay after the music has ended.

local M = {}

local namespace = vim.api.nvim_create_namespace("idyl.lenses")
local commands = {} -- for each buffer, the commands of each mark

function M.clear(buffer)
  commands[buffer] = {}
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
end

function M.show(buffer, lenses)
  M.clear(buffer)
  local rows = {}
  for _, lens in ipairs(lenses) do
    local row = lens.range.start.line
    rows[row] = rows[row] or {}
    table.insert(rows[row], lens.command)
  end
  for row, found in pairs(rows) do
    local titles = vim.tbl_map(function(command)
      return command.title
    end, found)
    local options = { virt_text = { { " " .. table.concat(titles, " | "), "IdylLens" } }, hl_mode = "combine" }
    commands[buffer][vim.api.nvim_buf_set_extmark(buffer, namespace, row, 0, options)] = found
  end
  vim.cmd("highlight default link IdylLens Comment")
end

-- The commands of the nearest lenses at or above the row, so that they work from inside a process.
function M.above(buffer, row)
  local marks = vim.api.nvim_buf_get_extmarks(buffer, namespace, 0, { row, -1 }, {})
  return #marks > 0 and commands[buffer][marks[#marks][1]] or {}
end

return M
