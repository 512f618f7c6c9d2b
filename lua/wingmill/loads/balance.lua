-- From a balance's gauges to loads in the stream's axes.
local check = require "wingmill.support.check"
local column = require "wingmill.values.column"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local options = require "wingmill.support.options"
local record = require "wingmill.values.record"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"

local balance = {}

---A list of numbers, or a recording with no load.
---@param given any
---@param name string
---@return wm.Array|wm.Record
function balance.check_zero(given, name)
  return check.class_of(given) == "wm.Record" and given or check.finite_array(given, name)
end

---What a column reads in a recording with no load.
---@param rest wm.Record
---@param key string|integer
---@return number
function balance.zero_of(rest, key)
  local x = check.finite_array(column.numbers(record.get(rest, key)), "the zero recording")
  return check.number(x:mean(), "the zero recording's mean")
end

---@class wm.CalibrateOptions
---@field calibration wm.Calibration|number[][] or just its matrix
---@field gauges (string|integer)[] the columns that the matrix multiplies, in its order
---@field zero wm.Numbers|wm.Record? what each gauge reads with no load, or a recording of that
local check_calibrate = options.schema("wm.CalibrateOptions", {
  calibration = options.required(require("wingmill.rig.calibration").check),
  gauges = options.required(check.list_of(check.column)),
  zero = balance.check_zero,
})

---The columns with each gauge replaced by the load of the same rank. The others are not copied.
---@param columns wm.Column[]
---@param settings wm.CalibrateOptions
---@return wm.Column[]
function balance.calibrated(columns, settings)
  local calibration, zero = settings.calibration, settings.zero
  local size, places, gauges, zeros = #calibration.matrix, {}, {}, {}
  if #settings.gauges ~= size then
    errors.raise("the calibration is %d by %d, but there are %s", size, size, text.count(#settings.gauges, "gauge"))
  elseif check.class_of(zero) == "wm.Array" and #zero ~= size then
    errors.raise("there are %d gauges, but `zero` holds %d values", size, #zero)
  end
  for i, key in ipairs(settings.gauges) do
    places[i] = record.locate(columns, key)
    gauges[i] = column.numbers(columns[places[i]])
    zeros[i] = check.class_of(zero) == "wm.Record" and balance.zero_of(zero, key) or zero and zero[i] or 0
    if tables.places(places)[places[i]] ~= i then
      errors.raise("column %s is named twice as a gauge", check.describe(key))
    end
  end
  local calibrated = tables.merge(columns)
  for i, place in ipairs(places) do
    calibrated[place] = {
      name = calibration.names and calibration.names[i] or columns[place].name,
      heading = columns[place].name,
      values = core.calibrate(gauges, calibration.matrix[i], zeros),
      unit = calibration.units and calibration.units[i],
    }
  end
  return calibrated
end

---Subtracts the zeros and applies a calibration. Each load takes the place of the gauge of the same rank.
---@param source wm.Record
---@param settings wm.CalibrateOptions
---@return wm.Record
---@usage
---volts = wm.record { a = { 0.11, 0.32 }, b = { 0.02, 0.05 } }
---balance = wm.calibration { matrix = { { 20, 0.4 }, { -0.1, 2 } }, names = { "lift", "moment" } }
---print(wm.calibrate(volts, { calibration = balance, gauges = { "a", "b" }, zero = { 0.01, 0 } }))
function balance.calibrate(source, settings)
  local columns = record.columns(record.check(source, "the record"))
  return record.build(tables.map(balance.calibrated(columns, check_calibrate(settings)), function(each, i)
    return each == columns[i] and column.with(each) or each
  end))
end

---Resolves the forces of a sensor that pitches with the foil into lift and drag.
---@param normal wm.Numbers across the chord, upwards at zero pitch
---@param axial wm.Numbers along the chord, towards the trailing edge
---@param pitch wm.Numbers rad
---@return wm.Array lift
---@return wm.Array drag
---@usage
---print(wm.rotate_forces({ 1, 2 }, { 0, 0.1 }, { 0, math.rad(30) }))
function balance.rotate(normal, axial, pitch)
  return core.rotate_forces {
    check.array(normal, "the normal force"),
    check.array(axial, "the axial force"),
    check.array(pitch, "the pitch"),
  }
end

return balance
