-- Writes a record as delimited text in UTF-8.
local cell = require "wingmill.formats.cell"
local column = require "wingmill.values.column"
local core = require "wingmill.core"
local tables = require "wingmill.support.tables"

local delimited_write = {}

local ROWS_AT_ONCE = 4096

---@param content string
---@param always boolean? in quotes even where it is plain
---@return string
local function as_text(content, always)
  content = cell.guard(content)
  local plain = not always and not content:find '[,;|"\t\r\n]' and content:find "^[A-Za-z]" and not content:find " $"
  return plain and content or '"' .. content:gsub('"', '""') .. '"'
end

---@param each wm.Column
---@param delimiter string
---@return string
local function heading_of(each, delimiter)
  local brackets = each.unit and (each.unit:find "[()]" and "%s [%s]" or "%s (%s)")
  local heading = brackets and brackets:format(each.name, each.unit) or each.name
  return as_text(heading, delimiter == " " and heading:find " " ~= nil)
end

---@param draft userdata
---@param columns wm.Column[]
---@param delimiter string
---@param with_header boolean
function delimited_write.record(draft, columns, delimiter, with_header)
  if with_header then
    local headings = tables.map(columns, function(each)
      return heading_of(each, delimiter)
    end)
    core.append(draft, table.concat(headings, delimiter) .. "\n")
  end
  local rows = #columns[1].values
  for first = 1, rows, ROWS_AT_ONCE do
    local count = math.min(ROWS_AT_ONCE, rows - first + 1)
    local texts = tables.map(columns, function(each)
      local part = column.cut(each.values, first, count)
      return column.is_text(each) and tables.map(part, as_text) or core.format_numbers(part)
    end)
    local lines, cells = {}, {}
    for r = 1, count do
      for c = 1, #columns do
        cells[c] = texts[c][r]
      end
      lines[r] = table.concat(cells, delimiter)
    end
    core.append(draft, table.concat(lines, "\n") .. "\n")
  end
end

return delimited_write
