-- Pictures of a sweep: curves with error bars, or a contour map with its best point.
local array = require "wingmill.values.array"
local axis = require "wingmill.plot.axis"
local colours = require "wingmill.plot.colours"
local column = require "wingmill.values.column"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local field = require "wingmill.values.field"
local panels = require "wingmill.plot.panels"
local plane = require "wingmill.plot.plane"
local record = require "wingmill.values.record"
local script = require "wingmill.plot.script"
local tables = require "wingmill.support.tables"

local sweep = {}

local FEWEST_FOR_MAP = 3
local MAP_NODES = 241

---Points that fill less of their grid than this are drawn as they lie.
local LEAST_COVER = 0.7

local DOT, CROSS = 'pt 7 ps 0.35 lc "#303030"', 'pt 2 ps 1.2 lw 1.5 lc "black"'
local DIAMOND = { 'pt 13 ps 2.4 lc "white"', 'pt 12 ps 2.4 lw 2 lc "black"' }
local OPEN_DIAMOND = { 'pt 12 ps 4 lw 2 lc "black"' }

---@param source wm.Record
---@return wm.Column[]
function sweep.parameters(source)
  return tables.filter(record.columns(source), function(each)
    return each.swept
  end)
end

---A column's different values: numbers ascending, and texts as they come.
---@param source wm.Column
---@return (number|string)[]
local function distinct(source)
  local found, seen = {}, {}
  for _, cell in ipairs(column.is_text(source) and source.values or axis.values(source):finite()) do
    found[#found + 1], seen[cell] = not seen[cell] and cell or nil, true
  end
  if not column.is_text(source) then
    table.sort(found)
  end
  return found
end

---@param source wm.Record
---@return wm.Column
local function usual_figure(source)
  local figures = tables.filter(record.columns(source), function(each)
    return not each.swept and not column.is_text(each)
  end)
  return figures[record.find(figures, "efficiency") or 1] or errors.raise "the sweep has no figures to plot"
end

---@param parameters wm.Column[]
---@param x wm.Column?
---@param y wm.Column?
---@return wm.Column[] those that vary, but for x and y
local function others(parameters, x, y)
  return tables.filter(parameters, function(each)
    return each ~= x and each ~= y and #distinct(each) > 1
  end)
end

---@param parameters wm.Column[]
---@param row integer
---@return string
local function readings(parameters, row)
  local parts = tables.map(parameters, function(each)
    return axis.reading(each, row)
  end)
  return table.concat(parts, ", ")
end

---The rows that share their values of some parameters, and the name of each such group.
---@param parameters wm.Column[]
---@param count integer rows
---@return integer[][]
---@return string[]
local function groups_of(parameters, count)
  local groups, names, places = {}, {}, {}
  for row = 1, count do
    local key = table.concat(tables.map(parameters, function(each)
      return ("%q"):format(each.values[row])
    end))
    if not places[key] then
      places[key] = {}
      groups[#groups + 1], names[#names + 1] = places[key], readings(parameters, row)
    end
    table.insert(places[key], row)
  end
  return groups, names
end

---@param source wm.Record
---@param settings wm.PlotOptions
---@return wm.Chart
local function chart_of(source, settings)
  local parameters, columns = sweep.parameters(source), record.columns(source)
  local varied = others(parameters)
  local numeric = tables.filter(varied, function(each)
    return not column.is_text(each)
  end)
  local along = settings.x and record.get(source, settings.x) or numeric[1] or varied[1] or parameters[1]
  for _, each in ipairs(settings.x and {} or numeric) do
    along = #distinct(each) > #distinct(along) and each or along
  end
  local groups, names = groups_of(others(parameters, along), #source)
  -- Points from a list may share nothing, and then make one series rather than one each.
  if #groups == #source and #groups > 1 then
    groups, names = groups_of({}, #source)
  end
  local chart = { panels = {}, series = names, points = true, x_label = axis.label(axis.quantity(along)) }
  local x
  if column.is_text(along) then
    chart.categories = distinct(along)
    chart.x_limits, x = { 0.5, #chart.categories + 0.5 }, tables.pick(tables.places(chart.categories), along.values)
  else
    x = axis.values(along)
  end
  for p, key in ipairs(settings.y or { settings.z or usual_figure(source).name }) do
    local shown = record.get(source, key)
    local quantity, y = axis.quantity(shown), axis.values(shown)
    local spread = columns[record.find(columns, shown.name .. "_uncertainty")]
    local curves = tables.map(groups, function(all_rows, i)
      local rows = tables.filter(all_rows, function(row)
        return x[row] == x[row]
      end)
      table.sort(rows, function(a, b)
        return x[a] < x[b] or x[a] == x[b] and a < b
      end)
      local bars = spread and array.new(tables.pick(column.numbers(spread), rows)) * quantity.scale
      return { series = i, x = array.new(tables.pick(x, rows)), y = array.new(tables.pick(y, rows)), bars = bars }
    end)
    chart.panels[p] = { label = axis.label(quantity), curves = curves }
  end
  return chart
end

---Evenly spaced positions along an uneven axis, as fractional indices from 0.
---@param knots number[]
---@return wm.Array
local function fractional_indices(knots)
  local i = 1
  return array.linspace(knots[1], knots[#knots], MAP_NODES):map(function(at)
    while i < #knots - 1 and at > knots[i + 1] do
      i = i + 1
    end
    return math.min(i - 1 + (at - knots[i]) / (knots[i + 1] - knots[i]), #knots - 1)
  end)
end

---The best row at each place on a map, and the best of all.
---@param x wm.Array
---@param y wm.Array
---@param merit wm.Array
---@return integer[]
---@return integer?
local function best_rows(x, y, merit)
  local rows, places, best = {}, {}, nil
  for row = 1, #x do
    if x[row] * y[row] * 0 == 0 then
      local key = ("%q %q"):format(x[row] + 0.0, y[row] + 0.0)
      places[key] = places[key] or #rows + 1
      local rival = rows[places[key]]
      if not rival or merit[row] > merit[rival] then
        rows[places[key]] = row
      end
      best = merit[row] > (best and merit[best] or -math.huge) and row or best
    end
  end
  return rows, best
end

---@param out wm.Script
---@param points wm.Array[] x, y and z
---@param xs number[] the grid's axes
---@param ys number[]
---@param limits number[] of the colours
---@return string[]
local function surface(out, points, xs, ys, limits)
  local layer, across, up = array.new(#xs * #ys, 0 / 0), tables.places(xs), tables.places(ys)
  for i, z in ipairs(points[3]) do
    layer[across[points[1][i]] + #xs * (up[points[2][i]] - 1)] = z
  end
  local i, j = field.points_of_axes(fractional_indices(xs), fractional_indices(ys))
  local fine, steps = plane.sample({ #xs, #ys, 0, 0, 1, 1 }, layer, i, j), MAP_NODES - 1
  local grid = { MAP_NODES, MAP_NODES, xs[1], ys[1], (xs[#xs] - xs[1]) / steps, (ys[#ys] - ys[1]) / steps }
  local parts = out.format == "text" and {} or plane.paint(out, grid, fine, limits)
  if #fine:finite() > 1 and layer:finite():max() > layer:finite():min() then
    local lines = script.contours(out, script.layer(out, grid, fine), plane.levels(axis.span({ fine }, 0), 10))
    script.add(out, "set style textbox opaque noborder margins 0.6, 0.6")
    parts[#parts + 1] = lines .. ' using 1:2 with lines lw 1 lc "#303030"'
    parts[#parts + 1] = lines .. ' every 9999::70 using 1:2:(sprintf("%g", $3)) with labels boxed font ",10"'
  end
  return parts
end

---@param out wm.Script
---@param source wm.Record
---@param across wm.Column
---@param up wm.Column
---@param settings wm.PlotOptions
local function draw_map(out, source, across, up, settings)
  local shown = settings.z and record.get(source, settings.z) or usual_figure(source)
  local x, y, z = axis.values(across), axis.values(up), axis.values(shown)
  local rows, best = best_rows(x, y, core.fill(settings.minimise and -z or z, -math.huge))
  if not best then
    errors.raise("no point of the sweep has a value of %s", axis.label { name = shown.name })
  end
  local rest = others(sweep.parameters(source), across, up)
  local note = ("best %s at %s"):format(axis.reading(shown, best), readings({ across, up, table.unpack(rest) }, best))
  if #rest > 0 then
    note = ("%s\neach point is the best over %s"):format(note, table.concat(tables.pluck(rest, "name"), ", "))
  end
  local heading, lines = panels.heading(settings.title, note)
  local points = tables.map({ x, y, z }, function(values)
    return array.new(tables.pick(values, rows))
  end)
  local xs, ys = distinct(across), distinct(up)
  local gridded = #xs > 1 and #ys > 1 and #rows >= LEAST_COVER * #xs * #ys
  -- Zero stays white, but the bar spans only what is there: a map is mostly of one sign.
  local limits = axis.limits(settings.limits.z, axis.span({ points[3] }, 0))
  plane.begin(out, lines)
  plane.head(out, heading)
  local parts = gridded and surface(out, points, xs, ys, limits) or {}
  local plain = out.format == "text"
  local good = script.columns(out, points)
  local failed = script.columns(out, { points[1], core.blank(points[2], points[3], -math.huge, math.huge) })
  parts[#parts + 1] = good .. " with points " .. (plain and 'pt "."' or gridded and DOT or "pt 7 ps 2 palette")
  parts[#parts + 1] = not (gridded or plain) and good .. ' with points pt 6 ps 2 lc "#303030"' or nil
  parts[#parts + 1] = failed and failed .. " with points " .. (plain and 'pt "x"' or CROSS)
  local peak = script.columns(out, { { x[best] }, { y[best] } })
  for _, mark in ipairs(plain and { 'pt "*"' } or gridded and DIAMOND or OPEN_DIAMOND) do
    parts[#parts + 1] = peak .. " with points " .. mark
  end
  for name, each in pairs { x = across, y = up } do
    local found = axis.span({ axis.values(each) }, gridded and 0 or 0.06)
    axis.set(out, name, axis.label(axis.quantity(each)), axis.limits(settings.limits[name], found))
  end
  colours.bar(out, axis.label(axis.quantity(shown)), limits)
  script.plot(out, parts)
end

---@param out wm.Script
---@param source wm.Record
---@param settings wm.PlotOptions
function sweep.draw(out, source, settings)
  if #source == 0 then
    errors.raise "there are no rows to plot"
  end
  local across, up = settings.x and record.get(source, settings.x), settings.y and record.get(source, settings.y[1])
  local wanted = settings.kind == "map" or not settings.kind and up and (up.swept or settings.z)
  local free = tables.filter(others(sweep.parameters(source), across, up), function(each)
    return not column.is_text(each) and (wanted or #distinct(each) >= FEWEST_FOR_MAP)
  end)
  local possible = not (settings.kind or up or across and column.is_text(across)) and #free >= (across and 1 or 2)
  if not (wanted or possible) then
    return panels.draw(out, chart_of(source, settings), settings)
  end
  across = across or table.remove(free, 1)
  up = up or free[1]
  if not (across and up) or settings.y and #settings.y > 1 then
    errors.raise "a map needs two numeric parameters that vary, one as `x` and one as `y`; its figure is `z`"
  end
  draw_map(out, source, across, up, settings)
end

return sweep
