-- Lets the inertia summed over tracked segments stand in for a tare.
local errors = require "wingmill.support.errors"
local inertia = require "wingmill.loads.inertia"
local motion = require "wingmill.rig.motion"
local performance = require "wingmill.loads.performance"
local periodic = require "wingmill.values.periodic"
local tables = require "wingmill.support.tables"

local marker_tare = {}

---@param markers wm.Markers
---@return wm.Markers
function marker_tare.check(markers)
  if not markers.inertia then
    errors.raise "markers serve as `inertia` only when they were reduced with `masses`"
  end
  return markers
end

---The markers' mean cycle, with the channels and points of a run. Its power uses the markers' own velocities.
---@param markers wm.Markers
---@param run wm.Average
---@return wm.Average
function marker_tare.like(markers, run)
  local points, mean, none = #run.mean.power, {}, {}
  for _, axis in ipairs(tables.present(motion.AXES, run.mean)) do
    mean[axis] = periodic.resample(markers.cycle[axis], points)
    mean[axis .. "_rate"] = periodic.resample(periodic.derivative(markers.cycle[axis], markers.frequency, 1), points)
  end
  for _, load in ipairs(tables.present(inertia.LOADS, run.mean)) do
    mean[load] = periodic.resample(markers.inertia[load], points)
  end
  performance.add_power(mean)
  mean.heave_rate, mean.pitch_rate = nil, nil
  for name, x in pairs(mean) do
    none[name] = x * 0
  end
  return {
    label = "the markers' inertia",
    frequency = markers.frequency,
    mean = mean,
    scatter = none,
    half_width = none,
    encoded = true,
  }
end

---Adds the flaps' angles to a mean cycle.
---@param markers wm.Markers
---@param mean wm.Channels
function marker_tare.add_flaps(markers, mean)
  for _, name in ipairs { "leading_flap", "trailing_flap" } do
    mean[name] = periodic.resample(markers.cycle[name], #mean.power)
  end
end

return marker_tare
