-- Works out where a text table's data begins, and what its columns hold.
local cell = require "wingmill.formats.cell"
local core = require "wingmill.core"
local dialect = require "wingmill.formats.dialect"
local errors = require "wingmill.support.errors"
local header = require "wingmill.formats.header"
local source = require "wingmill.formats.source"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"

local layout = {}

local SHORT_HEAD, LONG_HEAD = 1 << 16, 1 << 22

---@class wm.Layout
---@field from integer the offset of the data
---@field to integer? where it ends, if before the file does
---@field delimiter string
---@field decimal string? nil until a number with a fraction is met
---@field grouped boolean? numbers may have their thousands set apart
---@field columns wm.Column[] without values
---@field kinds ("number"|"time"|"text"|"blank")[] "blank" until a value is met
---@field kept_as_text table<integer, boolean>? columns that are text whatever they look like
---@field fewest integer the cells that each row must have
---@field sample string[][] some rows of the data

---@class wm.Row
---@field cells string[]
---@field line string
---@field position integer
---@field after integer the next row's position
---@field comment boolean

---@class wm.Shape of the rows of data
---@field width integer their usual number of cells
---@field filled integer the last of those that is ever filled
---@field kinds string[]
---@field rows string[][]

---@param cells string[]
---@return integer last the last cell that is not empty
---@return integer count how many are not
local function filled_cells(cells)
  local last, count = 0, 0
  for i, content in ipairs(cells) do
    last, count = content ~= "" and i or last, count + (content ~= "" and 1 or 0)
  end
  return last, count
end

---@param cells string[]
---@param missing table<string, any>
---@return integer how many hold a number or a time
local function count_values(cells, missing)
  return #tables.filter(cells, function(content)
    local kind = cell.kind(content, missing)
    return kind == "number" or kind == "time"
  end)
end

