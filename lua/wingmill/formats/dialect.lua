-- Finds a text table's delimiter and decimal mark from a sample of its lines.
local cell = require "wingmill.formats.cell"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local source = require "wingmill.formats.source"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"
local thousands = require "wingmill.formats.thousands"
local units = require "wingmill.values.units"

local dialect = {}

local SAMPLED_LINES = 10

---Lines spread evenly over some text.
---@param lines string
---@return string[]
function dialect.sample(lines)
  local sample, position, stride = {}, 1, #lines > 2048 and #lines // SAMPLED_LINES or 0
  while position <= #lines do
    local after = source.next_line(lines, position)
    local line = lines:sub(position, after - 1)
    sample[#sample + 1] = line:find "[^ \t\r\n]" and line or nil
    -- Strides shorten towards the end, where the data is if a long preamble fills most of the text.
    local step = math.min(stride, (#lines - position) // 3)
    position = math.max(after, line:find "[^ \t\r\n]" and source.next_line(lines, position + step) or 0)
  end
  return sample
end

---@param sample string[]
---@param delimiter string
---@return string[][] rows that are not comments
function dialect.split(sample, delimiter)
  local rows = {}
  for _, line in ipairs(sample) do
    local cells, _, comment = core.split(line, 1, delimiter)
    rows[#rows + 1] = not comment and cells or nil
  end
  return rows
end

---How many characters a delimiter makes into numbers and times, and whether it leaves any text beside them.
---@param sample string[]
---@param delimiter string
---@return number
---@return boolean clean
local function coverage(sample, delimiter)
  local covered, clean = 0, true
  for _, cells in ipairs(dialect.split(sample, delimiter)) do
    local own, leftovers = 0, false
    for _, content in ipairs((#cells > 1 or delimiter == " ") and cells or {}) do
      local is_text = cell.kind(content) == "text"
      own, leftovers = own + (is_text and 0 or #content), leftovers or is_text
    end
    covered, clean = covered + own, clean and not (own > 0 and leftovers)
  end
  return covered, clean
end

---Rows such as 12,3456 are one number or two. The heading over them, or a leading zero, says which.
---@param sample string[]
---@return string? delimiter nil when the rows are not of that form
local function settle_lone_comma(sample)
  local heading, example, fraction = nil, nil, false
  for _, line in ipairs(sample) do
    line = text.trim(line)
    local after = line:match "^[-+]?[0-9]+,([0-9]+)%-?$" or cell.is_time(line) and line:match ",([0-9]+)$"
    if after then
      example, fraction = example or line, fraction or after:find "^0." ~= nil
    elseif cell.kind(line) == "text" then
      heading = (example or select(3, core.split(line .. "\n", 1, ","))) and heading or line
    elseif line:find "^[-+]?[0-9]+%-?$" then
      fraction = fraction or example ~= nil or heading ~= nil
    elseif cell.kind(line) == "number" and not line:find "^[-+]?[0-9]+,[0-9]+[eE]" then
      return nil
    end
  end
  if not example then
    return nil
  end
  local names = heading and core.split(heading .. "\n", 1, ",") or {}
  if #names == 2 and not fraction and not (heading:find ", " and units.is_known(names[2])) then
    return ","
  elseif #names == 1 or fraction and (#names ~= 2 or units.is_known(names[2])) then
    return " "
  end
  errors.raise('%s may be one number or two; give decimal = "," or delimiter = ","', text.quote(example))
end

---Rows such as 1,234.5 or 1.234,5 are one number or several. Their heading, or a row of another form, says which.
---@param sample string[]
---@return string? delimiter nil when no row is of that form
local function settle_grouped_rows(sample)
  local heading, example, alone, several = {}, nil, false, false
  for _, line in ipairs(sample) do
    line = text.trim(line)
    local cells = core.split(line .. "\n", 1, ",") or {}
    local may_be_row = #cells > 1 and cell.kind(cells[1]) == "number" and not line:find "[ \t]"
    if may_be_row and thousands.decimal_of(line) then
      example = example or cells
    elseif may_be_row then
      several = several or cell.kind(line) == "text"
    elseif cell.kind(line) == "text" then
      heading = (example or select(3, core.split(line .. "\n", 1, ","))) and heading or cells
    else
      alone = alone or #cells == 1 and example ~= nil
    end
  end
  if not example then
    return nil
  elseif several or #heading == #example and not alone then
    return ","
  elseif alone or #heading == 1 then
    return " "
  end
  local format = '%s may be one number or several; give delimiter = "," for several, or " " for one'
  errors.raise(format, text.quote(table.concat(example, ",")))
end

---@param sample string[]
---@param decimal string?
---@return string delimiter " " for any run of spaces and tabs
function dialect.delimiter(sample, decimal)
  local all, best, most = table.concat(sample), " ", 0
  for _, delimiter in ipairs { "\t", ";", "|", "," } do
    local covered = all:find(delimiter, 1, true) and coverage(sample, delimiter) or 0
    if covered > most then
      best, most = delimiter, covered
    end
  end
  local covered, clean = coverage(sample, " ")
  if best == "," and covered > most then
    local settled = decimal and (decimal == "," and " " or ",")
      or settle_grouped_rows(sample)
      or settle_lone_comma(sample)
    if settled and (clean or not decimal) then
      return settled
    end
  end
  local rows = dialect.split(sample, best)
  local regular = most > 0 and #rows[#rows] > 2 and #rows[#rows] == #rows[#rows // 2 + 1]
  return (covered > 1.5 * most and not regular or clean and covered > most) and " " or best
end

---@param rows string[][]
---@param delimiter string
---@return string? decimal nil when every number sampled is whole
function dialect.decimal(rows, delimiter)
  local marked, hundreds, implied = { ["."] = {}, [","] = {} }, false, nil
  for _, cells in ipairs(rows) do
    for _, content in ipairs(cells) do
      local mark = content:match "[.,]"
      if mark and core.parse_number(text.trim(content), mark) then
        table.insert(marked[mark], content)
      elseif mark then
        implied = implied or thousands.decimal_of(text.trim(content))
      end
      hundreds = hundreds or content:find "^[-+]?[1-9][0-9][0-9]$" ~= nil
    end
  end
  local telling = {}
  for mark, found in pairs(marked) do
    telling[mark] = #tables.filter(found, function(content)
      return not content:find "[.,][0-9][0-9][0-9]$" or not cell.is_grouped(content, "%" .. mark)
    end)
  end
  if telling["."] + telling[","] > 0 then
    return telling[","] > telling["."] and "," or "."
  elseif implied then
    return implied
  end
  -- Where semicolons part the cells, the comma is the decimal mark by custom; elsewhere the point is.
  local usual, other = table.unpack(delimiter == ";" and { ",", "." } or { ".", "," })
  if #marked[usual] == 0 and #marked[other] > 0 and (other == "," or hundreds) then
    thousands.refuse(marked[other][1], other)
  end
  thousands.refuse_counts(rows, #marked[usual] > 0 and usual or other)
  return #marked[usual] > 0 and usual or #marked[other] > 0 and other or nil
end

return dialect
