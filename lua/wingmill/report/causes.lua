-- Gathers the points' errors and warnings by their cause, the worst first.
local tables = require "wingmill.support.tables"

local causes = {}

---@class wm.Complaint
---@field point wm.ReportPoint
---@field message string
---@field size number the greatest percentage that it quotes

---@class wm.Cause
---@field text string the message without what differs between points
---@field fatal boolean
---@field complaints wm.Complaint[] one for each point
---@field size number the greatest of theirs
---@field place integer in the order met

---A message without the recording that it is about, and with a mark for each name and number in it.
---@param message string
---@return string
function causes.general(message)
  local bare = message:gsub("^[^ ]+:[0-9]+: ", ""):gsub("^wm%.[a-z_.]+: ", "")
  bare = bare:gsub("^[a-z]+ [0-9]+ %b(): ", ""):gsub("^[a-z]+ [0-9]+: ", ""):gsub("^[^ ]+%.[%w]+: ", "")
  -- A cure may quote an option's value, and stays as it is.
  local fault, cure = bare:match "^([^;]*)(.*)$"
  fault = fault:gsub('"[^"]*"', "\u{2026}"):gsub("%-?%f[%w][0-9][0-9.]*e?[-+]?[0-9]*", "\u{2026}")
  return fault .. cure:gsub("%-?%f[%w][0-9][0-9.]*e?[-+]?[0-9]*", "\u{2026}")
end

---@param message string
---@return number
local function size_of(message)
  local size = 0
  for digits in message:gmatch "([0-9][0-9.e+]*) %%" do
    size = math.max(size, tonumber(digits) or 0)
  end
  return size
end

---Where a message gives no size, the worse point has more doubts, or else a wider interval.
---@param a wm.Complaint
---@param b wm.Complaint
---@return boolean
local function is_worse(a, b)
  if a.size ~= b.size then
    return a.size > b.size
  elseif #a.point.warnings ~= #b.point.warnings then
    return #a.point.warnings > #b.point.warnings
  elseif a.point.spread ~= b.point.spread then
    return a.point.spread > b.point.spread
  end
  return a.point.row < b.point.row
end

---@param a wm.Cause
---@param b wm.Cause
---@return boolean
local function comes_first(a, b)
  if a.fatal ~= b.fatal then
    return a.fatal
  elseif a.size ~= b.size then
    return a.size > b.size
  elseif #a.complaints ~= #b.complaints then
    return #a.complaints > #b.complaints
  end
  return a.place < b.place
end

---@param points wm.ReportPoint[]
---@return wm.Cause[]
function causes.of(points)
  local found, known, said = {}, {}, {}
  ---@param point wm.ReportPoint
  ---@param message string
  ---@param fatal boolean
  local function add(point, message, fatal)
    local text = causes.general(message)
    local key = tostring(fatal) .. text
    local cause = known[key] or { text = text, fatal = fatal, complaints = {}, size = 0, place = #found + 1 }
    found[cause.place], known[key], said[cause] = cause, cause, said[cause] or {}
    local complaint, size = said[cause][point], size_of(message)
    if not complaint then
      complaint = { point = point, message = message, size = size }
      cause.complaints[#cause.complaints + 1], said[cause][point] = complaint, complaint
    elseif size > complaint.size then
      complaint.message, complaint.size = message, size
    end
    cause.size = math.max(cause.size, size)
  end
  for _, point in ipairs(points) do
    if point.error then
      add(point, point.error, true)
    end
    tables.map(point.warnings, function(message)
      add(point, message, false)
    end)
  end
  for _, cause in ipairs(found) do
    table.sort(cause.complaints, is_worse)
  end
  table.sort(found, comes_first)
  return found
end

return causes
