-- ATI force and torque calibrations. The UserAxis rows are the matrix; the Axis rows are for ATI's own use.
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local source = require "wingmill.formats.source"
local text = require "wingmill.support.text"

local ati = { name = "an ATI calibration", OPTIONS = { "encoding" }, is_table = false }

local LONGEST = 1 << 18

---@param file wm.Source
---@return boolean
function ati.recognise(file)
  return file.opening:find "^[ \t\r\n]*<" ~= nil and file.opening:find("<FTSensor", 1, true) ~= nil
end

---The attributes of each element that is not in a comment, by the element's name.
---@param xml string
---@return table<string, table<string, string>[]>
local function elements_of(xml)
  local elements, position = { Calibration = {}, UserAxis = {}, ["/FTSensor"] = {} }, xml:find("<", 1, true)
  while position do
    local comment = xml:sub(position, position + 3) == "<!--"
    local close = xml:find(comment and "-->" or ">", position, true) or #xml + 1
    local tag = xml:sub(position + 1, math.min(close - 1, position + 2000))
    local kept = close <= #xml and elements[tag:match "^[^ \t\r\n]*"]
    if kept then
      kept[#kept + 1] = { offset = position - 1 }
      for name, _, content in tag:gmatch "[ \t\r\n]([A-Za-z]+) *= *([\"'])(.-)%2" do
        kept[#kept]["@" .. name] = content
      end
    end
    position = xml:find("<", close, true)
  end
  return elements
end

---@param file wm.Source
---@return wm.CalibrationOptions
function ati.read(file)
  if file.size > LONGEST then
    errors.raise("a calibration of %d bytes is over the limit of %d", file.size, LONGEST)
  end
  local elements = elements_of(source.bytes(file, 0, LONGEST))
  if #elements["/FTSensor"] == 0 then
    errors.raise "the file is truncated: it does not end with </FTSensor>"
  elseif #elements.Calibration ~= 1 or #elements.UserAxis == 0 then
    errors.raise(
      "it must hold one Calibration with UserAxis rows, and holds %d with %d",
      #elements.Calibration,
      #elements.UserAxis
    )
  end
  local definition = { matrix = {}, names = {}, units = {} }
  for i, axis in ipairs(elements.UserAxis) do
    local name, row = source.decode(axis["@Name"] or ""), {}
    for word in (axis["@values"] or ""):gmatch "[^ \t\r\n]+" do
      row[#row + 1] = core.parse_number(word, ".")
        or core.parse_number(word, ",")
        or errors.raise("line %d: %s is not a number", source.line_number(file, axis.offset), text.quote(word))
    end
    local attribute = name:find "^[TM]" and "TorqueUnits" or "ForceUnits"
    local unit = elements.Calibration[1]["@" .. attribute] or errors.raise("the Calibration has no %s", attribute)
    -- ATI's kg is a force.
    definition.matrix[i], definition.names[i], definition.units[i] = row, name, (unit:gsub("[Kk]g%f[^a-z]", "kgf"))
  end
  return definition
end

return ati
