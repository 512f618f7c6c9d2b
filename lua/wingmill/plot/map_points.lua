-- The rows of a record as the points of a map: one at each place.
local errors = require "wingmill.support.errors"
local grid = require "wingmill.plot.grid"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"

local map_points = {}

---@class wm.MapPoint
---@field x number
---@field y number
---@field z number NaN if it failed
---@field count integer of the rows that it is the mean of
---@field row integer one of them
---@field node integer on the grid

---@class wm.MapPoints
---@field points wm.MapPoint[] the best at each place
---@field across wm.GridLines
---@field up wm.GridLines
---@field gridded boolean
---@field contested boolean? some place had several to choose from

---Rows that agree in every parameter are repeats, and give their mean. Of those that differ, the best is kept.
---@param values wm.Array[] x, y and z
---@param rest wm.Column[] the other parameters
---@param sign integer -1 if the least is the best
---@return wm.MapPoints
function map_points.gather(values, rest, sign)
  local x, y, z, rows = values[1], values[2], values[3], {}
  for row = 1, #x do
    rows[#rows + 1] = x[row] * y[row] * 0 == 0 and row or nil
  end
  local across, up, gridded = grid.through(tables.pick(x, rows), tables.pick(y, rows))
  local found, means, order, places = { points = {}, across = across, up = up, gridded = gridded }, {}, {}, {}
  for _, row in ipairs(rows) do
    local node = across.line[x[row]] + #across.at * (up.line[y[row]] - 1)
    local key = node
      .. " "
      .. table.concat(tables.map(rest, function(each)
        return ("%q"):format(each.values[row])
      end))
    if not means[key] then
      means[key] = { x = x[row], y = y[row], z = z[row], count = 0, row = row, node = node }
      order[#order + 1] = means[key]
    end
    local point = means[key]
    if z[row] == z[row] then
      point.count = point.count + 1
      for name, value in pairs { x = x[row], y = y[row], z = z[row] } do
        point[name] = point.count == 1 and value or point[name] + (value - point[name]) / point.count
      end
    end
  end
  for _, point in ipairs(order) do
    local rival = found.points[places[point.node]]
    places[point.node], found.contested = places[point.node] or #found.points + 1, found.contested or rival ~= nil
    if not rival or rival.count == 0 or sign * point.z > sign * rival.z then
      found.points[places[point.node]] = point
    end
  end
  return found
end

---@param points wm.MapPoint[]
---@param sign integer -1 if the least is the best
---@param name string of the figure
---@return wm.MapPoint
function map_points.best(points, sign, name)
  local best, most = points[1], -math.huge
  for _, point in ipairs(points) do
    if sign * point.z > most then
      best, most = point, sign * point.z
    end
  end
  if most == -math.huge then
    errors.raise("no point of the sweep has a value of %s", text.printable(name))
  end
  return best
end

return map_points
