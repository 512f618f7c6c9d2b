-- Thins a long trace to the rows that a picture can show: the extremes of each short stretch.
local array = require "wingmill.values.array"
local core = require "wingmill.core"

local envelope = {}

local STRETCHES = 2000

---@param rows integer[] is added to
---@param x wm.Array a stretch
---@param before integer the rows before it
local function add_extremes(rows, x, before)
  local gaps = core.first_bad(x)
  rows[#rows + 1] = before + (gaps and core.fill(x, math.huge) or x):argmin()
  rows[#rows + 1] = before + (gaps and core.fill(x, -math.huge) or x):argmax()
end

---Every peak survives, and a stretch with no values stays a gap.
---@param x wm.Array
---@param y wm.Array
---@param logarithmic boolean? the stretches grow with the row, to suit such an axis
---@return wm.Array x
---@return wm.Array y
function envelope.of(x, y, logarithmic)
  local n, rows, before = #x, {}, 0
  if n <= 4 * STRETCHES then
    return x, y
  end
  for i = 1, STRETCHES do
    local last = logarithmic and math.floor(n ^ (i / STRETCHES) + 0.5) or n * i // STRETCHES
    if last > before then
      add_extremes(rows, core.slice(x, before + 1, last - before), before)
      add_extremes(rows, core.slice(y, before + 1, last - before), before)
      before = last
    end
  end
  table.sort(rows)
  return array.new(#rows, function(i)
    return x[rows[i]]
  end),
    array.new(#rows, function(i)
      return y[rows[i]]
    end)
end

return envelope
