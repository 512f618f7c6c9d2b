-- A sweep's points and outcomes as a record.
local core = require "wingmill.core"
local outcome = require "wingmill.sweep.outcome"
local record = require "wingmill.values.record"
local tables = require "wingmill.support.tables"
local units = require "wingmill.values.units"

local rows = {}

local UNITS = { frequency = "Hz", swept_height = "m", heave_amplitude = "m", thrust = "N" }

---Numbers, with NaN for what is missing, unless any value is not a number.
---@param values table<integer, any>
---@param count integer
---@return wm.Array|string[]
local function column_of(values, count)
  local numeric = true
  for _, x in pairs(values) do
    numeric = numeric and type(x) == "number"
  end
  for i = 1, count do
    local x = values[i]
    if numeric then
      values[i] = x or 0 / 0
    else
      values[i] = type(x) == "number" and core.format_numbers({ x })[1] or x == nil and "" or tostring(x)
    end
  end
  return numeric and core.to_array(values) or values
end

---@param a string
---@param b string
---@return boolean
local function comes_before(a, b)
  local first, second = outcome.ORDER[a] or math.huge, outcome.ORDER[b] or math.huge
  return first < second or first == second and a < b
end

---@param the_points wm.Points
---@param outcomes wm.Outcome[]
---@return wm.Record
function rows.of(the_points, outcomes)
  local parameters, figures, failures, doubts, columns = {}, {}, {}, {}, {}
  for i, found in ipairs(outcomes) do
    for into, source in pairs { [parameters] = the_points.at(i), [figures] = found.values } do
      for name, x in pairs(source) do
        into[name] = into[name] or {}
        into[name][i] = x
      end
    end
    failures[i], doubts[i] = found.error or "", found.warnings and table.concat(found.warnings, "; ")
  end
  for i, name in ipairs(the_points.names) do
    columns[i] = { name = name, values = column_of(parameters[name], #outcomes), swept = true }
  end
  local names = tables.sorted_keys(figures)
  table.sort(names, comes_before)
  for _, name in ipairs(names) do
    local base = name:match "^(.*)_uncertainty$" or name
    local unit = outcome.ORDER[base] and figures.efficiency and (UNITS[base] or units.of[base]) or nil
    columns[#columns + 1] = { name = name, values = column_of(figures[name], #outcomes), unit = unit }
  end
  columns[#columns + 1] = next(doubts) and { name = "warnings", values = column_of(doubts, #outcomes) }
  columns[#columns + 1] = { name = "error", values = failures }
  return record.build(columns)
end

return rows
