-- A figure over two parameters: colours and contours, or dots, with the best point.
local array = require "wingmill.values.array"
local axis = require "wingmill.plot.axis"
local colours = require "wingmill.plot.colours"
local column = require "wingmill.values.column"
local contours = require "wingmill.plot.contours"
local errors = require "wingmill.support.errors"
local field = require "wingmill.values.field"
local grid = require "wingmill.plot.grid"
local label = require "wingmill.plot.label"
local numbers = require "wingmill.plot.numbers"
local page = require "wingmill.plot.page"
local plane = require "wingmill.plot.plane"
local record = require "wingmill.values.record"
local script = require "wingmill.plot.script"
local sweep = require "wingmill.plot.sweep"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"

local map = {}

local NODES, PRINT_NODES = 241, 481

---Each is a style and a radius in dots.
local DOT, CROSS = { 'pt 7 lc "#303030"', 1.3 }, { 'pt 2 lw 1.5 lc "black"', 4.5 }
local DISC, RING = { "pt 7 palette", 6 }, { 'pt 6 lc "#303030"', 6 }
local FILLING, DIAMOND = { 'pt 13 lc "white"', 7.5 }, { 'pt 12 lw 2 lc "black"', 7.5 }
local OPEN_DIAMOND = { 'pt 12 lw 2 lc "black"', 12.5 }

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
local function gather(values, rest, sign)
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

