-- Frames in delimited text: DaVis, Dantec, PIVlab, OpenPIV, and plain tables of x, y, u and v.
local columns = require "wingmill.formats.piv.columns"
local delimited = require "wingmill.formats.delimited"
local errors = require "wingmill.support.errors"
local source = require "wingmill.formats.source"
local tables = require "wingmill.support.tables"
local units = require "wingmill.values.units"

local piv_table = {}

---@param found wm.Column[]
---@param first string?
---@param second string?
local function check_count(found, first, second)
  local expected = first and tonumber(first) * 1.0 * tonumber(second)
  if expected and #found[1].values ~= expected then
    local format = "its header gives %s x %s vectors, but it holds %d; is it truncated?"
    errors.raise(format, first, second, #found[1].values)
  end
end

---DaVis 8 gives a label and a unit for x, y and the velocity; DaVis 10 gives each column's heading.
---@param file wm.Source
---@param settings wm.PivReadOptions
---@return wm.RawFrame
local function davis(file, settings)
  local line, quoted = file.opening:match "#DaVis[^\r\n]*", {}
  for word in line:gmatch '"([^"]*)"' do
    quoted[#quoted + 1] = source.decode(word)
  end
  if not line:find "[Vv]ector" then
    errors.raise "this DaVis export holds an image or a scalar, not vectors"
  end
  local found = delimited.read(
    file,
    { header = false, decimal = settings.decimal },
    file.start + select(2, file.opening:find(line, 1, true))
  )
  check_count(found, line:match '([0-9]+) +([0-9]+) +"')
  if line:find '";"' or line:find '"%s*[xX] *%[' then
    for i, each in ipairs(found) do
      each.name, each.unit = units.split(quoted[i] or each.name)
    end
  else
    for i, name in ipairs(#found >= 6 and { "x", "y", "z", "u", "v", "w" } or { "x", "y", "u", "v", "w" }) do
      local unit = name:find "[xyz]" and quoted[2] or quoted[#quoted]
      found[i] = found[i] and { name = name, unit = unit ~= "" and unit or nil, values = found[i].values }
    end
  end
  local frame = columns.frame(found, settings.columns)
  frame.zeros_are_masked = true
  return frame
end

---@param x wm.Array
---@return boolean
local function looks_like_pixels(x)
  local finite = x:finite()
  return #finite > 0 and (finite % 0.5):max() == 0 and finite:max() - finite:min() >= 8
end

---@param file wm.Source
---@param settings wm.PivReadOptions
---@return wm.RawFrame[]
function piv_table.read(file, settings)
  local opening = file.opening
  if opening:find("#DaVis", 1, true) then
    return { davis(file, settings) }
  end
  local data = select(2, opening:find(">>*DATA*<<", 1, true))
  local start = data and file.start + source.next_line(opening, data) - 1
  local found = delimited.read(file, { decimal = settings.decimal }, start)
  check_count(found, opening:match "GridSize:{Width=([0-9]+), *Height=([0-9]+)}")
  local frame = columns.frame(found, settings.columns)
  local names = tables.places(tables.pluck(found, "name"))
  if opening:find "^#? *x[ \t]+y[ \t]+u[ \t]+v[ \t]" and names.mask then
    -- OpenPIV writes no units. Its windows lie on whole pixels until they are scaled.
    local pixels = not settings.length_unit and looks_like_pixels(frame.x) and looks_like_pixels(frame.y)
    frame.length_unit = pixels and "px" or nil
    frame.y_axis = (pixels or settings.scale or settings.length_unit == "px") and "by order" or "up"
  elseif opening:find "^PIVlab" then
    frame.y_axis = frame.length_unit ~= "px" and "by order" or nil
  elseif data then
    frame.y_axis = "up"
  end
  return { frame }
end

return piv_table
