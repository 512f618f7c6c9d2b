-- Reads the rows of a text table whose layout is known, and words what is wrong with them.
local cell = require "wingmill.formats.cell"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local source = require "wingmill.formats.source"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"
local thousands = require "wingmill.formats.thousands"
local warnings = require "wingmill.support.warnings"

local body = {}

local KIND_LETTERS = { number = "n", blank = "n", time = "c", text = "t" }
local TAIL_BYTES = 1 << 19

---@class wm.Fault
---@field kind "bad_cell"|"few_cells"|"many_cells"|"open_quote"|"long_line"
---@field lines_before integer
---@field column integer from 1; with too few cells, one more than there are
---@field cell string
---@field row string

---@param file wm.Source
---@param found wm.Layout
---@param fault wm.Fault
local function refuse(file, found, fault)
  local line = source.line_number(file, found.from) + fault.lines_before
  local row, content = text.quote(source.decode(fault.row)), source.decode(fault.cell)
  if fault.kind == "bad_cell" then
    local wanted = found.kinds[fault.column] == "time" and "a clock time" or "a number"
    local advice =
      "list it in `missing` if it means no value, list the column in `text`, or end the table with `last_line`"
    local decimal = found.decimal or "."
    if wanted == "a number" and core.parse_number(content, decimal, true) then
      local format = 'check `delimiter` and the decimal mark, or give decimal = "%s" if it has its thousands set apart'
      advice = format:format(decimal)
    elseif wanted == "a number" and cell.kind(content) == "number" then
      advice = ('the decimal mark here is "%s"'):format(decimal)
    elseif wanted == "a number" and cell.kind(content:match "^%((.+)%)$" or "?") == "number" then
      advice = "brackets may mark a negative or a doubtful value, so save the file with minus signs"
    end
    local name = text.quote(found.columns[fault.column].name)
    errors.raise(
      "line %d: %s in column %s is not %s; %s. The line is %s",
      line,
      text.quote(content),
      name,
      wanted,
      advice,
      row
    )
  elseif fault.kind == "few_cells" then
    local advice = "if the file is truncated there, or has a footer, end the table with `last_line`"
    errors.raise("line %d, %s, has %d of the %d cells; %s", line, row, fault.column - 1, #found.kinds, advice)
  elseif fault.kind == "many_cells" then
    errors.raise("line %d, %s, has more than the %d cells of the other rows", line, row, #found.kinds)
  elseif fault.kind == "open_quote" then
    errors.raise("line %d, %s, opens a quote that is never closed; is the file truncated?", line, row)
  end
  errors.raise("line %d is longer than the limit of 512 kB", line)
end

---@param content string
---@return string what follows its decimal mark, with every digit as 0
local function form_of(content)
  return ((content:match "[.,].*$" or ""):gsub("[0-9]", "0"):gsub("%-", "+"))
end

---The offset at which whole rows end. A last line with no line end is cut short if it lacks cells, or if its last
---number lacks the digits that all the others have.
---@param file wm.Source
---@param found wm.Layout
---@param allowed boolean?
---@return integer
local function end_of_rows(file, found, allowed)
  local to = found.to or file.size
  if to <= found.from or source.bytes(file, to - 1, 1):find "[\r\n]" then
    return to
  end
  local offset = math.max(found.from, to - TAIL_BYTES)
  local line = source.bytes(file, offset, to - offset):reverse():match("^[^\r\n]*"):reverse()
  local cells, _, comment = core.split(line .. "\n", 1, found.delimiter)
  local last, forms = #found.kinds, {}
  if comment or not cells or not line:find "[^ \t\x1A]" then
    return to
  end
  for _, row in ipairs(found.sample) do
    if table.concat(row, "\n") ~= table.concat(cells, "\n") then
      forms[#forms + 1] = form_of(row[last] or "")
    end
  end
  local usual = #forms >= 3 and table.concat(forms, " ") == (forms[1] .. " "):rep(#forms):sub(1, -2) and forms[1] or ""
  local own = cells[last]
    and found.kinds[last] == "number"
    and cell.kind(cells[last]) ~= "blank"
    and form_of(cells[last])
  local cut = #cells == last and usual ~= "" and (cells[last] == "" or own and #own < #usual)
  if not (cut or #cells < found.fewest or line:find("\0", 1, true)) then
    return to
  end
  local where = ("line %d, %s,"):format(source.line_number(file, to - #line), text.quote(source.decode(line)))
  if not allowed then
    errors.raise("%s is cut short, so the file is truncated; allow_truncated = true drops that line", where)
  end
  warnings.warn("%s is cut short, and was dropped", where)
  return to - #line
end

---@param file wm.Source
---@param found wm.Layout
---@param to integer
---@param settings wm.ReadOptions
---@param month_first boolean
---@return (wm.Array|string[])[]? values
---@return integer|wm.Fault empty_rows or the fault
local function parse(file, found, to, settings, month_first)
  local origins, words = {}, {}
  for c, kind in ipairs(found.kinds) do
    local seconds, fraction
    for _, row in ipairs(kind == "time" and found.sample or {}) do
      if not seconds then
        seconds, fraction = core.parse_timestamp(text.trim(row[c]), month_first)
      end
    end
    origins[2 * c - 1], origins[2 * c] = seconds or 0, fraction or 0
  end
  for _, word in ipairs(settings.missing or {}) do
    words[#words + 1] = type(word) == "string" and word .. "\n" or nil
  end
  local values, kind, lines_before, column, content, row = core.read_table(file.file, math.min(found.from, to), to, {
    delimiter = found.delimiter,
    decimal = found.decimal or ".",
    kinds = table.concat(tables.map(found.kinds, function(each)
      return KIND_LETTERS[each]
    end)),
    fewest = found.fewest,
    grouped = found.grouped,
    missing = table.concat(words),
    keep_empty = settings.keep_empty_rows,
    month_first = month_first,
    origins = origins,
  })
  return values,
    values and kind or { kind = kind, lines_before = lines_before, column = column + 1, cell = content, row = row }
end

---@param found wm.Layout
---@param fault wm.Fault
---@param settings wm.ReadOptions|{ guessed: boolean? } a reader's guess at `decimal` settles nothing
---@return string? decimal with which the faulty cell is a number that has its thousands set apart
local function decimal_if_grouped(found, fault, settings)
  local given = settings.decimal and not settings.guessed
  local content = text.trim(fault.cell)
  local decimal = found.decimal or thousands.decimal_of(content) or "."
  local likely = not found.grouped and core.parse_number(content, decimal, true)
  return likely and (given or thousands.are_shown(content, fault.column, found, decimal)) and decimal or nil
end

---A sample may not show the decimal mark, nor thousands, nor what a sparse column holds. The first fault then does.
---@param found wm.Layout
---@param fault wm.Fault
---@param settings wm.ReadOptions
---@return boolean learnt
local function learn(found, fault, settings)
  if fault.kind ~= "bad_cell" then
    return false
  end
  local decimal = decimal_if_grouped(found, fault, settings)
  if decimal then
    found.decimal, found.grouped = decimal, true
    return true
  elseif not found.decimal and core.parse_number(fault.cell, ",") then
    found.decimal = cell.is_grouped(fault.cell, ",") and found.delimiter ~= ";" and thousands.refuse(fault.cell, ",")
      or ","
    return true
  elseif found.kinds[fault.column] == "blank" and cell.kind(fault.cell) ~= "number" then
    found.kinds[fault.column] = "text"
    return true
  end
  return false
end

---Reads dates such as 01/05/2024 both ways, unless the order is given. They must agree or one must fail.
---@param file wm.Source
---@param found wm.Layout
---@param to integer
---@param settings wm.ReadOptions
---@return (wm.Array|string[])[]? values
---@return integer|wm.Fault
local function parse_either_way(file, found, to, settings)
  local values, more = parse(file, found, to, settings, settings.date_order == "month_first")
  for c, kind in ipairs(settings.date_order and {} or found.kinds) do
    local example = kind == "time" and found.sample[1][c]
    if example and example:find "^ *[0-9][0-9]?[-/.][0-9][0-9]?[-/.]" then
      local others, other_more = parse(file, found, to, settings, true)
      if values and others and values[c] ~= others[c] then
        errors.raise(
          'dates such as %s may be read two ways; give date_order = "day_first" or "month_first"',
          text.quote(example)
        )
      elseif not values and (others or other_more.lines_before > more.lines_before) then
        return others, other_more
      end
    end
  end
  return values, more
end

---Seconds from the first row. A clock with no date starts again at midnight, and one with no hours on the hour.
---@param x wm.Array
---@param example string
---@return wm.Array
local function elapsed(x, example)
  local dated = example:find "^ *[0-9]+[-/.][0-9]+[-/.]"
  x = dated and x or core.unwrap(x, example:find ":.*:" and 86400 or 3600)
  return x - (x:finite()[1] or 0)
end

---When the first row of a column of clock times was.
---@param found wm.Layout
---@param c integer
---@param x wm.Array seconds from the first time in the layout's sample
---@param settings wm.ReadOptions
---@return number? origin
---@return number? period
local function origin_of(found, c, x, settings)
  for _, row in ipairs(found.sample) do
    local origin, period = cell.origin(text.trim(row[c] or ""), settings.date_order)
    if origin then
      return origin + (x:finite()[1] or 0), period
    end
  end
end

---A column of text, or of numbers where every cell is a number with the same unit.
---@param read wm.Column changed in place
---@param decimal string
---@param kept_as_text boolean
local function settle_text(read, decimal, kept_as_text)
  local numbers, unit = {}, not kept_as_text and select(2, cell.quantity(source.decode(read.values[1] or ""), decimal))
  for i, content in ipairs(unit and read.values or {}) do
    local number, own = cell.quantity(source.decode(content), decimal)
    numbers[i] = own == unit and number or content == "" and 0 / 0 or nil
    if not numbers[i] then
      unit = nil
      break
    end
  end
  if not (unit or kept_as_text) then
    cell.doubt_text(read)
  end
  read.unit = unit or read.unit
  read.values = unit and core.to_array(numbers)
    or tables.map(read.values, function(content)
      return cell.unguard(source.decode(content))
    end)
end

---@param file wm.Source
---@param found wm.Layout
---@param settings wm.ReadOptions
---@return wm.Column[] columns
---@return integer empty_rows of separators alone, which were left out
function body.read(file, found, settings)
  local to = end_of_rows(file, found, settings.allow_truncated)
  local values, more = parse_either_way(file, found, to, settings)
  while not values do
    if not learn(found, more, settings) then
      refuse(file, found, more)
    end
    values, more = parse_either_way(file, found, to, settings)
  end
  return tables.map(found.columns, function(each, c)
    local read = tables.merge(each, { values = values[c] })
    if found.kinds[c] == "time" then
      read.values, read.unit = elapsed(values[c], found.sample[1][c]), "s"
      read.origin, read.origin_period = origin_of(found, c, values[c], settings)
    elseif found.kinds[c] == "text" then
      settle_text(read, found.decimal or ".", found.kept_as_text and found.kept_as_text[c])
    end
    return read
  end),
    more
end

return body
