-- Decides whether a text table sets its thousands apart. Alone, 1,234 may as well be a fraction.
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"

local thousands = {}

---Whether this has its thousands set apart, and is no number otherwise: 1,234.5, 1,234,567 or 1 234.
---@param content string
---@param decimal string
---@return boolean
local function is_plain_case(content, decimal)
  return core.parse_number(content, decimal, true) ~= nil
    and not core.parse_number(content, decimal == "." and "," or ".")
end

---@param content string
---@return string? decimal the only mark with which this is a number that has its thousands set apart
function thousands.decimal_of(content)
  local point, comma = is_plain_case(content, "."), is_plain_case(content, ",")
  return point ~= comma and (point and "." or ",") or nil
end

---Whether a column is of whole numbers that pass from 999 to 1,000: no one prints 850 beside a fraction of 1.250.
---@param rows string[][]
---@param c integer
---@param decimal string with which the others would be whole
---@return boolean
local function counts_past_hundreds(rows, c, decimal)
  local hundreds = false
  for _, cells in ipairs(rows) do
    local content = text.trim(cells[c] or "")
    if content:find "[.,]" and not core.parse_number(content, decimal, true) then
      return false
    end
    -- -999 is the usual mark of a missing value, among fractions too.
    hundreds = hundreds or content ~= "-999" and content:find "^[-+]?[1-9][0-9][0-9]$" ~= nil
  end
  return hundreds
end

---@param rows string[][]
---@param test fun(content: string): any
---@return integer
local function count_cells(rows, test)
  local count = 0
  for _, cells in ipairs(rows) do
    count = count + #tables.filter(tables.map(cells, text.trim), test)
  end
  return count
end

---Whether a table shows that the separator in one of its cells parts thousands.
---@param content string
---@param c integer its column
---@param found wm.Layout
---@param decimal string
---@return boolean
function thousands.are_shown(content, c, found, decimal)
  if content:find "[0-9] [0-9]" then
    -- One such cell may be two with a space for their delimiter, and between commas it may be 1 and 234,5.
    return found.delimiter ~= ","
      and count_cells(found.sample, function(other)
          return other:find " " and is_plain_case(other, decimal)
        end)
        > 1
  end
  local mark = content:match "[.,]"
  return is_plain_case(content, decimal)
    or counts_past_hundreds(found.sample, c, decimal)
    or count_cells(found.sample, function(other)
        return other:match "[.,]" == mark and thousands.decimal_of(other) == decimal
      end)
      > 0
end

---@param example string
---@param mark string
function thousands.refuse(example, mark)
  local format = '%s may have a decimal mark or a thousands separator; give decimal = "%s" if it is a fraction, '
    .. 'or decimal = "%s" if it is whole'
  errors.raise(format, text.quote(example), mark, mark == "." and "," or ".")
end

---Refuses to take a mark as the decimal one where a column shows that it may part thousands.
---@param rows string[][]
---@param mark string
function thousands.refuse_counts(rows, mark)
  local tried = {}
  for _, cells in ipairs(rows) do
    for c, content in ipairs(cells) do
      if not tried[c] and content:find(mark, 1, true) then
        tried[c] = true
        if counts_past_hundreds(rows, c, mark == "." and "," or ".") then
          thousands.refuse(content, mark)
        end
      end
    end
  end
end

return thousands
