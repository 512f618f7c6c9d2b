-- Reads statements, runs them, and prints their values.
local completion = require "wingmill.help.completion"
local core = require "wingmill.core"
local editor = require "wingmill.help.editor"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"

local prompt = {}

local MOST_SHOWN = 60

local GLOBALS = [[_G assert collectgarbage coroutine debug error getmetatable io ipairs load math next os package pairs
  pcall print rawequal rawget rawlen rawset require select setmetatable string table tonumber tostring type utf8
  xpcall]]

---@param problem any what was raised
---@return string
function prompt.describe_error(problem)
  local ok, message = pcall(tostring, problem)
  return ok and message or "an error that cannot be printed"
end

---The exit status that an error deserves: a shell's own for Ctrl-C, and otherwise 1.
---@param message string
---@return integer
function prompt.status_of(message)
  return message:find "interrupted!$" and 130 or 1
end

---@param item any
---@return string
local function brief(item)
  local bare = type(item) == "function" and "function" or type(item) == "table" and not getmetatable(item) and "{...}"
  return bare or type(item) == "string" and text.quote(item) or tostring(item):match "[^\n]*"
end

---A plain table shows its first level, where Lua would give its address.
---@param value any
---@return string
local function shown(value)
  if type(value) ~= "table" or getmetatable(value) then
    return tostring(value)
  end
  local items, named = tables.map(value, brief), {}
  for key, item in pairs(value) do
    if not items[key] then
      named[#named + 1] = (type(key) == "string" and key or "[" .. brief(key) .. "]") .. " = " .. brief(item)
    end
  end
  table.sort(named)
  table.move(named, 1, #named, #items + 1, items)
  local rest = #items > MOST_SHOWN and (", and %d more"):format(#items - MOST_SHOWN) or ""
  return #items == 0 and "{}" or ("{ %s%s }"):format(table.concat(items, ", ", 1, math.min(#items, MOST_SHOWN)), rest)
end

---@param ... any
local function print_values(...)
  local values, count = { ... }, select("#", ...)
  for i = 1, count do
    values[i] = shown(values[i])
  end
  local line = table.concat(values, table.concat(values):find "\n" and "\n" or "\t")
  io.stdout:write(line, count > 0 and "\n" or "")
end

---@param source string ends in a newline
---@return function? run that also prints
---@return string? problem
---@return boolean? unfinished
local function compile(source)
  -- The nil prevents a tail call, which would leave an error with no line.
  local expression, as_expression = load("return nil, " .. source, "=stdin")
  local statement, as_statement = load(source, "=stdin")
  local chunk = expression or statement
  if chunk then
    return function()
      print_values(select(expression and 2 or 1, chunk()))
    end
  end
  local first, second = tostring(as_expression), tostring(as_statement)
  local is_statement = first:find "<eof> expected" or completion.KEYWORDS[source:match "^%s*([%w_]+)"]
  return nil, is_statement and second or first, (first:find "<eof>$" or second:find "<eof>$") ~= nil
end

---@param reader wm.LineReader
---@return function|false|nil run false for what was abandoned or is wrong, and nil at the end of the input
---@return string? problem
local function read_statement(reader)
  local source, lacking = "", nil
  while true do
    local line = reader.read(source == "" and "wm> " or "  > ")
    if line == false then
      return false
    elseif not line then
      return lacking and false, lacking
    end
    source = source .. line .. "\n"
    local run, problem, unfinished = compile(source)
    if run and reader.interactive and source:find "^%s*local%s" then
      io.stderr:write 'note: a local ends with its statement here; leave out "local" to keep it\n'
    end
    if not unfinished then
      return run or false, problem
    end
    lacking = problem
  end
end

---The prompt, the editor and the library all need Lua's own globals, and `load` or `table` is a natural name for data.
---@return fun(): string? restore puts back any that became another kind of thing, and says so
local function guard_globals()
  local globals, kind, each, own = _G, type, next, {}
  for name in GLOBALS:gmatch "%S+" do
    own[name] = globals[name]
  end
  return function()
    local lost
    for name, original in each, own do
      if kind(globals[name]) ~= kind(original) then
        globals[name], lost = original, name
      end
    end
    return lost and ('"%s" is part of Lua, and has been put back; choose another name'):format(lost)
  end
end

---Runs until the input ends.
---@param title string
---@return integer status from a pipe, 1 if any statement failed
function prompt.run(title)
  local restore_globals, reader, status = guard_globals(), editor.open(), 0
  if reader.interactive then
    print(title .. ". wm.help() lists the topics; Ctrl-D leaves.\n" .. reader.advice)
  end
  while true do
    local run, problem = read_statement(reader)
    if run == nil then
      return status
    elseif run then
      local ok, raised = core.interruptible(run)
      problem = restore_globals() or not ok and prompt.describe_error(raised) or nil
    end
    io.stdout:flush()
    local interrupted = core.was_interrupted()
    if problem then
      io.stderr:write(interrupted and "\n" or "", problem, "\n")
      reader.discard()
      status = reader.interactive and 0 or prompt.status_of(problem)
    end
    if status > 1 then
      return status
    end
  end
end

return prompt
