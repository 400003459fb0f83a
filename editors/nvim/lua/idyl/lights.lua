-- Lights parts of the text for a moment: the steps that sound, and the code that was sent.

local positions = require("idyl.positions")

local M = {}

local namespace = vim.api.nvim_create_namespace("idyl.lights")
-- Above syntax, semantic tokens and diagnostics. A step shows through the flash of its block.
local PRIORITIES = { IdylSent = 200, IdylRefused = 200, IdylCall = 201, IdylStep = 202 }

local function define_colours()
  local function by_background(on_dark, on_light)
    return vim.o.background == "dark" and on_dark or on_light
  end
  for group, colours in pairs({
    IdylStep = "guibg=#ffd54a guifg=#000000 ctermbg=220 ctermfg=16",
    IdylCall = by_background("guibg=#453d22 ctermbg=238", "guibg=#f7e7b0 ctermbg=230"),
    IdylSent = by_background("guibg=#24522f ctermbg=22", "guibg=#b8e6c1 ctermbg=157"),
    IdylRefused = by_background("guibg=#66282a ctermbg=52", "guibg=#f5c2c2 ctermbg=217"),
  }) do
    -- The link is a default, so the user's own colours win, and ours can still follow the background.
    vim.cmd(("highlight %sDefault %s"):format(group, colours))
    vim.cmd(("highlight default link %s %sDefault"):format(group, group))
  end
end

define_colours()
local events = vim.api.nvim_create_augroup("idyl.lights", {})
vim.api.nvim_create_autocmd("ColorScheme", { group = events, callback = define_colours })
vim.api.nvim_create_autocmd("OptionSet", { group = events, pattern = "background", callback = define_colours })

function M.show(buffer, range, group, ms)
  local row, column = positions.from_server(buffer, range.start)
  local end_row, end_column = positions.from_server(buffer, range["end"])
  local options = { end_row = end_row, end_col = end_column, hl_group = group, priority = PRIORITIES[group] }
  local mark = vim.api.nvim_buf_set_extmark(buffer, namespace, row, column, options)
  vim.defer_fn(function()
    if vim.api.nvim_buf_is_loaded(buffer) then
      vim.api.nvim_buf_del_extmark(buffer, namespace, mark)
    end
  end, math.ceil(ms))
end

return M
