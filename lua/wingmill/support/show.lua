-- Lays values out for the prompt.
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"

local show = {}

---@param x number
---@param digits integer? 5 by default
---@return string
function show.number(x, digits)
  return x ~= x and "NaN" or ("%." .. (digits or 5) .. "g"):format(x + 0.0)
end

---A number with its unit; nothing for nil or NaN.
---@param x number?
---@param unit string?
---@param error number? a half-width to print after it
---@return string?
function show.quantity(x, unit, error)
  if x == nil or x ~= x then
    return nil
  end
  local shown = show.number(x)
  if error and error > 0 and error < math.huge then
    local places = 1 - math.floor(math.log(error, 10))
    shown = places >= 0 and places <= 6 and ("%." .. places .. "f +- %." .. places .. "f"):format(x, error)
      or shown .. " +- " .. show.number(error, 2)
  end
  return unit and shown .. " " .. unit or shown
end

---Aligns rows of cells in columns.
---@param rows string[][]
---@param right boolean? align to the right
---@return string
function show.grid(rows, right)
  local widths, lines = {}, {}
  for _, row in ipairs(rows) do
    for c, cell in ipairs(row) do
      widths[c] = math.max(widths[c] or 0, utf8.len(cell) or #cell)
    end
  end
  for r, row in ipairs(rows) do
    local cells = {}
    for c, cell in ipairs(row) do
      local padding = (" "):rep(widths[c] - (utf8.len(cell) or #cell))
      cells[c] = right and padding .. cell or cell .. padding
    end
    lines[r] = ("  " .. table.concat(cells, "  ")):match "^.*[^ ]" or ""
  end
  return table.concat(lines, "\n")
end

---A title over labelled lines. A line with no text is left out.
---@param title string
---@param lines string[][] each a label and its text
---@param warnings string[]?
---@param notes string[]?
---@return string
function show.card(title, lines, warnings, notes)
  local rows = {}
  for _, line in ipairs(lines) do
    rows[#rows + 1] = line[2] and line or nil
  end
  local parts = { title, #rows > 0 and show.grid(rows) or nil }
  for _, note in ipairs(notes or {}) do
    parts[#parts + 1] = "  note: " .. text.printable(note, 400)
  end
  for _, warning in ipairs(warnings or {}) do
    parts[#parts + 1] = "  warning: " .. text.printable(warning, 400)
  end
  return table.concat(parts, "\n")
end

---Makes a table of numbers and texts print them in order.
---@param row table<string, number|string>
---@param names string[]
---@param units table<integer, string>
---@return table<string, number|string> the same table
function show.row(row, names, units)
  return setmetatable(row, {
    __tostring = function()
      local lines = {}
      for i, name in ipairs(names) do
        local x, unit = row[name], units[i] and " " .. text.printable(units[i], 20) or ""
        local shown = type(x) == "number" and show.number(x) .. unit or text.printable(tostring(x), 200)
        lines[i] = { text.printable(name, 60), x ~= "" and shown or nil }
      end
      return show.card("row", lines)
    end,
  })
end

local MOST_LISTED = 6

---@param self any[]
---@return string
function tables.LIST.__tostring(self)
  local rows = {}
  for i = 1, math.min(#self, MOST_LISTED) do
    rows[i] = { tostring(i), tostring(self[i]):match "[^\n]*" }
  end
  rows[#rows + 1] = #self > MOST_LISTED and { "..." } or nil
  return #self == 0 and "empty list" or ("list of %d\n%s"):format(#self, show.grid(rows))
end

---Makes a list of values print the first line of each of its first few.
---@param items any[]
---@return any[] the same list
function show.list(items)
  return setmetatable(items, tables.LIST)
end

---@param self string[]
---@return string
function tables.SENTENCES.__tostring(self)
  return #self == 0 and "none"
    or table.concat(
      tables.map(self, function(sentence)
        return "- " .. text.printable(sentence, 1000)
      end),
      "\n"
    )
end

---Makes a list of warnings or notes print each in full.
---@param sentences string[]
---@return string[] the same list
function show.sentences(sentences)
  return setmetatable(sentences, tables.SENTENCES)
end

---Makes a plain table of figures print them, by name.
---@generic T: table
---@param figures T
---@param title string
---@param units table<string, string>? by name; "%" is for a fraction
---@return T the same table
function show.figures(figures, title, units)
  return setmetatable(figures, {
    __tostring = function()
      return show.card(
        title,
        tables.map(tables.sorted_keys(figures), function(name)
          local x, unit = figures[name], units and units[name]
          local shown = type(x) ~= "number" and text.printable(tostring(x), 400)
            or show.quantity(unit == "%" and 100 * x or x, unit)
          return { text.printable(name, 60), shown or "NaN" }
        end)
      )
    end,
  })
end

return show
