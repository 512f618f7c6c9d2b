-- The methods that pick rows out of a record.
local check = require "wingmill.support.check"
local column = require "wingmill.values.column"
local errors = require "wingmill.support.errors"
local options = require "wingmill.support.options"
local record = require "wingmill.values.record"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"

local query = {}

---@class wm.Record
local Record = record.methods

---A value that was typed equals one that a grid computed.
---@param x number|string
---@param wanted any
---@return boolean
local function matches(x, wanted)
  return x == wanted or type(x) == "number" and math.abs(x - wanted) < 1e-12 * math.abs(wanted)
end

---The rows that a function accepts, or that have some values.
---@usage
---map = wm.record { k = { 0.1, 0.1, 0.2 }, cp = { 0.4, 0.6, 0.5 } }
---print(map:filter { k = 0.1 }, map:filter(function(row) return row.cp > 0.45 end))
---@param wanted (fun(row: table): any)|table<string, number|string|boolean>
---@return wm.Record
function Record:filter(wanted)
  if check.class_of(wanted) == "wm.Array" then
    errors.raise "to select rows with a mask, write r[mask]"
  end
  local tests, kept = {}, {}
  for name, x in pairs(type(wanted) == "function" and {} or check.table(wanted, "the filter")) do
    local found = record.get(self, name)
    x = column.is_text(found) and check.text(type(x) == "boolean" and tostring(x) or x, found.name)
      or check.any_number(x, found.name)
    tests[#tests + 1] = { found.values, x }
  end
  for i = 1, #record.check(self, "the value before the colon") do
    local passes = type(wanted) ~= "function" or wanted(Record.row(self, i))
    for _, test in ipairs(tests) do
      passes = passes and matches(test[1][i], test[2])
    end
    kept[#kept + 1] = passes and i or nil
  end
  return record.take(self, kept)
end

---A record for each value, or combination of values, of some columns, in the order in which they first come.
---@usage
---map = wm.record { k = { 0.1, 0.1, 0.2 }, cp = { 0.4, 0.6, 0.5 } }
---for _, part in ipairs(map:group "k") do print(part.k[1], part.cp:max()) end
---@param keys string|integer|(string|integer)[]
---@return wm.Record[]
function Record:group(keys)
  local columns, groups, places = record.columns(Record.select(self, keys)), {}, {}
  for i = 1, #self do
    local key = table.concat(
      tables.map(columns, function(each)
        return ("%q"):format(column.is_text(each) and each.values[i] or each.values[i] + 0)
      end),
      " "
    )
    places[key] = places[key] or #groups + 1
    groups[places[key]] = groups[places[key]] or {}
    table.insert(groups[places[key]], i)
  end
  return tables.map(groups, function(indices)
    return record.take(self, indices)
  end)
end

---The column by which rows are ranked.
---@param self wm.Record
---@param key (string|integer)?
---@return wm.Column
function query.figure(self, key)
  local figures = tables.filter(record.columns(self), function(each)
    return not (each.swept or column.is_text(each))
  end)
  key = key or #figures == 1 and figures[1].name or record.find(figures, "efficiency") and "efficiency"
  return record.get(
    self,
    key or errors.raise("name the column to rank by; the figures are %s", text.list(tables.pluck(figures, "name")))
  )
end

---@class wm.BestOptions
---@field minimise boolean? the least is best
local check_best = options.schema("wm.BestOptions", { minimise = options.default(check.boolean, false) })

---The row in which a column is greatest. NaN is passed over.
---@usage
---print(wm.record({ k = { 0.1, 0.2 }, cp = { 0.4, 0.5 } }):best("cp").k)
---@param key (string|integer)? by default the efficiency, or else the only figure
---@param settings wm.BestOptions?
---@return table<string, number|string> row
---@return integer index
function Record:best(key, settings)
  local found, sign, best = query.figure(self, key), check_best(settings).minimise and -1 or 1, nil
  local x = column.numbers(found)
  for i = 1, #x do
    best = x[i] == x[i] and not (best and sign * x[i] <= sign * x[best]) and i or best
  end
  return Record.row(self, best or errors.raise("no row has a value of %s", text.quote(found.name))), best
end

query.best = Record.best

return query
