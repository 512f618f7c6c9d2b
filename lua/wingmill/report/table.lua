-- A sweep's rows as a report's points, and as its table.
local column = require "wingmill.values.column"
local html = require "wingmill.report.html"
local record = require "wingmill.values.record"
local shelf = require "wingmill.sweep.shelf"
local show = require "wingmill.support.show"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"

local report_table = {}

---@class wm.ReportPoint
---@field row integer
---@field name string
---@field error string?
---@field warnings string[]
---@field spread number cp's half-width, as a share of it

---@param columns wm.Column[]
---@param name string
---@param row integer
---@return any
local function cell_of(columns, name, row)
  local found = columns[tables.places(tables.pluck(columns, "name"))[name]]
  return found and found.values[row]
end

---@param source wm.Record
---@return wm.ReportPoint[]
function report_table.points(source)
  local columns, points = record.columns(source), {}
  for row = 1, #source do
    local parts = {}
    for _, each in ipairs(columns) do
      local cell = each.values[row]
      local shown = type(cell) == "number" and (show.quantity(cell, each.unit) or "?") or cell
      parts[#parts + 1] = each.swept and ("%s = %s"):format(each.name, shown) or nil
    end
    local failure, cp, half_width =
      cell_of(columns, "error", row), cell_of(columns, "cp", row), cell_of(columns, "cp_uncertainty", row)
    local spread = math.type(cp) and math.type(half_width) and math.abs(half_width / cp) or 0
    points[row] = {
      row = row,
      name = parts[1] and table.concat(parts, ", ") or "row " .. row,
      error = type(failure) == "string" and failure ~= "" and failure or nil,
      warnings = shelf.warnings(source, row),
      spread = spread == spread and spread or 0,
    }
  end
  return points
end

---@param point wm.ReportPoint
---@param content wm.Content
---@return wm.Markup
function report_table.link(point, content)
  return html.tag("a", content, { href = "#point-" .. point.row })
end

---@param point wm.ReportPoint
---@return table<string, string>
function report_table.shade(point)
  return { class = point.error and "failed" or point.warnings[1] and "doubted" or nil }
end

---@param each wm.Column
---@param spread wm.Column?
---@param row integer
---@return wm.Markup
local function cell_at(each, spread, row)
  local cell = each.values[row]
  if type(cell) == "string" then
    return html.tag("td", cell, { class = #cell > 24 and "words" or nil })
  end
  local half_width = spread and not column.is_text(spread) and spread.values[row] or nil
  local shown = show.quantity(cell, nil, half_width --[[@as number?]]) or ""
  return html.tag("td", (shown:gsub("%+%-", "\u{B1}")))
end

---Each figure stands with its interval, and each row links to its point.
---@param source wm.Record
---@param points wm.ReportPoint[]
---@return wm.Markup
function report_table.of(source, points)
  local columns = record.columns(source)
  local places = tables.places(tables.pluck(columns, "name"))
  local shown = tables.filter(columns, function(each)
    local said_elsewhere = column.is_text(each) and (each.name == "error" or each.name == "warnings")
    local empty = not column.is_text(each) and #each.values:finite() == 0
    return not (said_elsewhere or empty or places[each.name:match "^(.*)_uncertainty$" or false])
  end)
  local headings = tables.map(shown, function(each)
    return each.unit and ("%s (%s)"):format(each.name, each.unit) or each.name
  end)
  local rows = tables.map(points, function(point)
    local cells = tables.map(shown, function(each)
      return cell_at(each, columns[places[each.name .. "_uncertainty"]], point.row)
    end)
    local state = point.error and "failed" or point.warnings[1] and text.count(#point.warnings, "doubt") or ""
    local first = html.each("td", { report_table.link(point, tostring(point.row)), state })
    return html.tag("tr", { first, cells }, report_table.shade(point))
  end)
  local head = html.tag("tr", { html.each("th", { "point", "" }), html.each("th", headings) })
  return html.tag("div", html.tag("table", { head, rows }), { class = "rows" })
end

return report_table
