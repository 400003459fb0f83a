-- Runs each line of standard input as Lua, and answers with a line of JSON.
local pending = ""
vim.fn.stdioopen({
  on_stdin = function(channel, pieces)
    pending = pending .. pieces[1]
    for index = 2, #pieces do
      local line = pending
      pending = pieces[index]
      local ok, value = pcall(function()
        return assert(loadstring(vim.fn.json_decode(line)))()
      end)
      vim.fn.chansend(channel, vim.fn.json_encode({ ok, value == nil and vim.NIL or value }) .. "\n")
    end
    if #pieces == 1 and pieces[1] == "" then
      vim.cmd("qall!")
    end
  end,
})

-- Each mark of the plug-in, as its row, its text and its highlight.
function Marks(name)
  local namespace = vim.api.nvim_create_namespace("idyl." .. name)
  return vim.tbl_map(function(mark)
    local _, row, column, more = unpack(mark)
    if more.virt_text then
      return { row, unpack(more.virt_text[1]) }
    end
    -- Typing over a light can leave its end before its start.
    local has_text, lines = pcall(vim.api.nvim_buf_get_text, 0, row, column, more.end_row, more.end_col, {})
    return { row, has_text and table.concat(lines, "\n") or "", more.hl_group }
  end, vim.api.nvim_buf_get_extmarks(0, namespace, 0, -1, { details = true }))
end

-- A light may go out before a busy machine asks for it, so each is noted as it is made.
Lit = {}
local set_mark = vim.api.nvim_buf_set_extmark
vim.api.nvim_buf_set_extmark = function(...)
  local mark = set_mark(...)
  for _, light in ipairs(Marks("lights")) do
    Lit[table.concat(light, " ")] = true
  end
  return mark
end
