-- Shows a message on one line. A longer one would make Neovim wait for Enter, and the lights would stand still.

local M = {}

function M.show(text, highlight)
  local line = vim.trim((text:gsub("%s+", " ")))
  local room = vim.v.echospace
  if vim.fn.strdisplaywidth(line) > room then
    line = vim.fn.strcharpart(line, 0, room)
    while line ~= "" and vim.fn.strdisplaywidth(line) >= room do
      line = vim.fn.strcharpart(line, 0, vim.fn.strchars(line) - 1)
    end
    line = line .. "…"
  end
  vim.cmd("redraw")
  vim.api.nvim_echo({ { line, highlight } }, true, {})
end

return M
