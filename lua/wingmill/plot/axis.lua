-- What an axis shows: values in the unit that a reader expects, a label, and limits.
local column = require "wingmill.values.column"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local script = require "wingmill.plot.script"
local show = require "wingmill.support.show"
local text = require "wingmill.support.text"

local axis = {}

---@class wm.Quantity
---@field name string
---@field unit string?
---@field scale number from the column's unit to this one

---Angles are shown in degrees, and efficiencies in percent.
---@param source { name: string, unit: string? }
---@return wm.Quantity
function axis.quantity(source)
  local name, unit, scale = source.name, source.unit, 1
  if unit and unit:find "^%(rad[^)]*%)%^2/Hz$" then
    unit, scale = unit:gsub("rad", "deg"), math.deg(1) ^ 2
  elseif unit and (unit == "rad" or unit:find "^rad/") then
    unit, scale = "deg" .. unit:sub(4), math.deg(1)
  elseif not unit and (name == "efficiency" or name == "efficiency_heave" or name == "efficiency_pitch") then
    unit, scale = "%", 100
  elseif name:find "._deg$" and (unit or "deg") == "deg" then
    name, unit = name:sub(1, -5), "deg"
  elseif not unit and name == "phase" then
    unit = "cycles"
  end
  return { name = name, unit = unit and (unit:gsub("%^2", "²")), scale = scale }
end

---A column's numbers as they are shown, with NaN for infinity.
---@param source wm.Column
---@return wm.Array
function axis.values(source)
  local x = column.numbers(source) * axis.quantity(source).scale
  return core.first_bad(x) and x + x * 0 or x
end

---As in "pitch (deg)".
---@param quantity wm.Quantity
---@return string
function axis.label(quantity)
  local name, unit = text.printable(quantity.name, 60), quantity.unit
  return unit and (unit:find "[()]" and "%s [%s]" or "%s (%s)"):format(name, text.printable(unit, 30)) or name
end

---A number for a caption, with a point in any locale, as the axes have.
---@param x number
---@param digits integer
---@return string
function axis.number(x, digits)
  return (show.number(x, digits):gsub("[^0-9A-Za-z+-]+", "."))
end

---As in "pitch = 70 deg".
---@param source wm.Column
---@param row integer
---@return string
function axis.reading(source, row)
  local quantity, cell = axis.quantity(source), source.values[row]
  local shown = type(cell) == "string" and cell or axis.number(cell * quantity.scale, 4)
  return text.printable(("%s = %s%s"):format(quantity.name, shown, quantity.unit and " " .. quantity.unit or ""))
end

---Limits that hold every finite value and are never equal.
---@param arrays wm.Array[]
---@param margin number a fraction of the span, added at each end
---@param logarithmic boolean?
---@return number[]
function axis.span(arrays, margin, logarithmic)
  local all = core.join(arrays)
  all = (logarithmic and core.map(all, "log") or all):finite()
  local low, high = 0, 1
  if #all > 0 then
    low, high = all:min(), all:max()
  end
  local size, room = math.max(math.abs(low), math.abs(high)), (high - low) * margin
  if high - low <= 1e-12 * size then
    room = size > 0 and size / 10 or 1
  end
  return logarithmic and { math.exp(low - room), math.exp(high + room) } or { low - room, high + room }
end

---The user's limits; an end that is absent or infinite is the data's.
---@param given number[]?
---@param found number[]
---@param logarithmic boolean? so is an end that is not positive
---@return number[]
function axis.limits(given, found, logarithmic)
  local low = given and given[1] > (logarithmic and 0 or -math.huge) and given[1] or found[1]
  local high = given and given[2] < math.huge and given[2] or found[2]
  if low >= high then
    errors.raise(
      "the limits %g to %g leave out all the values, which span %g to %g",
      given[1],
      given[2],
      found[1],
      found[2]
    )
  end
  return { low, high }
end

---A round step that cuts some limits into at most `count` parts.
---@param limits number[]
---@param count number
---@return number
function axis.step(limits, count)
  local least = math.abs(limits[2] - limits[1]) / count
  local decade = 10 ^ math.floor(math.log(least, 10))
  return decade * (least <= decade and 1 or least <= 2 * decade and 2 or least <= 5 * decade and 5 or 10)
end

---@param out wm.Script
---@param name "x"|"y"|"cb"
---@param label string
---@param limits number[]
function axis.set(out, name, label, limits)
  script.add(out, "set %slabel %s; set %srange [%s:%s]", name, script.quote(label), name, limits[1], limits[2])
end

return axis
