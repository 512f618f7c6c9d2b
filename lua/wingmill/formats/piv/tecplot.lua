-- Tecplot's ordered zones in text, POINT or BLOCK. TSI Insight's .vec and .v3d are such files.
local columns = require "wingmill.formats.piv.columns"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local pivlab = require "wingmill.formats.piv.pivlab"
local source = require "wingmill.formats.source"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"

local tecplot = {}

local LONGEST_HEADER = 1 << 16

---@param file wm.Source
---@return boolean
function tecplot.recognise(file)
  local opening = text.lower(file.opening)
  return opening:find "%f[a-z]variables *=" ~= nil and opening:find "%f[a-z]zone%f[^a-z]" ~= nil
end

---The lines from a position up to the first that begins with a number.
---@param content string
---@param position integer
---@return string header without its comments
---@return integer after
local function take_header(content, position)
  local lines, after = {}, position
  while after <= #content and after - position < LONGEST_HEADER and not content:find("^[ \t]*[-+.0-9]", after) do
    local start = after
    after = source.next_line(content, start)
    lines[#lines + 1] = not content:find("^[ \t]*#", start) and content:sub(start, after - 1) or nil
  end
  return source.decode(table.concat(lines, " "):sub(1, LONGEST_HEADER)), after
end

---@param header string
---@return table<string, string> settings by their keys in lower case
---@return string[] variables
local function parse_header(header)
  local strings, settings, variables = {}, {}, {}
  local bare = header:gsub('"([^"]*)"', function(content)
    strings[#strings + 1] = content
    return " \1" .. #strings .. " "
  end)
  local key, pending
  for word in bare:gsub("=", " = "):gmatch "[^ \t\r\n,]+" do
    local lower = text.lower(word)
    local content = strings[tonumber(word:match "^\1([0-9]+)$" or "")] or word
    if word == "=" then
      key = pending
      variables[#variables] = variables[#variables]
          and text.lower(variables[#variables]) ~= key
          and variables[#variables]
        or nil
    elseif lower == "zone" or lower:find "auxdata$" then
      key = nil
    elseif key == "variables" then
      variables[#variables + 1] = content
    elseif key then
      settings[key], key = content, nil
    end
    pending = lower
  end
  return settings, variables
end

---@param settings table<string, string>
---@param key string
---@param default integer?
---@return integer
local function size_of(settings, key, default)
  local size = settings[key] and math.tointeger(core.parse_number(settings[key], ".")) or not settings[key] and default
  if not size or size < 1 or size > 1 << 24 then
    errors.raise(
      "the zone must be an ordered grid with I and J, but its %s is %s",
      key:upper(),
      text.quote(settings[key] or "absent")
    )
  end
  return size
end

---@param file wm.Source
---@param content string
---@param position integer
---@param count number
---@return wm.Array
---@return integer after
local function take_values(file, content, position, count)
  -- A repeat such as 100*0 lets a few bytes stand for many values, but not a whole zone.
  if count > (#content - position + 2) * (content:find("*", position, true) and 16 or 0.5) then
    errors.raise("the zone claims %.0f values, more than the file holds; is it truncated?", count)
  end
  local values, after = core.read_numbers(content, position, math.tointeger(count))
  if #values < count and after > #content then
    errors.raise("the file is truncated: the zone has %d of its %.0f values", #values, count)
  elseif #values < count or content:find("^[-+.0-9]", after) then
    local format = #values < count and "line %d: %s is not a number"
      or "line %d: %s is more than the zone's header gives; for decimal commas, give `decimal`"
    errors.raise(
      format,
      source.line_number(file, file.start + after - 1),
      text.quote(content:match("^[^ ,\t\r\n]*", after))
    )
  end
  return values, after
end

---PIVlab and wingmill give their units in a comment, since VTK's reader takes only plain names.
---@param frame wm.RawFrame
---@param opening string
---@param settings wm.PivReadOptions
local function add_comments(frame, opening, settings)
  local length, speed = opening:match "#[ \t]*x %[([^%]\r\n]+)%][ \t,]+y %[[^%]\r\n]+%][ \t,]+u %[([^%]\r\n]+)%]"
  frame.length_unit = frame.length_unit or length
  frame.speed_unit = frame.speed_unit or pivlab.speed_unit(opening, speed, settings)
end

---@param file wm.Source
---@param read_settings wm.PivReadOptions
---@return wm.RawFrame[] one for each zone
function tecplot.read(file, read_settings)
  local content, position, frames, variables, interval = source.bytes(file, file.start, file.size), 1, {}, {}, nil
  content = read_settings.decimal == "," and content:gsub("([0-9]),([0-9])", "%1.%2") or content
  while content:find("[^ \t\r\n\26]", position) do
    local header, start = take_header(content, position)
    local settings, named = parse_header(header)
    variables = named[1] and named or variables
    local i, j, k = size_of(settings, "i"), size_of(settings, "j", 1), size_of(settings, "k", 1)
    if i > 1 and j > 1 and k > 1 then
      errors.raise("the data is not planar: it is a volume of %d x %d x %d. Export one plane of it", i, j, k)
    elseif #variables == 0 or settings.varsharelist or settings.varlocation or settings.passivevarlist then
      errors.raise "the zone names no VARIABLES, or has shared, passive or cell-centred ones, which are not supported"
    end
    local count, values = i * j * k, nil
    local block = text.lower(settings.datapacking or settings.f or "") == "block"
    values, position = take_values(file, content, start, count * 1.0 * #variables)
    local frame = columns.frame(
      tables.map(variables, function(heading, c)
        local own = block and core.slice(values, (c - 1) * count + 1, count) or core.slice(values, c, count, #variables)
        return tables.merge(columns.named(heading), { values = own })
      end),
      read_settings.columns
    )
    local microseconds = core.parse_number(settings.microsecondsperdeltat or "?", ".")
    interval = microseconds and microseconds > 0 and microseconds / 1e6 or interval
    local t = core.parse_number(settings.solutiontime or "?", ".")
    local phase = core.parse_number(settings.phase or "?", ".")
    frame.interval, frame.t = interval, t and t - t == 0 and t or nil
    frame.phase = phase and phase - phase == 0 and phase or nil
    -- Insight counts y up from the bottom of the image, even in pixels, and so do the files that wingmill writes.
    local names = tables.places(variables)
    frame.y_axis = (names.CHC or names.vector_status) and "up" or nil
    add_comments(frame, file.opening, read_settings)
    -- PIVlab sorts these rows by y, so their order no longer shows which way its user turned it.
    if names.isNaN or file.opening:find 'TITLE *= *"PIVlab' then
      frame.y_axis, frame.y_unsure = "down", true
    end
    frames[#frames + 1] = frame
  end
  return frames
end

return tecplot
