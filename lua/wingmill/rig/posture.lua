-- Where a foil stands at each phase of a motion, with its flaps' angles where they are given.
local check = require "wingmill.support.check"
local cycle = require "wingmill.values.cycle"
local errors = require "wingmill.support.errors"
local foil = require "wingmill.rig.foil"
local geometry = require "wingmill.rig.geometry"
local motion = require "wingmill.rig.motion"
local options = require "wingmill.support.options"
local record = require "wingmill.values.record"
local tables = require "wingmill.support.tables"
local waveform = require "wingmill.rig.waveform"

local posture = {}

---@class wm.PlacementOptions
---@field foil wm.Foil from `wm.foil`
---@field motion wm.Motion places the foil at each frame's time or phase
---@field flaps wm.Record|wm.Markers? one cycle of leading_flap, trailing_flap or both; the foil must have those flaps
---@field pivot_position number[]? { x, y } in m: where the pivot is at zero heave; { 0, 0 } by default
posture.FIELDS = {
  foil = options.required(foil.check),
  motion = options.required(motion.check),
  flaps = function(given, name)
    return record.check(check.class_of(given) == "wm.Markers" and given.cycle or given, name)
  end,
  pivot_position = check.point,
}
local _ = options.schema("wm.PlacementOptions", posture.FIELDS)

---@param settings wm.PlacementOptions
---@return number[] x and y, m
function posture.pivot(settings)
  return settings.pivot_position or { 0, 0 }
end

---Heave, pitch, their rates, and the angles of any flaps.
---@param settings wm.PlacementOptions
---@param phases wm.Array
---@return wm.Channels
function posture.at(settings, phases)
  local pose = motion.arrays(settings.motion, phases)
  local angles = settings.flaps and cycle.columns(settings.flaps, geometry.FLAPS) or {}
  local used = tables.present(tables.present(geometry.FLAPS, angles), settings.foil)
  if settings.flaps and #used == 0 then
    errors.raise "`flaps` needs a column leading_flap or trailing_flap, and a foil that has that flap"
  end
  for _, name in ipairs(used) do
    local shape, x = waveform.through(angles[name]), phases * (2 * math.pi)
    for order, suffix in ipairs { "", "_rate", "_acceleration" } do
      pose[name .. suffix] = waveform.at(shape, x, order - 1) * (2 * math.pi * settings.motion.frequency) ^ (order - 1)
    end
  end
  return pose
end

---The corners of the camber line in the frames' own axes.
---@param settings wm.PlacementOptions
---@param phases wm.Array
---@return wm.Point[]
function posture.corners(settings, phases)
  local pivot = posture.pivot(settings)
  return tables.map(geometry.corners(geometry.outline(settings.foil), posture.at(settings, phases)), function(corner)
    return { x = corner.x + pivot[1], y = corner.y + pivot[2] }
  end)
end

return posture
