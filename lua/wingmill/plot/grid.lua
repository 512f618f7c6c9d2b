-- Finds the grid that a map's points lie on, exactly or within the scatter of measured coordinates.
local tables = require "wingmill.support.tables"

local grid = {}

---Points that fill less of their grid than this have none.
local LEAST_COVER = 0.7

---Scattered values count as one if they span less than these shares of the narrowest gap and of the whole axis.
local OF_A_GAP, OF_THE_AXIS = 0.5, 0.1

local FEWEST_LINES, MOST_LINES = 2, 100

---@class wm.GridLines
---@field at number[] ascending
---@field line table<number, integer> that each value lies on
---@field rounded boolean? some values lie beside their line

---@param values number[] different, and ascending
---@param gap number the least that parts two lines
---@return wm.GridLines
---@return number spread of the widest line
local function lines_of(values, gap)
  local lines, first, spread = { at = {}, line = {} }, 1, 0
  for i, value in ipairs(values) do
    lines.line[value] = #lines.at + 1
    if i == #values or values[i + 1] - value >= gap then
      local beyond = 0
      for j = first, i do
        beyond = beyond + values[j] - values[first]
      end
      table.insert(lines.at, values[first] + beyond / (i - first + 1))
      spread, first = math.max(spread, value - values[first]), i + 1
    end
  end
  lines.rounded = #values > 0 and spread > 1e-9 * (values[#values] - values[1])
  return lines, spread
end

---The ways to draw lines through some values, the finest first.
---@param cells number[]
---@return wm.GridLines[]
local function choices(cells)
  local values, gaps =
    tables.sorted_keys(tables.places(cells)), --[[@as number[] ]]
    {}
  for i = 2, #values do
    gaps[i - 1] = values[i - 1] - values[i]
  end
  table.sort(gaps)
  local found = { (lines_of(values, 0)) }
  for count = math.min(#gaps, MOST_LINES), FEWEST_LINES, -1 do
    local gap = -gaps[count - 1]
    local lines, spread = lines_of(values, gap)
    local tight = spread <= math.min(OF_A_GAP * gap, OF_THE_AXIS * (values[#values] - values[1]))
    found[#found + 1] = tight and #lines.at < #found[#found].at and lines or nil
  end
  return found
end

---Of the grids that are full enough, the one that keeps most points apart, and then the one with fewest holes.
---@param x number[] finite
---@param y number[]
---@return wm.GridLines across
---@return wm.GridLines up
---@return boolean filled if not, the lines are the values themselves
function grid.through(x, y)
  local xs, ys = choices(x), choices(y)
  local best, most, fewest = { xs[1], ys[1] }, 0, 0
  for _, across in ipairs(xs) do
    for _, up in ipairs(ys) do
      local nodes, seen, filled = #across.at * #up.at, {}, 0
      if #across.at > 1 and #up.at > 1 and #x >= LEAST_COVER * nodes then
        for i = 1, #x do
          local node = across.line[x[i]] + #across.at * up.line[y[i]]
          filled, seen[node] = filled + (seen[node] and 0 or 1), true
        end
        if filled >= LEAST_COVER * nodes and (filled > most or filled == most and nodes < fewest) then
          best, most, fewest = { across, up }, filled, nodes
        end
      end
    end
  end
  return best[1], best[2], most > 0
end

return grid
