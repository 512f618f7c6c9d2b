-- Decides whether a text table sets its thousands apart. Alone, 1,234 may as well be a fraction.
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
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

---A column of whole numbers that passes from 999 to 1,000.
---@param rows string[][]
---@param c integer
---@param decimal string
---@return boolean
local function counts_past_hundreds(rows, c, decimal)
  local hundreds = false
  for _, cells in ipairs(rows) do
    local content = text.trim(cells[c] or "")
    if content:find "[.,]" and not core.parse_number(content, decimal, true) then
      return false
    end
    hundreds = hundreds or content:find "^[-+]?[1-9][0-9][0-9]$" ~= nil
  end
  return hundreds
end

---Whether a table shows that the separator in one of its cells parts thousands.
---@param content string
---@param c integer its column
---@param rows string[][] a sample
---@param decimal string
---@return boolean
function thousands.are_shown(content, c, rows, decimal)
  local mark = content:match "[.,]"
  for _, cells in ipairs(rows) do
    for _, other in ipairs(cells) do
      if other:match "[.,]" == mark and thousands.decimal_of(text.trim(other)) == decimal then
        return true
      end
    end
  end
  return is_plain_case(content, decimal) or counts_past_hundreds(rows, c, decimal)
end

---@param example string
---@param mark string
function thousands.refuse(example, mark)
  local format = '%s may have a decimal mark or a thousands separator; give decimal = "%s" if it is a fraction, '
    .. 'or decimal = "%s" if it is whole'
  errors.raise(format, text.quote(example), mark, mark == "." and "," or ".")
end

return thousands
