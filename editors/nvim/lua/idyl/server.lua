-- Runs `idyl-live lsp`, and passes what it says about the music to the lights, the lenses and the status line.

local lenses = require("idyl.lenses")
local lights = require("idyl.lights")
local messages = require("idyl.messages")

local M = {}

local FLASH_MS = 250
local CLONE = vim.fn.fnamemodify(vim.fn.resolve(debug.getinfo(1, "S").source:sub(2)), ":p:h:h:h:h:h")
local client_id
local buffers = {} -- each attached buffer, by the URI that the server knows
local last_asked = {} -- the last request for the lenses of each buffer

-- The .venv is that of the clone that this plug-in is in. One beside the piece might be a stranger's.
local function executable()
  local places = { "idyl-live", CLONE .. "/.venv/bin/idyl-live", CLONE .. "/.venv/Scripts/idyl-live.exe" }
  for _, place in ipairs(vim.g.idyl_path and { vim.fn.expand(vim.g.idyl_path) } or places) do
    if vim.fn.executable(place) == 1 then
      return vim.fn.exepath(place)
    end
  end
end

local function buffer_of(uri)
  local buffer = buffers[uri]
  return buffer and vim.api.nvim_buf_is_loaded(buffer) and buffer or nil
end

local function request(buffer, method, parameters, on_reply)
  local client = client_id and vim.lsp.get_client_by_id(client_id)
  if not (client and client.initialized) then
    return false
  elseif vim.fn.has("nvim-0.11") == 1 then
    return client:request(method, parameters, on_reply, buffer)
  end
  return client.request(method, parameters, on_reply, buffer)
end

-- Replies may overtake one another, and the text may change before one comes.
function M.refresh_lenses(buffer)
  local tick, parameters = vim.b[buffer].changedtick, { textDocument = { uri = vim.uri_from_bufnr(buffer) } }
  last_asked[buffer] = parameters
  request(buffer, "textDocument/codeLens", parameters, function(_, found)
    local is_latest = last_asked[buffer] == parameters
    if is_latest and vim.api.nvim_buf_is_loaded(buffer) and tick == vim.b[buffer].changedtick then
      lenses.show(buffer, found or {})
    end
  end)
end

local function set_status(buffer, text)
  vim.b[buffer].idyl_status = text
  vim.cmd("redrawstatus!")
end

local handlers = {}

handlers["idyl/sounding"] = function(_, news)
  local buffer = buffer_of(news.uri)
  -- Until the server has seen the last keystroke, they would fall on the wrong text.
  local is_current = buffer and news.version == vim.lsp.util.buf_versions[buffer]
  for _, span in ipairs(is_current and news.spans or {}) do
    lights.show(buffer, span.range, span.call and "IdylCall" or "IdylStep", span.ms)
  end
end

handlers["idyl/status"] = function(_, news)
  local buffer = buffer_of(news.uri)
  if buffer then
    local tempo = type(news.bpm) == "number" and ("%.4g bpm"):format(news.bpm) or "playing"
    set_status(buffer, news.playing and tempo or nil)
    M.refresh_lenses(buffer)
  end
end

handlers["workspace/codeLens/refresh"] = function()
  for uri in pairs(buffers) do
    if buffer_of(uri) then
      M.refresh_lenses(buffers[uri])
    end
  end
  return vim.NIL
end

handlers["window/showMessage"] = function(_, news)
  messages.show(news.message, ({ "ErrorMsg", "WarningMsg" })[news.type])
end

local function on_attach(_, buffer)
  M.refresh_lenses(buffer)
  if type(vim.lsp.inlay_hint) == "table" then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
end

local function on_exit(status)
  client_id = nil
  for uri in pairs(buffers) do
    if buffer_of(uri) then
      lenses.clear(buffers[uri])
      set_status(buffers[uri], nil)
    end
  end
  if status ~= 0 then
    messages.show('idyl-live lsp failed. It needs pip install ".[lsp]". :edit tries again.', "ErrorMsg")
  end
end

local function start()
  local command = executable()
  if not command then
    return messages.show("idyl-live was not found. Set vim.g.idyl_path to its path.", "ErrorMsg")
  end
  local capabilities = vim.tbl_deep_extend("force", vim.lsp.protocol.make_client_capabilities(), {
    general = { positionEncodings = { "utf-16" } },
    workspace = { codeLens = { refreshSupport = true } },
  })
  local config = {
    name = "idyl",
    cmd = { command, "lsp" },
    init_options = { sounding = true },
    capabilities = capabilities,
    flags = { debounce_text_changes = 0 }, -- or the lights would fall on the text as it was before a keystroke
    handlers = handlers,
    on_attach = on_attach,
    on_exit = vim.schedule_wrap(on_exit),
  }
  return (vim.lsp.start or vim.lsp.start_client)(config)
end

function M.attach(buffer)
  client_id = client_id or start()
  if client_id then
    buffers[vim.uri_from_bufnr(buffer)] = buffer
    vim.lsp.buf_attach_client(buffer, client_id)
  end
end

function M.execute(buffer, command, arguments)
  local function on_reply(problem, reply)
    if problem then
      return messages.show(problem.message, "ErrorMsg")
    elseif reply.ok then -- the server shows the text of a failure itself
      messages.show(reply.text)
    end
    if type(reply.range) == "table" and vim.api.nvim_buf_is_loaded(buffer) then
      lights.show(buffer, reply.range, reply.ok and "IdylSent" or "IdylRefused", FLASH_MS)
    end
  end
  if not request(buffer, "workspace/executeCommand", { command = command, arguments = arguments }, on_reply) then
    messages.show("idyl-live lsp is not running. :edit starts it.", "ErrorMsg")
  end
end

return M
