-- What may follow the text typed so far. It reads tables raw and calls no metamethod, so no user's code runs.
local core = require "wingmill.core"
local record = require "wingmill.values.record"
local tables = require "wingmill.support.tables"
local values = require "wingmill.support.value"

local completion = {}

---@type table<string, boolean>
completion.KEYWORDS = {}
for word in
  ([[and break do else elseif end false for function goto if in local nil not or repeat return then true until
  while]]):gmatch "%a+"
do
  completion.KEYWORDS[word] = true
end

local MOST_ANCESTORS = 16

---@param value any
---@param key string
---@return any
local function metafield(value, key)
  return rawget(debug.getmetatable(value) or {}, key)
end

---The tables in which a value's members are found, nearest first.
---@param value any
---@return table[]
local function holders(value)
  local class = metafield(value, "__name")
  if class == "wm.Array" then
    return { core.array_methods }
  elseif class == "wm.Record" then
    local columns = {}
    for _, each in ipairs(record.columns(value)) do
      columns[each.name] = each.values
    end
    return { columns, record.methods }
  elseif values.classes[class] then
    return { values.classes[class].state(value), values.classes[class].methods }
  end
  local found = { type(value) == "table" and value or {} }
  while type(metafield(value, "__index")) == "table" and #found < MOST_ANCESTORS do
    value = metafield(value, "__index")
    found[#found + 1] = value
  end
  return found
end

---@param value any
---@param key string|integer
---@return any
local function member(value, key)
  for _, holder in ipairs(holders(value)) do
    if rawget(holder, key) ~= nil then
      return rawget(holder, key)
    end
  end
  return nil
end

---The value of the path, such as `a.b[2]["c"]`, with which some text ends; nil if a call is part of it.
---@param source string
---@param globals table
---@return any
local function resolve(source, globals)
  local before, key = source:match "^(.*)%[(%d+)%]$"
  if before then
    return member(resolve(before, globals), math.tointeger(tonumber(key)) or 0)
  end
  before, key = source:match "^(.*)%[[\"']([^\"']*)[\"']%]$"
  if before then
    return member(resolve(before, globals), key)
  end
  before, key = source:match "^(.-)([%a_][%w_]*)$"
  if not before or before:find ":$" then
    return nil
  elseif before:find "[^.]%.$" then
    return member(resolve(before:sub(1, -2), globals), key)
  end
  return member(globals, key)
end

---@param tables_of table[]
---@param wanted fun(name: string, item: any): any
---@return string[]
local function names_in(tables_of, wanted)
  local names = {}
  for _, holder in ipairs(tables_of) do
    for name, item in next, holder do
      if type(name) == "string" and wanted(name, item) then
        names[name] = true
      end
    end
  end
  return tables.sorted_keys(names)
end

---Where the string that the text leaves open begins.
---@param line string
---@return integer?
local function open_quote(line)
  local opened, plain = nil, line:gsub("\\.", "  ")
  for at, quote in plain:gmatch "()([\"'])" do
    if not opened then
      opened = math.tointeger(at)
    elseif quote == plain:sub(opened, opened) then
      opened = nil
    end
  end
  return opened
end

---@param line string
---@param globals table
---@return string[] names that could stand at the end of the line
---@return string begun what is there so far
local function candidates(line, globals)
  local quote = open_quote(line)
  if quote then
    local before = line:sub(1, quote - 1)
    local owner = resolve(before:match "^(.*)%[%s*$" or before:match "^(.*):[%w_]+%s*[({]?[^()]*$" or "", globals)
    local is_record = metafield(owner, "__name") == "wm.Record"
    return is_record and record.methods.names(owner) or {}, line:sub(quote + 1)
  end
  local before, begun = line:match "^(.-)([%w_]*)$"
  local path, separator = before:match "^(.*[^.])([.:])$"
  local owner = path and resolve(path, globals)
  local sources = path and holders(owner) or { completion.KEYWORDS, table.unpack(holders(globals)) }
  -- A record's methods follow a colon, and its columns a dot.
  local class = metafield(owner, "__name")
  local has_methods = type(class) == "string" and class:find "^wm%."
  return names_in(sources, function(name, item)
    local callable = type(item) == "function"
    return name:find "^[%a_][%w_]*$"
      and (separator == ":" and callable or separator ~= ":" and not (has_methods and callable))
  end),
    begun
end

---The ways to finish a line, each given from where the editor takes the last word to begin.
---@param line string as far as the cursor
---@param from integer
---@param globals table
---@return string[]
function completion.words(line, from, globals)
  local names, begun = candidates(line, globals)
  local words = {}
  for _, name in ipairs(names) do
    words[#words + 1] = name:sub(1, #begun) == begun and (line .. name:sub(#begun + 1)):sub(from) or nil
  end
  return words
end

return completion
