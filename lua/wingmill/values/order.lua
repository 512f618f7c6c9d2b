-- Sorting arrays, and the rows of records.
local array = require "wingmill.values.array"
local check = require "wingmill.support.check"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local options = require "wingmill.support.options"
local record = require "wingmill.values.record"
local tables = require "wingmill.support.tables"

local order = {}

---@class wm.Array
local Array = core.array_methods

---@class wm.Record
local Record = record.methods

---Numbers a column's distinct values from 1, rising. A missing one has NaN.
---@param values wm.Array|string[]
---@return wm.Array
function order.ranks(values)
  if type(values) ~= "table" then
    return (core.rank(values))
  end
  local places = tables.places(tables.sorted_keys(tables.places(values)))
  return core.to_array(tables.map(values, function(each)
    return each == "" and 0 / 0 or places[each]
  end))
end

---@class wm.SortOptions
---@field descending boolean? the greatest comes first

local check_options = options.schema("wm.SortOptions", { descending = options.default(check.boolean, false) })

---A copy in rising order, with NaN last.
---@param settings wm.SortOptions?
---@return wm.Array
---@usage
---print(wm.array({ 3, -1, 4 }):sort { descending = true })
function Array:sort(settings)
  local x = check.array(self, "the value before the colon")
  return core.take(x, core.order(check_options(settings).descending and -x or x))
end

---A copy with the rows in order of some columns. Rows that tie keep their order, and missing values come last.
---@param keys string|integer|(string|integer)[] later ones break ties
---@param settings wm.SortOptions?
---@return wm.Record
---@usage
---map = wm.record { k = { 0.2, 0.1, 0.1 }, cp = { 0.5, 0.6, 0.4 } }
---print(map:sort { "k", "cp" }, map:sort("cp", { descending = true }))
function Record:sort(keys, settings)
  local rows = array.steps(1, 1, #record.check(self, "the value before the colon"))
  local by, sign = check.list_of(check.column)(keys, "the key"), check_options(settings).descending and -1 or 1
  if #by == 0 then
    errors.raise "name at least 1 column to sort by"
  end
  for i = #by, 1, -1 do
    local ranks = order.ranks(record.get(self, by[i]).values) * sign
    rows = core.take(rows, core.order(core.take(ranks, rows)))
  end
  return record.take(self, rows)
end

return order
