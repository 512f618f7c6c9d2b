-- Columns from a list of rows. A row that came from a record brings its columns' units and clocks.
local check = require "wingmill.support.check"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local stack = require "wingmill.values.stack"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"

local rows = {}

---A record's columns without their values, which a row must not keep alive.
---@type table<wm.Column[], table[]>
local descriptions = setmetatable({}, { __mode = "k" })

---Notes, on a row's own metatable, the columns that it was read from.
---@param row table
---@param columns wm.Column[]
---@return table row
function rows.remember(row, columns)
  descriptions[columns] = descriptions[columns]
    or tables.map(columns, function(each)
      return tables.merge(each, { values = false })
    end)
  local meta = getmetatable(row)
  meta.columns, meta.as_read = descriptions[columns], tables.merge(row)
  return row
end

---Whether this is a list of rows, and not one of columns.
---@param given table
---@return boolean
function rows.are(given)
  for _, item in ipairs(tables.is_list(given) and given or {}) do
    if type(item) == "table" and type((next(item))) == "string" then
      return true
    end
  end
  return false
end

---The columns of one row, without values. One whose value was changed may be in any unit.
---@param row table
---@param order_names fun(map: table): string[]
---@return table[]
local function describe(row, order_names)
  local meta, described, known = getmetatable(row), {}, {}
  for _, each in ipairs(type(meta) == "table" and meta.as_read and meta.columns or {}) do
    local now, before = row[each.name], meta.as_read[each.name]
    if now ~= nil then
      described[#described + 1] = (now == before or now ~= now) and each or { name = each.name }
      known[each.name] = true
    end
  end
  for _, name in ipairs(order_names(row)) do
    described[#described + 1] = not known[name] and { name = name } or nil
  end
  return described
end

---Whether a row can share a layer with the one before: it has the same source, names and kinds.
---@param row table
---@param before table
---@return boolean
local function continues(row, before)
  if getmetatable(row) or getmetatable(before) then
    return false
  end
  for name, x in pairs(row) do
    if type(x) ~= type(before[name]) then
      return false
    end
  end
  for name in pairs(before) do
    if row[name] == nil then
      return false
    end
  end
  return true
end

---@param list table[]
---@param first integer
---@param last integer
---@param order_names fun(map: table): string[]
---@return wm.Layer
local function layer_of(list, first, last, order_names)
  local columns = tables.map(describe(list[first], order_names), function(each)
    local values, sample = {}, list[first][each.name]
    local numeric = type(sample) == "number"
    if not (numeric or type(sample) == "string" or type(sample) == "boolean") then
      check.refuse(sample, ("%s in row %d"):format(text.quote(each.name), first), "a number, text or a boolean")
    end
    for i = first, last do
      values[#values + 1] = numeric and list[i][each.name] or tostring(list[i][each.name])
    end
    return tables.merge(each, { values = numeric and core.to_array(values) or values })
  end)
  return { source = "row " .. first, rows = last - first + 1, columns = columns }
end

---@param list table[]
---@param order_names fun(map: table): string[] checks a row's names, and orders them
---@return wm.Column[]
function rows.to_columns(list, order_names)
  local layers, first = {}, 1
  for i, row in ipairs(list) do
    if check.table(row, "row " .. i)[1] ~= nil then
      errors.raise("row %d must name its values, as in { k = 0.1, cp = 0.4 }", i)
    end
  end
  for i, row in ipairs(list) do
    if not (list[i + 1] and continues(list[i + 1], row)) then
      layers[#layers + 1], first = layer_of(list, first, i, order_names), i + 1
    end
  end
  return stack.layers(layers)
end

return rows