---Evenly spaced positions along an uneven axis, as fractional indices from 0.
---@param knots number[]
---@param count integer
---@return wm.Array
local function fractional_indices(knots, count)
  local i = 1
  return array.linspace(knots[1], knots[#knots], count):map(function(at)
    while i < #knots - 1 and at > knots[i + 1] do
      i = i + 1
    end
    return math.min(i - 1 + (at - knots[i]) / (knots[i + 1] - knots[i]), #knots - 1)
  end)
end

---@param found wm.MapPoints
---@param nodes integer along each side
---@return number[] grid
---@return wm.Array layer linear between the points
local function interpolated(found, nodes)
  local xs, ys = found.across.at, found.up.at
  local layer = array.new(#xs * #ys, 0 / 0)
  for _, point in ipairs(found.points) do
    layer[point.node] = point.z
  end
  local i, j = field.points_of_axes(fractional_indices(xs, nodes), fractional_indices(ys, nodes))
  return { nodes, nodes, xs[1], ys[1], (xs[#xs] - xs[1]) / (nodes - 1), (ys[#ys] - ys[1]) / (nodes - 1) },
    plane.sample({ #xs, #ys, 0, 0, 1, 1 }, layer, i, j)
end

---@param out wm.Script
---@param view wm.Plane
---@param found wm.MapPoints
---@param best wm.MapPoint
---@return string[]
local function surface(out, view, found, best)
  local parts, z = {}, array.new(tables.pluck(found.points, "z")):finite()
  local coarse, layer = interpolated(found, NODES)
  if out.format ~= "text" then
    local fine, smooth = interpolated(found, out.dot_mm and PRINT_NODES or NODES)
    parts = plane.paint(out, fine, smooth, view.z.limits)
  end
  if #layer:finite() > 1 and z:max() > z:min() then
    local marks = { { best.x, best.y, DIAMOND[2] + 2 } }
    for _, point in ipairs(found.points) do
      local radius = point.count == 0 and CROSS[2] or #found.points <= 50 and DOT[2]
      marks[#marks + 1] = radius and { point.x, point.y, radius } or nil
    end
    parts[#parts + 1] = contours.draw(out, view, coarse, layer, marks)
  end
  return parts
end

---@param out wm.Script
---@param found wm.MapPoints
---@param best wm.MapPoint
---@param parts string[] is added to
local function mark_points(out, found, best, parts)
  local failed = tables.filter(found.points, function(point)
    return point.count == 0
  end)
  for _, layer in ipairs {
    { found.points, ".", found.gridded and { DOT } or { DISC, RING } },
    { failed, "x", { CROSS } },
    { { best }, "*", found.gridded and { FILLING, DIAMOND } or { OPEN_DIAMOND } },
  } do
    local points = layer[1]
    local z = points ~= failed and tables.pluck(points, "z") or nil
    local data = script.columns(out, { tables.pluck(points, "x"), tables.pluck(points, "y"), z })
    for _, mark in ipairs(not data and {} or out.format == "text" and { { 'pt "' .. layer[2] .. '"', 3 } } or layer[3]) do
      parts[#parts + 1] = script.phrase("%s with points ps %s %s", data, page.point_size(out, mark[2]), mark[1])
    end
  end
end

---@param rest wm.Column[]
---@param row integer
---@return wm.Label
local function readings(rest, row)
  return label.list(
    tables.map(rest, function(each)
      local quantity, cell = axis.quantity(each, true), each.values[row]
      return axis.reading(quantity, column.is_text(each) and cell or cell * quantity.scale)
    end),
    ", "
  )
end

---Names the best point, and says what was done to the rows.
---@param found wm.MapPoints
---@param best wm.MapPoint
---@param quantities wm.Quantity[]
---@param rest wm.Column[]
---@return wm.Label
local function note_of(found, best, quantities, rest)
  local place = { axis.reading(quantities[1], best.x), axis.reading(quantities[2], best.y), readings(rest, best.row) }
  local lines = { label.join("best ", axis.reading(quantities[3], best.z), " at ", label.list(place, ", ")) }
  if found.contested then
    local names = tables.map(rest, function(each)
      return axis.quantity(each, true).symbol
    end)
    lines[#lines + 1] = label.join("each point is the best over ", label.list(names, ", "))
  end
  local most = array.new(tables.pluck(found.points, "count")):max()
  lines[#lines + 1] = most > 1 and label.plain(("each point is the mean of up to %d rows"):format(most)) or nil
  if found.across.rounded or found.up.rounded then
    lines[#lines + 1] = label.plain(("coloured on the nearest %d by %d grid"):format(#found.across.at, #found.up.at))
  end
  return label.list(lines, "\n")
end

---@param out wm.Script
---@param source wm.Record
---@param across wm.Column
---@param up wm.Column
---@param settings wm.PlotOptions
---@return fun(): wm.Column[] numbers
function map.draw(out, source, across, up, settings)
  local parameters, sign = sweep.parameters(source, settings), settings.minimise and -1 or 1
  local shown = settings.z and record.get(source, settings.z)
    or sweep.usual_figure(source, { across, up, table.unpack(parameters) })
  local rest, best = sweep.others(parameters, across, up), nil
  local found = gather(tables.map({ across, up, shown }, axis.values), rest, sign)
  for _, point in ipairs(found.points) do
    best = sign * point.z > (best and sign * best.z or -math.huge) and point or best
  end
  if not best then
    errors.raise("no point of the sweep has a value of %s", text.printable(shown.name))
  end
  local view, quantities, columns = {}, {}, {}
  for i, name in ipairs { "x", "y", "z" } do
    local quantity, values =
      axis.quantity(({ across, up, shown })[i], sweep.of_runs(source)), array.new(tables.pluck(found.points, name))
    local limits = axis.span({ values }, (found.gridded or name == "z") and 0 or 0.07)
    view[name] = { label = axis.label(quantity), limits = axis.limits(settings.limits[name], limits) }
    quantities[i], columns[i] = quantity, { name = quantity.name, unit = quantity.unit, values = values }
  end
  view.notes = { note_of(found, best, quantities, rest) }
  local draw = plane.begin(out, view, settings)
  colours.palette(out, view.z.limits)
  local parts = found.gridded and surface(out, view, found, best) or {}
  mark_points(out, found, best, parts)
  draw(1, parts)
  return function()
    local names = tables.map(found.points, function(point)
      return #rest > 0 and label.flat(readings(rest, point.row)) or "map"
    end)
    return numbers.of_points(names, columns)
  end
end

return map
