-- The headers of a LabVIEW measurement file: its own, and those that may begin each of its segments.
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local source = require "wingmill.formats.source"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"
local units = require "wingmill.values.units"

local lvm_header = {}

local END_OF_HEADER = "***End_of_Header***"
local HEADER_BYTES = 1 << 19

---@class wm.LvmSegment
---@field fields table<string, string[]> the cells of each header line, by its first
---@field headings string[]?
---@field start integer the offset of its header
---@field from integer the offset of its rows
---@field to integer
---@field step number? between its rows, where the header gives their times
---@field clocks table<string, wm.LvmClock>? of the channels that have their own, by name

---@param line string
---@param delimiter string
---@return string[]
local function cells_of(line, delimiter)
  local cells = {}
  for content in (line:gsub("[\r\n]+$", "") .. delimiter):gmatch("(.-)%" .. delimiter) do
    -- LabVIEW writes a separator or a line end inside text as a backslash and its code.
    cells[#cells + 1] = text.trim(content):gsub("\xC2\xA0", " "):gsub("\\(0[9AD])", " "):gsub("\\2C", ",")
  end
  return cells
end

---The header that ends at `marker`. It begins after the last row of numbers since `earliest`.
---@param file wm.Source
---@param earliest integer
---@param marker integer
---@param delimiter string
---@return wm.LvmSegment
local function segment_at(file, earliest, marker, delimiter)
  local offset = math.max(earliest, marker - HEADER_BYTES)
  local before = source.bytes(file, offset, marker - offset)
  local segment, after = { fields = {}, start = marker }, #before
  local special = false
  for position, line in before:reverse():gmatch "()([^\r\n]+)" do
    local cells = cells_of(line:reverse(), delimiter)
    local start = offset + after - (position - 1) - #line
    -- A special block holds another program's lines, which may have any name, or be numbers.
    if special or cells[1] == "***End_Special***" then
      special, segment.start = cells[1] ~= "***Start_Special***", start
    elseif not (core.parse_number(cells[1], ".") or core.parse_number(cells[1], ",")) then
      segment.fields[cells[1]], segment.start = cells, start
    elseif cells[1] ~= "" or line:find "[0-9]" then
      break
    end
  end
  if special then
    errors.raise "a special block in its header has an end and no start"
  end
  local lines = source.lines(file, marker, HEADER_BYTES)
  local position = source.next_line(lines, 1)
  local line = lines:sub(position, source.next_line(lines, position) - 1)
  if line:find "^X_Value" then
    segment.headings, position = cells_of(line, delimiter), position + #line
  end
  segment.from = math.min(marker + position - 1, file.size)
  return segment
end

---@param file wm.Source
---@param delimiter string
---@return wm.LvmSegment first the file's own header, which rows follow only when the segments have none
---@return wm.LvmSegment[]
function lvm_header.segments(file, delimiter)
  local segments = {}
  for marker in source.occurrences(file, END_OF_HEADER) do
    local last = segments[#segments]
    local segment = segment_at(file, last and math.min(last.from, marker) or 0, marker, delimiter)
    segment.to, segment.headings = file.size, segment.headings or last and last.headings
    if last then
      last.to = segment.start
    end
    segments[#segments + 1] = segment
  end
  if #segments == 0 then
    errors.raise("the file is truncated: its header has no %s", END_OF_HEADER)
  end
  return segments[1],
    tables.filter(segments, function(segment)
      return segment.headings and (segment.fields.Channels or segment == segments[1])
    end)
end

---@param segment wm.LvmSegment
---@param key string
---@param c integer the place of a channel's cell in a row
---@return string
function lvm_header.field(segment, key, c)
  return segment.fields[key] and segment.fields[key][c] or ""
end

---@param segment wm.LvmSegment
---@param c integer the place of a channel's cell in a row
---@return string unit of its X values
---@return number? seconds in that unit, where it is one of time
function lvm_header.x_unit(segment, c)
  local dimension, label = lvm_header.field(segment, "X_Dimension", c), lvm_header.field(segment, "X_Unit_Label", c)
  label = label == "" and (dimension == "Time" or dimension == "") and "s" or label
  local unit = units.parse(source.decode(label))
  return label, unit and unit.si == "s" and unit.multiplier / unit.divisor or nil
end

return lvm_header
