-- Strings. Nothing here follows the process's locale, as string.lower and %s do.
local text = {}

local LOWER = {}
for code = ("A"):byte(), ("Z"):byte() do
  LOWER[string.char(code)] = string.char(code + 32)
end

---@param s string
---@return string
function text.lower(s)
  return (s:gsub("[A-Z]", LOWER))
end

---@param s string
---@return string
function text.trim(s)
  local first = s:find "[^ \t\r\n]"
  return first and s:match("^.*[^ \t\r\n]", first) or ""
end

---The form in which names are compared when they do not match exactly.
---@param s string
---@return string
function text.fold(s)
  return (text.lower(text.trim(s)):gsub("[ \t\r\n]+", " "))
end

---Text that is safe to print on one line: short, valid UTF-8, and free of control characters.
---@param s string
---@param longest integer? in characters; 80 by default
---@return string
function text.printable(s, longest)
  longest = longest or 80
  local short = s:sub(1, 4 * longest + 4):gsub("\t", " "):gsub("[\0-\31\127]", "?")
  while not utf8.len(short) do
    local _, at = utf8.len(short)
    short = short:sub(1, at - 1) .. "?" .. short:sub(at + 1)
  end
  return utf8.len(short) > longest and short:sub(1, utf8.offset(short, longest - 2) - 1) .. "..." or short
end

---@param s string
---@return string
function text.quote(s)
  return '"' .. text.printable(s) .. '"'
end

---A glob that matches only this text.
---@param literal string
---@return string
function text.glob_escaped(literal)
  return (literal:gsub("[][*?\\]", "\\%0"))
end

---Quotes and joins names, leaving out the end of a long list.
---@param names string[]
---@return string
function text.list(names)
  local shown = {}
  for i = 1, math.min(#names, 40) do
    shown[i] = text.quote(names[i])
  end
  return table.concat(shown, ", ") .. (#names > #shown and (" and %d more"):format(#names - #shown) or "")
end

---As in "1 cycle" and "2 cycles".
---@param n integer
---@param noun string
---@return string
function text.count(n, noun)
  return ("%d %s%s"):format(n, noun, n == 1 and "" or "s")
end

---The 64-bit FNV-1a hash.
---@param s string
---@return integer
function text.hash(s)
  local hash = -3750763034362895579
  for i = 1, #s do
    hash = (hash ~ s:byte(i)) * 1099511628211
  end
  return hash
end

---The Levenshtein distance.
---@param a string
---@param b string
---@return integer
local function distance(a, b)
  local row = {}
  for j = 0, #b do
    row[j] = j
  end
  for i = 1, #a do
    local diagonal = row[0]
    row[0] = i
    for j = 1, #b do
      local change = diagonal + (a:byte(i) == b:byte(j) and 0 or 1)
      diagonal, row[j] = row[j], math.min(change, row[j] + 1, row[j - 1] + 1)
    end
  end
  return row[#b]
end

---The name that was most likely meant. One that holds the other, as "pitch_deg" holds "pitch", is near.
---@param wrong string
---@param names string[]
---@return string?
function text.nearest(wrong, names)
  local best, least = nil, math.huge
  wrong = text.fold(wrong:sub(1, 64))
  for _, name in ipairs(names) do
    local known = text.fold(name:sub(1, 64))
    local cost = distance(wrong, known) / math.max(#wrong, #known, 1)
    if math.min(#wrong, #known) >= 3 and (known:find(wrong, 1, true) or wrong:find(known, 1, true)) then
      cost = cost / 2
    end
    if cost < least then
      best, least = name, cost
    end
  end
  return best
end

return text
