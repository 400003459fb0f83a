-- The commands and keys of an Idƴl buffer.

local lenses = require("idyl.lenses")
local messages = require("idyl.messages")
local positions = require("idyl.positions")
local server = require("idyl.server")

local M = {}

local END_OF_LINE = 2 ^ 31 - 1

local function execute(command, ...)
  local buffer = vim.api.nvim_get_current_buf()
  server.execute(buffer, command, { vim.uri_from_bufnr(buffer), ... })
end

local function cursor()
  local row, column = unpack(vim.api.nvim_win_get_cursor(0))
  return positions.to_server(0, row - 1, column)
end

-- Lines are counted from 1. The columns are those of the first byte, and of the byte after the last.
local function send_range(first, column, last, end_column)
  local start = positions.to_server(0, first - 1, column)
  execute("idyl.sendBlock", start, { start = start, ["end"] = positions.to_server(0, last - 1, end_column) })
end

function M.send()
  execute("idyl.sendBlock", cursor())
end

function M.send_selection()
  local by_character = vim.fn.mode() == "v"
  vim.cmd("normal! \27") -- leaving Visual mode sets the marks
  local from, to = vim.api.nvim_buf_get_mark(0, "<"), vim.api.nvim_buf_get_mark(0, ">")
  local past = to[2] + (vim.o.selection == "exclusive" and 0 or 1)
  send_range(from[1], by_character and from[2] or 0, to[1], by_character and past or END_OF_LINE)
end

function M.undo()
  execute("idyl.undo")
end

function M.panic()
  execute("idyl.panic")
end

function M.unmute()
  execute("idyl.unmute")
end

function M.choose_lens()
  local buffer = vim.api.nvim_get_current_buf()
  local commands = lenses.above(buffer, cursor().line)
  if #commands == 0 then
    return messages.show("There is no process here that is being played.", "WarningMsg")
  end
  local function title(command)
    return vim.trim(command.title .. " " .. (command.arguments and command.arguments[2] or ""))
  end
  vim.ui.select(commands, { prompt = "Process:", format_item = title }, function(command)
    if command then
      server.execute(buffer, command.command, command.arguments)
    end
  end)
end

local function add_commands(buffer)
  local function add(name, action, options)
    vim.api.nvim_buf_create_user_command(buffer, name, action, options or {})
  end
  add("IdylSend", function(call)
    if call.range == 0 then
      return M.send()
    end
    send_range(call.line1, 0, call.line2, END_OF_LINE)
  end, { range = true })
  add("IdylUndo", M.undo)
  add("IdylPanic", M.panic)
  add("IdylLens", M.choose_lens)
  for _, verb in ipairs({ "Start", "Stop", "Mute", "Unmute", "Solo" }) do
    add("Idyl" .. verb, function(call)
      execute("idyl." .. verb:lower(), unpack(call.args ~= "" and { call.args } or {}))
    end, { nargs = "?" })
  end
end

local function add_keys(buffer)
  for _, key in ipairs({
    { "n", "<LocalLeader>e", M.send, "Send the block at the cursor" },
    { "x", "<LocalLeader>e", M.send_selection, "Send the selection" },
    { { "n", "i" }, "<C-CR>", M.send, "Send the block at the cursor" },
    { "x", "<C-CR>", M.send_selection, "Send the selection" },
    { "n", "<LocalLeader>z", M.undo, "Undo the last change to the music" },
    { "n", "<LocalLeader>.", M.panic, "Panic: silence everything" },
    { "n", "<LocalLeader>u", M.unmute, "Unmute all processes" },
    { "n", "<LocalLeader>l", M.choose_lens, "Start, stop, mute or solo this process" },
    { "n", "K", vim.lsp.buf.hover, "Explain the name at the cursor" },
  }) do
    vim.keymap.set(key[1], key[2], key[3], { buffer = buffer, desc = key[4] })
  end
end

function M.attach(buffer)
  -- A preview or a hover window has no file to play.
  if vim.bo[buffer].buftype ~= "" or vim.api.nvim_buf_get_name(buffer) == "" then
    return
  end
  add_commands(buffer)
  if vim.g.idyl_keys ~= false and vim.g.idyl_keys ~= 0 then
    add_keys(buffer)
  end
  vim.bo[buffer].omnifunc = "v:lua.vim.lsp.omnifunc"
  vim.bo[buffer].tagfunc = "v:lua.vim.lsp.tagfunc"
  vim.api.nvim_create_autocmd({ "TextChanged", "InsertLeave" }, {
    group = vim.api.nvim_create_augroup("idyl." .. buffer, {}),
    buffer = buffer,
    callback = function()
      server.refresh_lenses(buffer)
    end,
  })
  server.attach(buffer)
end

return M
