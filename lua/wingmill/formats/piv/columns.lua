-- A frame from columns with a row for each vector, whatever each program calls them.
local column = require "wingmill.values.column"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local field = require "wingmill.values.field"
local record = require "wingmill.values.record"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"
local units = require "wingmill.values.units"

local columns = {}

---A frame as its file has it: a value of each array for each vector.
---@class wm.RawFrame
---@field x wm.Array
---@field y wm.Array
---@field u wm.Array
---@field v wm.Array
---@field w wm.Array?
---@field status wm.Array? nil where the file has no flags
---@field length_unit string?
---@field speed_unit string?
---@field y_axis "up"|"by order"? by default down in pixels, and otherwise up
---@field phase number?
---@field zeros_are_masked boolean? even one alone
---@field interval number? s between the pulses
---@field t number?

-- stylua: ignore
local NAMES = {
  x = { "x (mm)", "x (m)", "x (pix)", "x", "coordinatex", "position x", "x position" },
  y = { "y (mm)", "y (m)", "y (pix)", "y", "coordinatey", "position y", "y position" },
  z = { "z (mm)", "z" },
  u = { "u", "vx", "velocity u", "ux", "u_x", "velocityx", "x velocity", "u velocity", "u pix" },
  v = { "v", "vy", "velocity v", "uy", "u_y", "velocityy", "y velocity", "v velocity", "v pix" },
  w = { "w", "vz", "velocity w", "uz", "u_z", "velocityz" },
}

---1 where a flag is from `low` to `high`.
local where = field.where

---How each program's flags become a status, by the flag column's name.
local FLAGS = {
  -- TSI's choice code: positive is valid, 0 is masked, and negative is a vector that failed or was removed.
  chc = function(flag)
    return field.MASKED * where(flag, 0) + field.REJECTED * where(flag, -math.huge, -0.5)
  end,
  status = function(flag)
    return field.REJECTED * (1 - where(flag, 0))
  end,
  vector_status = function(flag)
    field.check_status(flag)
    return flag
  end,
  isvalid = function(flag)
    return field.MASKED * where(flag, 0)
  end,
  mask = function(flag)
    return field.MASKED * (1 - where(flag, 0))
  end,
}

---PIVlab's 0 is masked; its 2 and above failed a test, and have a value if they were interpolated.
---@param flag wm.Array
---@param u wm.Array
---@return wm.Array
function columns.pivlab_status(flag, u)
  return field.MASKED * where(flag, 0) + where(flag, 2, math.huge) * core.fill(u * 0 + field.FILLED, field.REJECTED)
end
FLAGS["vector type"], FLAGS.typevector = columns.pivlab_status, columns.pivlab_status

---OpenPIV flags the vectors that failed, and may have replaced them.
FLAGS.flags = function(flag, u)
  return columns.pivlab_status(2 - where(flag, 0), u)
end

---Splits a unit from a name that has no brackets, such as "X mm" or "U m/s".
---@param heading string
---@return wm.Column
function columns.named(heading)
  local name, unit = units.split(heading)
  local first, last = heading:match "^(.-) +([^ ]+)$"
  if not unit and first and units.is_known(last) then
    name, unit = first, last
  end
  return { name = name, unit = unit, heading = heading }
end

---@param found wm.Column[]
---@param chosen table<string, string|integer>?
---@return table<string, wm.Column>
local function roles_of(found, chosen)
  local roles, by_name = {}, {}
  for i = #found, 1, -1 do
    local each = found[i].unit and found[i] or tables.merge(found[i], columns.named(found[i].name))
    by_name[text.fold(each.name):gsub("^is[ _]valid$", "isvalid")] = each
  end
  for role, names in pairs(NAMES) do
    roles[role] = chosen and chosen[role] and found[record.locate(found, chosen[role])]
      or tables.pick(by_name, names)[1]
  end
  if not (roles.x and roles.y and roles.u and roles.v) then
    if not (#found >= 4 and #found <= 6 and found[1].name == "column_1") then
      local format = "it is not plain which columns are x, y, u and v; give columns = { x =, y =, u =, v = } among %s"
      errors.raise(format, text.list(tables.pluck(found, "name")))
    end
    roles = tables.merge({ x = found[1], y = found[2], u = found[3], v = found[4] }, roles)
    if #found > 4 and not chosen then
      errors.raise(
        "it has %d columns and no header; give columns = { x = 1, y = 2, u = 3, v = 4 } or as they are",
        #found
      )
    end
  end
  roles.flags = by_name
  return roles
end

---@param found wm.Column[]
---@param chosen table<string, string|integer>? columns by role
---@return wm.RawFrame
function columns.frame(found, chosen)
  local roles, frame = roles_of(found, chosen), {}
  local z = roles.z and column.numbers(roles.z):finite() or {}
  if #z > 0 and z:max() > z:min() then
    errors.raise("the data is not planar: z runs from %g to %g. Export one plane of constant z", z:min(), z:max())
  elseif roles.x.unit ~= roles.y.unit or roles.u.unit ~= roles.v.unit then
    errors.raise "the two coordinates, or the two components, are in different units"
  end
  -- A w in another unit is something else, such as the vorticity.
  roles.w = roles.w and roles.w.unit == roles.u.unit and roles.w or nil
  for _, role in ipairs(tables.present({ "x", "y", "u", "v", "w" }, roles)) do
    frame[role] = column.numbers(roles[role])
  end
  frame.length_unit, frame.speed_unit = roles.x.unit, roles.u.unit
  for _, name in ipairs(tables.present(tables.sorted_keys(FLAGS), roles.flags)) do
    local status = FLAGS[name](core.fill(column.numbers(roles.flags[name]), 0), frame.u)
    frame.status = frame.status and status + frame.status * where(status, field.VALID) or status
  end
  return frame
end

return columns
