-- Text for a picture, as letters that may be italic, raised or lowered: its width, its lines, and gnuplot's form of it.
local script = require "wingmill.plot.script"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"

local label = {}

---@class wm.Letter
---@field char string
---@field italic boolean?
---@field shift "_"|"^"|nil lowered or raised
---@field flat string? what stands for it in plain text, if not itself
---@field glued boolean? a space at which a line does not break

---@alias wm.Label wm.Letter[]

local LONGEST_LINE, SHIFTED_SIZE = 200, 0.8

---In font sizes, rounded up from DejaVu Sans, which is the widest of the usual faces.
local WIDTHS = {}
for letters, width in pairs {
  [" .,:;'/|ijlIJ"] = 0.33,
  ["()[]-!ftr"] = 0.41,
  ["cksvxyzLFT"] = 0.6,
  ["ABCDGHKNOQRUVXZ&"] = 0.77,
  ["Mw=+<>#^~−×ω"] = 0.86,
  ["mW%@"] = 1,
} do
  for char in letters:gmatch(utf8.charpattern) do
    WIDTHS[char] = width
  end
end

---Text as it stands, whatever it holds.
---@param content string
---@return wm.Label
function label.plain(content)
  local letters = {}
  local shown = content:gsub("[^\n]+", function(line)
    return text.printable(line, LONGEST_LINE)
  end)
  for char in shown:gmatch(utf8.charpattern) do
    letters[#letters + 1] = { char = char }
  end
  return letters
end

---@param ... wm.Label|string a string is plain text
---@return wm.Label
function label.join(...)
  local joined = {}
  for _, part in ipairs { ... } do
    local letters = type(part) == "string" and label.plain(part) or part --[[@as wm.Label]]
    table.move(letters, 1, #letters, #joined + 1, joined)
  end
  return joined
end

---Those that are not empty, with a separator between them.
---@param parts wm.Label[]
---@param separator string
---@return wm.Label
function label.list(parts, separator)
  local joined = {}
  for _, part in ipairs(parts) do
    joined = label.join(joined, #joined > 0 and #part > 0 and separator or "", part)
  end
  return joined
end

---The same, kept on one line where it can be.
---@param letters wm.Label
---@return wm.Label
function label.glue(letters)
  return tables.map(letters, function(letter)
    return tables.merge(letter, { glued = true })
  end)
end

---The letters themselves, without their styles.
---@param letters wm.Label
---@return string
function label.chars(letters)
  return table.concat(tables.pluck(letters, "char"))
end

---For a terminal, a message or a table.
---@param letters wm.Label
---@return string
function label.flat(letters)
  return table.concat(tables.map(letters, function(letter)
    return letter.flat or letter.char
  end))
end

---@param letter wm.Letter
---@return number
local function width_of(letter)
  return (WIDTHS[letter.char] or #letter.char > 2 and 1 or 0.64) * (letter.shift and SHIFTED_SIZE or 1)
end

---@param letters wm.Label
---@param even boolean? every letter is 1 wide
---@return number in font sizes
function label.width(letters, even)
  local width = 0
  for _, letter in ipairs(letters) do
    width = width + (even and 1 or width_of(letter))
  end
  return width
end

---Breaks text at its newlines, then at spaces, and inside a word only if that is longer than a line.
---@param letters wm.Label
---@param room number as `label.width` counts
---@param even boolean?
---@return wm.Label[]
function label.wrap(letters, room, even)
  local lines, first = {}, 1
  while first <= #letters do
    local after, used, space, glued = first, 0, nil, nil
    while letters[after] and letters[after].char ~= "\n" do
      local letter = letters[after]
      if letter.char == " " then
        space, glued = letter.glued and space or not letter.glued and after or nil, after
      end
      used = used + (even and 1 or width_of(letter))
      if used > room + 1e-9 and after > first then
        after = space or glued or after
        break
      end
      after = after + 1
    end
    lines[#lines + 1] = table.move(letters, first, after - 1, 1, {})
    first = letters[after] and letters[after].char:find "[ \n]" and after + 1 or after
  end
  return lines
end

---One line in gnuplot's markup. Every sign of that markup is escaped, so only the letters' styles act.
---@param letters wm.Label
---@return string
function label.enhanced(letters)
  local parts, first = {}, 1
  while first <= #letters do
    local shift, runs = letters[first].shift, {}
    while letters[first] and letters[first].shift == shift do
      local italic, run = letters[first].italic, ""
      while letters[first] and letters[first].shift == shift and letters[first].italic == italic do
        run, first = run .. letters[first].char, first + 1
      end
      run = script.inert(run):gsub("[\\{}^_@&~]", "\\%0")
      runs[#runs + 1] = italic and "{/:Italic " .. run .. "}" or run
    end
    parts[#parts + 1] = shift and shift .. "{" .. table.concat(runs) .. "}" or table.concat(runs)
  end
  return table.concat(parts)
end

---@param letters wm.Label
---@return boolean
function label.is_styled(letters)
  return #tables.filter(letters, function(letter)
    return letter.italic or letter.shift
  end) > 0
end

return label
