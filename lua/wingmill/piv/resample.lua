-- A field's layers at other nodes, and their components in other axes.
local core = require "wingmill.core"
local field = require "wingmill.values.field"
local tables = require "wingmill.support.tables"

local resample = {}

---The rows of a rotation or a reflection, which gives new coordinates from old.
---@alias wm.Turn number[][]

---An average's statistics at some points. The count is the nearest node's.
---@param frame wm.Field
---@param x wm.Array
---@param y wm.Array
---@return table<string, wm.Array>
function resample.statistics(frame, x, y)
  local grid, found = field.grid(frame), {}
  for _, name in ipairs(field.statistics(frame)) do
    found[name] = core.sample(grid, frame[name], x, y, name == "count")
  end
  found.count = found.count and core.fill(found.count, 0)
  return found
end

---A field's layers on a grid in turned axes, with the components still in its own. A new node is as bad as the worst
---of those it is interpolated from. A missing vector also takes the new node nearest to it, or a coarser grid would
---step over a thin mask.
---@param frame wm.Field
---@param grid number[]
---@param turn wm.Turn
---@param origin number[] of the new axes, in the old
---@return table<string, wm.Array>
function resample.onto(frame, grid, turn, origin)
  local old, status, new_x, new_y = field.grid(frame), field.status(frame), core.mesh(grid)
  local x, y = new_x * turn[1][1] + new_y * turn[2][1] + origin[1], new_x * turn[1][2] + new_y * turn[2][2] + origin[2]
  local found = resample.statistics(frame, x, y)
  for _, name in ipairs(tables.present(field.COMPONENTS, frame)) do
    found[name] = core.sample(old, frame[name], x, y)
  end
  local old_x, old_y = core.mesh(old)
  old_x, old_y = old_x - origin[1], old_y - origin[2]
  old_x, old_y = old_x * turn[1][1] + old_y * turn[1][2], old_x * turn[2][1] + old_y * turn[2][2]
  found.status = core.linspace(0, 0, #x)
  for _, code in ipairs { field.FILLED, field.REJECTED, field.MASKED } do
    local marked = field.where(status, code)
    local touched = core.fill(core.sample(old, marked, x, y), 1)
    if code ~= field.FILLED then
      touched = touched + core.count_points(grid, core.blank(old_x, marked, 0, 0), old_y)
    end
    found.status = found.status + (code - found.status) * field.above(touched, 0)
  end
  if found.count then
    local lost = field.where(found.status, field.MASKED, field.REJECTED)
    found.count = found.count * (1 - lost * core.fill(core.sample(old, frame.u, x, y, true) * 0 + 1, 0))
  end
  return found
end

---A weighted sum. A layer of no weight need not be there.
---@param weights number[]
---@param layers (wm.Array|false|nil)[]
---@return wm.Array?
local function mixed(weights, layers)
  local total
  for i, weight in ipairs(weights) do
    if weight ~= 0 and not layers[i] then
      return nil
    elseif weight ~= 0 then
      total = layers[i] * weight + (total or 0)
    end
  end
  return total
end

---A deviation along a new axis. The two that it comes from are correlated as the velocities are.
---@param row number[]
---@param layers table<string, wm.Array>
---@param kind "_scatter"|"_uncertainty"
---@return wm.Array?
local function deviation(row, layers, kind)
  local u, v = layers["u" .. kind], layers["v" .. kind]
  if row[1] * row[2] == 0 then
    return mixed({ math.abs(row[1]), math.abs(row[2]) }, { u, v })
  elseif not (u and v and layers.uu and layers.uv and layers.vv) then
    return nil
  end
  local correlation = core.fill(layers.uv / core.map(layers.uu * layers.vv, "sqrt"), 0)
  local square = (u * row[1]) ^ 2 + (v * row[2]) ^ 2 + correlation * u * v * (2 * row[1] * row[2])
  return core.map(square:abs(), "sqrt")
end

---The layers with their components along turned axes. What lies out of the plane stays as it is.
---@param layers table<string, wm.Array>
---@param turn wm.Turn
---@return table<string, wm.Array>
function resample.turned(layers, turn)
  local found, stresses = tables.merge(layers), { layers.uu, layers.uv, layers.vv }
  for i, name in ipairs { "u", "v" } do
    local row = turn[i]
    found[name], found[name .. "w"] = mixed(row, { layers.u, layers.v }), mixed(row, { layers.uw, layers.vw })
    found[name .. name] = mixed({ row[1] ^ 2, 2 * row[1] * row[2], row[2] ^ 2 }, stresses)
    for _, kind in ipairs { "_scatter", "_uncertainty" } do
      found[name .. kind] = deviation(row, layers, kind)
    end
  end
  local a, b = turn[1], turn[2]
  found.uv = mixed({ a[1] * b[1], a[1] * b[2] + a[2] * b[1], a[2] * b[2] }, stresses)
  return found
end

return resample
