-- Frames in delimited text: DaVis, Dantec, PIVlab, OpenPIV, and plain tables of x, y, u and v.
local columns = require "wingmill.formats.piv.columns"
local delimited = require "wingmill.formats.delimited"
local errors = require "wingmill.support.errors"
local pivlab = require "wingmill.formats.piv.pivlab"
local source = require "wingmill.formats.source"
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
  -- DaVis stores the image's top row first, so a y that rises is not its usual one.
  frame.zeros_are_masked, frame.y_unsure = true, #frame.y > 0 and frame.y[#frame.y] > frame.y[1]
  return frame
end

---@param x wm.Array
---@return boolean
local function looks_like_pixels(x)
  local finite = x:finite()
  return #finite > 0 and (finite % 0.5):max() == 0 and finite:max() - finite:min() >= 8
end

---Its header is x, y, u and v with no units, and later a mask.
---@param opening string
---@param names table<string, wm.Column>
---@return boolean
local function is_openpiv(opening, names)
  local plain = names.x and names.y and names.u and names.v and names.mask and not names.x.unit
  return plain and (names.flags or opening:find "^#? *x[ \t]+y[ \t]+u") and true or false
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
  local names = columns.by_name(found)
  local rising = #frame.y > 0 and frame.y[#frame.y] > frame.y[1]
  -- An image's y is positive and rises from its first row, but so may a y that points up.
  local like_image = rising and frame.y[1] > 0
  if is_openpiv(opening, names) then
    -- OpenPIV writes no units. Its windows lie on whole pixels until they are scaled.
    local pixels = not settings.length_unit and looks_like_pixels(frame.x) and looks_like_pixels(frame.y)
    frame.length_unit = pixels and "px" or nil
    frame.y_axis = like_image and "down" or "by order in pixels"
    frame.y_unsure = rising and not (like_image and (names.flags or opening:find "^#"))
  elseif ("\n" .. opening):find '[\r\n][# \t"]*PIVlab' or names["vector type"] then
    frame.y_axis, frame.speed_unit = "by order", pivlab.speed_unit(opening, frame.speed_unit, settings)
  elseif data then
    frame.y_axis = "up"
  else
    frame.y_unsure = like_image and not names.vector_status
  end
  return { frame }
end

return piv_table
