-- A balance's calibration: the matrix from its gauges to its loads.
local check = require "wingmill.support.check"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local options = require "wingmill.support.options"
local show = require "wingmill.support.show"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"
local units = require "wingmill.values.units"
local value = require "wingmill.support.value"

local calibration = {}

---@param given any
---@param name string
---@return number[][]
local function check_matrix(given, name)
  local rows = check.list_of(check.finite_array)(given, name)
  return tables.map(#rows > 0 and rows or { {} }, function(row, i)
    if #row ~= #rows or #row == 0 or #row > 12 then
      errors.raise(
        "%s must be square, up to 12 by 12, but it has %d rows and row %d has %d values",
        name,
        #rows,
        i,
        #row
      )
    end
    return row:to_list()
  end)
end

---@class wm.CalibrationOptions
---@field matrix number[][] a row for each load and a column for each gauge
---@field names string[]? of the loads
---@field units string[]? of the loads; N and N m by default. Others are converted
local check_calibration = options.schema("wm.CalibrationOptions", {
  matrix = options.required(check_matrix),
  names = check.list_of(check.text),
  units = check.list_of(check.text),
})

---loads = matrix * (gauges - zeros), in SI.
---@class wm.Calibration: wm.CalibrationOptions, wm.Value

local Calibration = value.class("wm.Calibration", function(given)
  local fields = check_calibration(given)
  for _, key in ipairs(tables.present({ "names", "units" }, fields)) do
    if #fields[key] ~= #fields.matrix then
      errors.raise("the matrix has %d rows, but `%s` holds %d", #fields.matrix, key, #fields[key])
    end
  end
  for i, label in ipairs(fields.units or {}) do
    local unit = units.parse(label) or errors.raise("the calibration's unit %s is unknown", text.quote(label))
    fields.matrix[i], fields.units[i] =
      (core.to_array(fields.matrix[i]) * unit.multiplier / unit.divisor):to_list(), unit.si
  end
  return fields, fields
end, function(self)
  local rows = tables.map(self.matrix, function(row, i)
    local cells = tables.map(row, function(entry)
      return show.number(entry)
    end)
    table.insert(cells, 1, text.printable(self.names and self.names[i] or ""))
    cells[#cells + 1] = self.units and self.units[i]
    return cells
  end)
  return ("calibration of %s\n%s"):format(text.count(#rows, "gauge"), show.grid(rows, true))
end)

---Describes a balance's calibration.
---@param settings wm.CalibrationOptions|number[][] or just the matrix
---@return wm.Calibration
---@usage
---print(wm.calibration { matrix = { { 20, 0.4 }, { -0.1, 2 } }, names = { "lift", "moment" } })
function calibration.new(settings)
  return Calibration.new(tables.is_list(settings) and { matrix = settings } or settings)
end

---@param given any
---@param name string
---@return wm.Calibration
function calibration.check(given, name)
  return tables.is_list(given) and calibration.new(given) or Calibration.check(given, name)
end

return calibration