---@param rows string[][]
---@param missing table<string, any>
---@return wm.Shape?
local function shape_of(rows, missing)
  local weights, by_width, width = {}, {}, nil
  for _, cells in ipairs(rows) do
    local values = count_values(cells, missing)
    if values > 0 then
      weights[#cells], by_width[#cells] = (weights[#cells] or 0) + 1 + values / #cells, by_width[#cells] or {}
      table.insert(by_width[#cells], cells)
      width = (not width or weights[#cells] >= weights[width]) and #cells or width
    end
  end
  if not width then
    return nil
  elseif width > header.MOST_COLUMNS then
    errors.raise("a row has %d cells, and the limit is %d", width, header.MOST_COLUMNS)
  end
  local shape = { width = width, filled = 0, kinds = {}, rows = by_width[width] }
  for c = 1, width do
    local votes = { number = 0, time = 0, text = 0, blank = 0 }
    for _, cells in ipairs(shape.rows) do
      local kind = cell.kind(cells[c], missing)
      votes[kind], shape.filled = votes[kind] + 1, cells[c] ~= "" and c or shape.filled
    end
    shape.kinds[c] = votes.text > votes.number + votes.time and "text"
      or votes.time > votes.number and "time"
      or votes.number > 0 and "number"
      or "blank"
  end
  return shape
end

---@param cells string[]
---@param shape wm.Shape
---@param missing table<string, any>
---@return boolean
local function is_data(cells, shape, missing)
  local evidence, needed = false, shape.filled
  while needed > 1 and shape.kinds[needed] == "text" do
    needed = needed - 1
  end
  for c = 1, needed do
    local kind, usual = cells[c] and cell.kind(cells[c], missing), shape.kinds[c]
    if not kind or kind == "text" and (usual == "number" or usual == "time") then
      return false
    end
    evidence = evidence or cells[c] ~= "" and kind ~= "text" and usual ~= "text"
  end
  return evidence and filled_cells(cells) <= shape.width + 1
end

---The rows before the first that is plainly data, without blank lines and rules.
---@param lines string
---@param delimiter string
---@param reached fun(cells: string[]): boolean
---@return wm.Row[]
---@return integer position of that first row
local function rows_above(lines, delimiter, reached)
  local rows, position = {}, 1
  while position <= #lines do
    local cells, after, comment = core.split(lines, position, delimiter)
    after = (comment or not cells) and source.next_line(lines, position) or after
    local line = text.trim(lines:sub(position, after - 1))
    if cells and not comment and reached(cells) then
      break
    elseif line:find '[^-=_*+|:;,#%%\t "]' or rows[1] and line:find "^[,;\t]" and not line:find "[-=_*]" then
      rows[#rows + 1] =
        { cells = cells or { line }, line = line, position = position, after = after, comment = comment }
    elseif rows[1] then
      rows[#rows].after = after
    end
    position = after
  end
  return rows, position
end

---Names that spaces separate may hold spaces too.
---@param line string
---@param width integer
---@return string[]?
local function split_by_spaces(line, width)
  local words = {}
  for _, word in ipairs(core.split(line .. "\n", 1, " ") or {}) do
    local last = words[#words]
    if last and (last:find "%([^)]*$" or last:find "%[[^%]]*$" or word:find "^[%[(]" and not last:find "[%])]$") then
      words[#words] = last .. " " .. word
    else
      words[#words + 1] = word
    end
  end
  local apart = core.split(line:gsub("\t", "  "):gsub("  +", "\t") .. "\n", 1, "\t") or {}
  return #words == width and words or #apart == width and apart or nil
end

---The cells of a row that is as wide as a header must be.
---@param row wm.Row?
---@param shape wm.Shape
---@param delimiter string
---@return string[]?
local function fitting_cells(row, shape, delimiter)
  if not row then
    return nil
  end
  local line = row.comment and text.trim(row.line:gsub("^[#%%/]+", "")) or row.line
  local cells = row.comment and core.split(line .. "\n", 1, delimiter) or row.cells
  if (delimiter == " " or row.comment and #cells == 1) and #cells ~= shape.width then
    return split_by_spaces(line, shape.filled)
  end
  local last, count = filled_cells(cells)
  local optional = last == shape.width + 1
    and ({ comment = 1, comments = 1, note = 1, notes = 1 })[text.fold(cells[last])]
  local fits = #cells >= shape.filled and (last <= shape.width or optional) and count >= math.min(2, shape.filled)
  return fits and cells or nil
end

---@class wm.Header
---@field first integer its first row
---@field last integer
---@field names string[]
---@field units string[]?

---The last block of rows of text that are as wide as the data. Its names are those that have units, or else its last.
---@param rows wm.Row[]
---@param shape wm.Shape
---@param delimiter string
---@return wm.Header?
local function find_header(rows, shape, delimiter)
  local last, found = nil, nil
  for i = #rows, 1, -1 do
    local cells, before = fitting_cells(rows[i], shape, delimiter), fitting_cells(rows[i - 1], shape, delimiter)
    local given, named = cells or rows[i].cells, cells and count_values(cells, {}) == 0
    before = before and count_values(before, {}) == 0 and before
    if
      before
      and #given >= shape.filled
      and header.is_units_row(given)
      and select(2, filled_cells(before)) >= select(2, filled_cells(given))
    then
      return { first = i - 1, last = last or i, names = before, units = given }
    elseif named and header.has_units(cells) then
      return { first = i, last = last or i, names = cells }
    elseif named and not (before and #cells > 1 and cells[1] == cells[#cells]) then
      last, found = last or i, found or { first = i, last = i, names = cells }
    end
    if found and not (named and shape.filled > 1) then
      break
    end
  end
  return found
end

---Three rows of numbers above the header are another table, not notes.
---@param rows wm.Row[]
---@param head wm.Header
---@param line_of fun(row: wm.Row): integer
local function check_single_table(rows, head, line_of)
  local run = 0
  for i = 1, head.first - 1 do
    local values = count_values(rows[i].cells, {})
    run = values > 0 and values == select(2, filled_cells(rows[i].cells)) and run + 1 or 0
    if run == 3 then
      local second = line_of(rows[head.first])
      local format =
        "it holds more than one table, with rows from line %d and a header at line %d; give last_line = %d or skip = %d"
      errors.raise(format, line_of(rows[i - 2]), second, second - 1, second - 1)
    end
  end
end

---Where there is no header, no row that may be data or a header is passed over as a title.
---@param rows wm.Row[]
---@param shape wm.Shape
---@param line_of fun(row: wm.Row): integer
---@param declared boolean the user has said that there is none
local function check_titles(rows, shape, line_of, declared)
  ---@param row wm.Row
  ---@return string
  local function where(row)
    return ("line %d, %s,"):format(line_of(row), text.quote(source.decode(row.line)))
  end
  for i, row in ipairs(rows) do
    local last, count = filled_cells(row.cells)
    local values = count_values(row.cells, {})
    if values > 0 and (values == count or last == shape.filled and shape.filled > 1) then
      local format =
        "%s is neither a header nor a whole row of numbers; give header = true if it names the columns, or `skip`"
      errors.raise(format, where(row))
    elseif not declared and i == #rows and values == 0 and count > 1 and 2 * count >= shape.filled then
      local format = "%s has %d names for rows of %d cells; check `delimiter` and `decimal`, or give header = false"
      errors.raise(format, where(row), last, shape.filled)
    end
  end
end

---With commas between cells, 0,005,12,3456 is as likely two numbers as four.
---@param rows string[][]
local function check_unquoted_decimals(rows)
  local suspect
  for _, cells in ipairs(rows) do
    for c, content in ipairs(cells) do
      if #cells % 2 == 1 or not content:find(c % 2 == 1 and "^[-+]?[0-9]+$" or "^[0-9]+$") then
        return
      end
      suspect = suspect or (content == "-0" or c % 2 == 0 and content:find "^0.") and table.concat(cells, ",")
    end
  end
  if suspect then
    local format = '%s seems to use commas both between cells and as decimal marks; if not, give delimiter = ","'
    errors.raise(format, text.quote(suspect))
  end
end

---@param file wm.Source
---@param from integer
---@param to integer?
---@param size integer
---@param settings wm.ReadOptions
---@return string lines
---@return integer from their offset
---@return boolean complete
---@return string? delimiter from Excel's sep= line
local function head_of(file, from, to, size, settings)
  local lines, complete = source.lines(file, from, size, to)
  local position = 1
  for _ = 1, math.min(settings.skip or 0, #lines) do
    position = source.next_line(lines, position)
  end
  local declared = lines:match('^"?[sS][eE][pP]=([^\r\n"])"?[,;\t]*[\r\n]', position)
  position = declared and source.next_line(lines, position) or position
  return lines:sub(position), from + position - 1, complete, declared
end

---@param file wm.Source
---@param settings wm.ReadOptions
---@param start integer? the offset to look from
---@return wm.Layout
function layout.find(file, settings, start)
  local missing = tables.places(settings.missing or {})
  local to = settings.last_line and source.end_of_line(file, settings.last_line)
  local lines, from, complete, delimiter, shape
  for _, size in ipairs { SHORT_HEAD, LONG_HEAD } do
    lines, from, complete, delimiter = head_of(file, start or file.start, to, size, settings)
    local sample = dialect.sample(lines)
    delimiter = settings.delimiter or delimiter or dialect.delimiter(sample, settings.decimal)
    shape = shape_of(dialect.split(sample, delimiter), missing)
    if complete or shape and 2 * #shape.rows > #sample and #shape.rows >= 8 then
      break
    end
  end
  if not (shape or complete) and lines == "\n" then
    errors.raise "the first line is longer than the limit of 512 kB"
  elseif not (shape or complete) then
    local format = "no row of numbers was found within the limit of %d MB; the text begins %s"
    errors.raise(format, LONG_HEAD >> 20, text.quote(source.decode(lines:sub(1, 200))))
  elseif not shape then
    errors.raise("no row of numbers was found; the text begins %s", text.quote(source.decode(text.trim(lines))))
  end

  local seen = 0
  local rows, position = rows_above(lines, delimiter, function(cells)
    seen = seen + (filled_cells(cells) > 0 and 1 or 0)
    return (seen > 1 or not settings.header) and is_data(cells, shape, missing)
  end)
  local plain = tables.filter(rows, function(row)
    return not row.comment and filled_cells(row.cells) > 0
  end)
  ---@param row wm.Row
  ---@return integer
  local function line_of(row)
    return source.line_number(file, from + row.position - 1)
  end
  local head = settings.header == nil and find_header(plain, shape, delimiter)
  if settings.header and plain[1] then
    local units = plain[2] and header.is_units_row(plain[2].cells) and plain[2].cells or nil
    head = {
      first = 1,
      last = units and 2 or 1,
      names = fitting_cells(plain[1], shape, delimiter) or plain[1].cells,
      units = units,
    }
  end
  local above = {}
  if head then
    check_single_table(plain, head, line_of)
    position, above = plain[head.last].after, tables.pluck(table.move(plain, 1, head.first - 1, 1, {}), "cells")
  else
    check_titles(plain, shape, line_of, settings.header == false)
    local last_two = table.move(rows, math.max(#rows - 1, 1), #rows, 1, {})
    head = settings.header == nil and rows[1] and rows[#rows].comment and find_header(last_two, shape, delimiter)
  end
  local names = head and head.names or nil
  if not names and delimiter == "," and not (settings.delimiter or settings.decimal) then
    check_unquoted_decimals(shape.rows)
  end

  local count = math.max(shape.filled, names and filled_cells(names) or 0)
  local found =
    { from = from + position - 1, to = to, delimiter = delimiter, kinds = {}, fewest = 1, sample = shape.rows }
  for c = 1, count do
    found.kinds[c] = shape.kinds[c] or "text"
    found.fewest = found.kinds[c] ~= "text" and c or found.fewest
  end
  found.decimal = settings.decimal or dialect.decimal(shape.rows, delimiter)
  found.columns = header.columns(count, names, head and head.units or nil, above)
  return found
end

return layout
