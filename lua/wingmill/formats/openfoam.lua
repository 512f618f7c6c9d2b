-- The histories that OpenFOAM's function objects write: forces, moments, their coefficients, and other vectors.
local delimited = require "wingmill.formats.delimited"
local errors = require "wingmill.support.errors"
local history = require "wingmill.formats.history"
local source = require "wingmill.formats.source"
local text = require "wingmill.support.text"

local openfoam = { name = "an OpenFOAM history" }

local HEAD_BYTES = 1 << 18
local AXES = { "x", "y", "z" }
local ANGLES = { rotation = true, orientation = true }
local ANGULAR_RATES = { omega = true, angularvelocity = true }
local LOADS = { force = { letter = "F", unit = "N" }, moment = { letter = "M", unit = "N m" } }

---@param lines string
---@return string? names what follows "# Time"
---@return string row the first of numbers
---@return integer offset of that
local function head_of(lines)
  local names
  for position, line in lines:gmatch "()([^\r\n]+)" do
    if line:find '^[ \t"]*#' then
      names = line:match '^[ \t"]*#[ \t]*Time%f[ \t,;"\0](.*)$' or names
    elseif names and line:find "[0-9]" then
      return names, line, position - 1
    end
  end
  return names, "", #lines
end

---@param opening string
---@return string such as "forces" or "force coefficients"
local function title_of(opening)
  return text.fold(opening:match "# *(Force[A-Za-z ]*)" or opening:match "# *(Moment[A-Za-z ]*)" or "")
end

---@param file wm.Source
---@return boolean
function openfoam.recognise(file)
  local names, row = head_of(file.opening:find("#", 1, true) and file.opening or "")
  if not names or row:find '^[-+.0-9eE \t,;"]+%(+ *[-+.0-9eE]+ +[-+.0-9eE]+ ' then
    return names ~= nil
  end
  local coefficients = title_of(file.opening):find "coefficients$" and file.opening:find "# *magUInf"
  local worded = text.lower(row):gsub("nan", ""):gsub("inf", ""):find "[a-df-z]"
  return not (worded or row:find "[,;]") and (names:find "total_x" or coefficients) ~= nil
end

---@param load { letter: string, unit: string }
---@param axis string
---@param part string such as "viscous"
---@return wm.Column
local function component(load, axis, part)
  return { name = load.letter .. axis .. (part == "total" and "" or "_" .. part), unit = load.unit }
end

---From a heading such as "forces(pressure viscous) moments(pressure viscous)".
---@param names string
---@param columns wm.Column[] added to
local function add_grouped_loads(names, columns)
  for group, parts in text.lower(names:sub(1, 1000)):gmatch "([a-z ]+)[%(%[]([a-z, ]+)[%)%]]" do
    local load = LOADS[group:match "force" or group:match "moment"]
    for _, axis in ipairs(load and #columns == 1 and text.lower(names):find "^[ \t]*cofr" and AXES or {}) do
      local centre = { name = "CofR_" .. axis, unit = "m" }
      columns[#columns + 1] = centre
    end
    for part in (load and parts or ""):gmatch "[a-z]+" do
      for _, axis in ipairs(AXES) do
        columns[#columns + 1] = component(load, axis, group:find "local" and part .. "_local" or part)
      end
    end
  end
end

---From a name for each number, or for each vector.
---@param names string
---@param row string
---@param load { letter: string, unit: string }? that the file holds
---@param columns wm.Column[] added to
local function add_named(names, row, load, columns)
  local sizes = {}
  for item in
    row
      :gsub("%([^()]*%)", function(vector)
        return " " .. ("v"):rep(select(2, vector:gsub("[^ \t(),]+", ""))) .. " "
      end)
      :gmatch '[^ \t(),;"]+'
  do
    sizes[#sizes + 1] = item:find "^v+$" and #item or 1
  end
  -- A name may hold spaces, as "Centre of rotation" does, where tabs part the names.
  local place, by_tabs = 1, select(2, names:gsub("[^ \t][^\t]*", "")) == #sizes - 1
  for heading in names:gmatch(by_tabs and not names:find "_x " and "[^ \t][^\t]*" or "[^ \t]+") do
    local word = text.trim(heading)
    local part, axis = word:match "^%(?([a-z]+)_([xyz])%)?$"
    place = place + 1
    local size = not part and sizes[place] or 1
    for i = 1, size do
      local name = part and part .. "_" .. axis or size == 1 and word or word .. "_" .. (size == 3 and AXES[i] or i)
      local own = load and part and component(load, axis, part)
      columns[#columns + 1] = own and { name = own.name, unit = own.unit, heading = name } or { name = name }
    end
  end
end

---A body's state may be in degrees, which only a comment says.
---@param opening string
---@param columns wm.Column[] changed in place
local function add_angle_units(opening, columns)
  local angle = opening:match "# *Angle Units[ \t]*:[ \t]*%[? *([a-z]+)"
  local rate = opening:match "# *Angular Velocity Units[ \t]*:[ \t]*%[? *([^%]\r\n]+)"
  for _, each in ipairs(angle and columns or {}) do
    local vector = text.lower(each.name:match "^(.*)_[xyz]$" or ""):gsub(" ", "")
    each.unit = ANGLES[vector] and angle or ANGULAR_RATES[vector] and text.trim(rate or angle .. "/s") or each.unit
  end
end

---@param lines string
---@return string
local function without_brackets(lines)
  return (lines:gsub('[(),;"]', " "))
end

---@param file wm.Source
---@param settings wm.ReadOptions
---@return wm.Column[]
function openfoam.read(file, settings)
  local names, row, from = head_of((source.lines(file, file.start, HEAD_BYTES)))
  local columns = { { name = "t", unit = "s", heading = "Time" } }
  names = source.decode(names or ""):gsub('[,;"]', " ")
  add_grouped_loads(names, columns)
  if #columns == 1 then
    add_named(names, row, LOADS[title_of(file.opening):match "^([a-z]-)s?$"], columns)
  end
  local width = select(2, without_brackets(row):gsub("[^ \t]+", ""))
  -- What someone has added after the last bracket cannot shift the solver's own columns.
  local added = select(2, without_brackets(row:match "^.*%)(.*)$" or ""):gsub("[^ \t]+", ""))
  local named = #columns
  for c = (named == 1 or named + added == width) and named + 1 or width + 1, width do
    columns[c] = { name = "" }
  end
  add_angle_units(file.opening, columns)
  if row ~= "" and width ~= #columns then
    errors.raise("its heading names %d columns, but its first row, %s, has %d", #columns, text.quote(row), width)
  end
  return history.without_superseded(history.read(file, columns, without_brackets, settings, from))
end

return delimited.specialised(openfoam)
