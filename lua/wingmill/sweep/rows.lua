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

---@param name string
---@return string
local function figure_in(name)
  return name:match "^measured_(.*)$" or name
end

---@param a string
---@param b string
---@return boolean
local function comes_before(a, b)
  local first, second = outcome.ORDER[figure_in(a)] or math.huge, outcome.ORDER[figure_in(b)] or math.huge
  return first < second or first == second and a < b
end

---@param maps table[] one for each row
---@return table<string, wm.Array|string[]>
local function gather(maps)
  local found = {}
  for i, map in ipairs(maps) do
    for name, x in pairs(map) do
      found[name] = found[name] or {}
      found[name][i] = x
    end
  end
  for name, values in pairs(found) do
    found[name] = column_of(values, #maps)
  end
  return found
end

---Puts the figures, the warnings and the errors after some columns.
---@param columns wm.Column[] added to
---@param outcomes wm.Outcome[]
---@param always table<string, any>? figures that have a column though no point gave them
---@return wm.Record
function rows.after(columns, outcomes, always)
  local failures, doubts = {}, {}
  local figures = gather(tables.map(outcomes, function(found, i)
    failures[i], doubts[i] = found.error or "", found.warnings and table.concat(found.warnings, "; ")
    return found.values or {}
  end))
  for name in pairs(always or {}) do
    figures[name] = figures[name] or column_of({}, #outcomes)
  end
  local names, of_results = tables.sorted_keys(figures), figures.efficiency or figures.measured_efficiency
  table.sort(names, comes_before)
  for _, name in ipairs(names) do
    local base = figure_in(name:match "^(.*)_uncertainty$" or name)
    local unit = outcome.ORDER[base] and of_results and (UNITS[base] or units.of[base]) or nil
    columns[#columns + 1] = { name = name, values = figures[name], unit = unit }
  end
  columns[#columns + 1] = next(doubts) and { name = "warnings", values = column_of(doubts, #outcomes) }
  columns[#columns + 1] = { name = "error", values = failures }
  return record.build(columns)
end

---@param the_points wm.Points
---@param outcomes wm.Outcome[]
---@return wm.Record
function rows.of(the_points, outcomes)
  local parameters = {}
  for i = 1, #outcomes do
    for name, x in pairs(the_points.at(i)) do
      parameters[name] = parameters[name] or {}
      parameters[name][i] = x
    end
  end
  return rows.after(
    tables.map(the_points.names, function(name)
      return { name = name, values = column_of(parameters[name], #outcomes), swept = true }
    end),
    outcomes
  )
end

return rows
