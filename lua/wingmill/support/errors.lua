-- Raises errors at the user's line, however deep in the library they arise.
local context = require "wingmill.support.context"
local core = require "wingmill.core"

local errors = {}

local LIBRARY = debug.getinfo(1, "S").source:gsub("support[/\\]errors%.lua$", "")

---@return string
local function users_line()
  for level = 2, math.huge do
    local frame = debug.getinfo(level, "Sl")
    if not frame then
      break
    elseif frame.currentline > 0 and frame.source:sub(1, #LIBRARY) ~= LIBRARY then
      return ("%s:%d: "):format(frame.short_src, frame.currentline)
    end
  end
  return ""
end

---@param message string
---@return string
local function locate(message)
  local name = context.current().name
  return users_line() .. (name and name .. ": " or "") .. context.labelled(message, true)
end

core.set_raiser(locate)

---@param format string a literal; the user's text goes in the arguments
---@param ... any
function errors.raise(format, ...)
  error(locate(format:format(...)), 0)
end

---A message without the script's line, which says nothing where the message is kept.
---@param message any
---@return string
function errors.unlocated(message)
  local line = users_line()
  message = tostring(message)
  return message:sub(1, #line) == line and message:sub(#line + 1) or message
end

---As pcall, for finding damage in a file. A lack of memory and Ctrl-C say nothing of the file, and are passed on.
---@param work function
---@param ... any
---@return boolean ok
---@return any ... two results, or the error
function errors.try(work, ...)
  local ok, first, second = pcall(work, ...)
  if not ok and type(first) == "string" and (first:find "not enough memory[%w ]*$" or first:find "interrupted!$") then
    error(first, 0)
  end
  return ok, first, second
end

return errors
