-- Holds a finished reduction against physics. Each check warns, notes, or widens the interval.
local inertia = require "wingmill.loads.inertia"
local performance = require "wingmill.loads.performance"
local periodic = require "wingmill.values.periodic"
local ringing = require "wingmill.reduce.checks.ringing"
local signs = require "wingmill.reduce.checks.signs"
local states = require "wingmill.loads.states"
local still_fluid = require "wingmill.reduce.checks.still_fluid"
local symmetry = require "wingmill.reduce.checks.symmetry"
local tables = require "wingmill.support.tables"
local timing = require "wingmill.reduce.checks.timing"
local unsteady = require "wingmill.reduce.unsteady"
local warnings = require "wingmill.support.warnings"
local zero_shift = require "wingmill.reduce.checks.zero_shift"

local checks = {}

---All that the checks look at. Loads are over the mean cycle, in the sensor's own axes.
---@class wm.Reduction
---@field settings wm.ReduceOptions
---@field runs wm.Average[]
---@field tares wm.Average[]
---@field tare wm.Tare?
---@field properties wm.Inertia? that were removed
---@field fluid wm.Average
---@field moving wm.Channels the states
---@field loads wm.Channels the fluid's
---@field rig wm.Channels what was subtracted to leave them
---@field across "lift"|"normal" the force that a symmetric foil reverses after half a cycle
---@field heaves boolean
---@field pitches boolean
---@field in_stream boolean whether that force is of a size that the flow could have made
---@field zeroed boolean whether anything has taken out the channels' zeros
---@field power number the size of the mean, W, against which an error is judged
---@field doubts table<string, table<string, number>?> by source, the half-width of each mean power; added to
---@field explained boolean? a fault has been named that would set off the later checks too

---@param reduction wm.Reduction
local function say_what_is_left_out(reduction)
  local stated, missing = reduction.settings.instruments or {}, {}
  missing[#missing + 1] = not stated.gain and "the calibration" or nil
  missing[#missing + 1] = not stated.speed and "the speed, 1 % of which is 3 % of cp" or nil
  if #missing > 0 then
    warnings.note(
      "the intervals leave out any error in %s; state it in `instruments`",
      table.concat(missing, " or in ")
    )
  end
  if not reduction.settings.flow.channel then
    warnings.note "the figures are as measured between any walls; give the flow its `channel` to have `open_stream`"
  end
end

local CHECKS = {
  signs.check,
  timing.check_lag,
  still_fluid.check_tare,
  still_fluid.check_fit,
  ringing.check,
  symmetry.check_weight,
  zero_shift.check,
  symmetry.check,
  timing.check_clocks,
  timing.check_delay,
  say_what_is_left_out,
}

---@param settings wm.ReduceOptions
---@param runs wm.Average[]
---@param tares wm.Average[]
---@param tare wm.Average? what was subtracted
---@param fluid wm.Average
---@return table<string, table<string, number>> doubts
function checks.run(settings, runs, tares, tare, fluid)
  local moving, pitching = states.of_cycle(fluid.mean, fluid.frequency), fluid.pitching_sensor
  local properties = not tare and settings.inertia or nil
  local rig = tare and tare.mean
    or inertia.readings(properties or {}, moving, tables.present(inertia.LOADS, fluid.mean), fluid)
  local power, force = fluid.mean.power, performance.unit_force(settings)
  local reduction = {
    settings = settings,
    runs = runs,
    tares = tares,
    tare = #tares > 0 and tare or nil,
    properties = properties,
    fluid = fluid,
    moving = moving,
    loads = states.as_sensed(fluid.mean, moving.pitch, pitching),
    rig = states.as_sensed(rig, moving.pitch, pitching),
    across = pitching and "normal" or "lift",
    -- Near feathering the mean passes through zero, and with no flow there is none.
    power = math.max(math.abs(power:mean()), 0.2 * power:abs():mean(), 0.002 * force * settings.flow.speed),
    doubts = {},
  }
  local axes = tables.places(unsteady.moving_axes(fluid.mean, settings.foil))
  reduction.heaves, reduction.pitches = axes.heave ~= nil, axes.pitch ~= nil
  local across = reduction.loads[reduction.across]
  reduction.in_stream = across ~= nil
    and periodic.fundamental(across) > math.max(0.05 * force, 0.015 * reduction.rig[reduction.across]:std())
  reduction.zeroed = #tares > 0 or runs[1].zeroed or properties ~= nil and properties.zero ~= nil
  for _, check in ipairs(CHECKS) do
    check(reduction)
  end
  return reduction.doubts
end

return checks
