-- One recording's channels to their mean cycle.
local average = require "wingmill.signal.average"
local clock = require "wingmill.signal.clock"
local core = require "wingmill.core"
local cycle = require "wingmill.values.cycle"
local cycles = require "wingmill.signal.cycles"
local errors = require "wingmill.support.errors"
local filters = require "wingmill.signal.filters"
local inertia = require "wingmill.loads.inertia"
local motion = require "wingmill.rig.motion"
local performance = require "wingmill.loads.performance"
local periodic = require "wingmill.values.periodic"
local phasing = require "wingmill.reduce.phasing"
local resonance = require "wingmill.loads.resonance"
local rig = require "wingmill.reduce.rig"
local ringing = require "wingmill.reduce.checks.ringing"
local speed = require "wingmill.reduce.speed"
local tables = require "wingmill.support.tables"
local unsteady = require "wingmill.reduce.unsteady"
local warnings = require "wingmill.support.warnings"
local zero_shift = require "wingmill.reduce.checks.zero_shift"

local measure = {}

local DEFAULT_HARMONICS = 20

---With this many samples to a period of the cutoff, interpolation and differences err by 0.1 % there, and by
---the sixth power of the ratio less below it.
local SAMPLES_A_CUTOFF = 8

---What all the recordings of one experiment share. The first settles whatever is not given.
---@class wm.Treatment
---@field cutoff number? Hz
---@field nominal number? Hz: the cutoff given, or else the default one
---@field points integer?
---@field inertia wm.Inertia? to remove
---@field power boolean? whether it is wanted

---Lua's collector waits until memory has doubled, which is too late for arrays of this length.
---@param timing wm.Clock
function measure.release(timing)
  if timing.n > 50000 then
    collectgarbage()
  end
end

---@param treatment wm.Treatment
---@param timing wm.Clock
---@param frequency number
---@return number? cutoff in cycles a sample; nil when the samples are too sparse to need a filter
local function settle(treatment, timing, frequency)
  local cutoff = treatment.cutoff and clock.per_sample(timing, treatment.cutoff, "the cutoff")
    or treatment.nominal * timing.step < 0.4 and treatment.nominal * timing.step
  local harmonics = (cutoff or 0.4) / (frequency * timing.step)
  if harmonics < 1.05 then
    errors.raise("the cutoff, %g Hz, would remove the motion itself, at %.4g Hz", cutoff / timing.step, frequency)
  elseif harmonics < 3 then
    local cause = cutoff and "the cutoff" or "the sampling rate"
    warnings.warn("%s keeps under 3 harmonics of %.4g Hz, so the shape of the loads is lost", cause, frequency)
  end
  -- With fewer points, a harmonic of the power would fold onto its mean.
  local fewest = math.ceil(harmonics * (1 + filters.TRANSITION)) + 5
  treatment.points = treatment.points or 100 * math.ceil(harmonics / 40)
  if treatment.points < fewest then
    errors.raise("%d points cannot hold this cycle; give at least %d, or a lower cutoff", treatment.points, fewest)
  end
  return cutoff
end

---@param channels wm.Channels
---@param names string[]
---@param transform fun(listed: wm.Array[]): wm.Array[]
local function replace(channels, names, transform)
  names = tables.present(names, channels)
  local listed = tables.pick(channels, names)
  for i, x in ipairs(#names > 0 and transform(listed) or {}) do
    channels[names[i]] = x
  end
end

---Thins a long recording that is sampled far above its cutoff, so that the later steps have less to do. That
---costs about a period of the cutoff at each end.
---@param channels wm.Channels
---@param timing wm.Clock
---@param cutoff number Hz
---@return wm.Clock
local function thin(channels, timing, cutoff)
  local periods = cutoff * timing.step * timing.n
  local factor = math.floor(timing.n / (periods * SAMPLES_A_CUTOFF))
  if factor < 2 or periods < 200 or channels.trigger then
    return timing
  end
  local thinned = { step = timing.step * factor }
  replace(channels, tables.sorted_keys(channels), function(listed)
    local kept, first = core.thin(listed, factor)
    thinned.start, thinned.n = timing.start + first * timing.step, #kept[1]
    return kept
  end)
  return thinned
end

---@param channels wm.Channels
---@param names string[]
---@param cutoff number?
---@param kind string?
local function filter(channels, names, cutoff, kind)
  replace(channels, cutoff and names or {}, function(listed)
    return kind == "butterworth" and core.butterworth(listed, cutoff, 4, false)
      or core.lowpass(listed, cutoff, cutoff * (1 + filters.TRANSITION))
  end)
end

---@param channels wm.Channels
---@param timing wm.Clock
---@param cutoff number?
---@param given wm.Balance|table<string, wm.Balance>
---@param frequency number of the motion
local function undo_resonance(channels, timing, cutoff, given, frequency)
  for _, role in ipairs(tables.present(rig.LOADS, channels)) do
    local spring = resonance.of_role(given, role)
    if spring and spring.frequency < 1.2 * frequency then
      local format = "the `balance` rings at %g Hz, too low to measure a motion at %.4g Hz; its frequency is in Hz"
      errors.raise(format, spring.frequency, frequency)
    elseif spring then
      filter(channels, { role }, cutoff)
      channels[role] = resonance.undo(channels[role], timing.step, spring)
    end
  end
end

---Adds each axis's rate, and its acceleration when asked. An axis with no encoder follows the given motion.
---@param channels wm.Channels
---@param cut wm.Cut
---@param start_phase number
---@param given wm.Motion?
---@param derivatives integer
local function add_kinematics(channels, cut, start_phase, given, derivatives)
  local phases, frequency = nil, select(2, cycles.count(cut))
  for _, axis in ipairs(motion.AXES) do
    local names, measured = { [0] = axis, axis .. "_rate", axis .. "_acceleration" }, channels[axis]
    for order = measured and 1 or 0, (measured or given) and derivatives or -1 do
      if measured then
        channels[names[order]] = core.derivative(measured, cut.clock.step, order)
      else
        phases = phases or cycles.phase_throughout(cut) + start_phase
        channels[names[order]] = motion.coordinate(given, axis, phases, order) * (frequency / given.frequency) ^ order
      end
    end
  end
end

---Turns the sensor's axes into the stream's, and moves its moment to the pivot.
---@param channels wm.Channels
---@param settings wm.RigOptions
local function resolve(channels, settings)
  local angle = math.rad(settings.sensor_angle_deg or 0)
  if angle ~= 0 then
    local across, along = table.unpack(channels.normal and { "normal", "axial" } or { "lift", "drag" })
    local both, c, s = { channels[across], channels[along] }, math.cos(angle), math.sin(angle)
    channels[across], channels[along] =
      core.calibrate(both, { c, -s }, { 0, 0 }), core.calibrate(both, { s, c }, { 0, 0 })
  end
  if settings.sensor_offset then
    channels.moment = channels.moment - channels.normal * settings.sensor_offset
  end
  if channels.normal then
    channels.lift, channels.drag = core.rotate_forces { channels.normal, channels.axial, channels.pitch }
  end
end

---What a fit's zeros still have to take off. A run's own replace them. A shared one has taken off its part already,
---if the fit was not given it, and its zeros are then nearer to that one than to nothing.
---@param fitted table<string, number>
---@param state wm.RecordingState
---@return table<string, number>
local function zero_left(fitted, state)
  local left, gain = {}, 0
  for role, level in pairs(state.own_zero and {} or fitted) do
    left[role] = level - (state.offsets[role] or 0)
    gain = gain + level ^ 2 - left[role] ^ 2
  end
  return (state.own_zero or gain > 0) and left or fitted
end

---@param channels wm.Channels
---@param properties wm.Inertia
---@param timing wm.Clock
---@param state wm.RecordingState|wm.Mounting
local function remove_inertia(channels, properties, timing, state)
  local zero = zero_left(properties.zero or {}, state)
  if (zero.normal or zero.axial) and channels.normal then
    local level = channels.pitch * 0
    local lift, drag = core.rotate_forces { level + (zero.normal or 0), level + (zero.axial or 0), channels.pitch }
    zero = { lift = lift, drag = drag, moment = zero.moment }
  end
  for _, load in ipairs(tables.present(inertia.LOADS, channels)) do
    channels[load] = channels[load] - inertia.readings(properties, channels, { load }, state)[load]
    channels[load] = zero[load] and channels[load] - zero[load] or channels[load]
    measure.release(timing)
  end
end

---A zero that drifts leaves the same ramp in every cycle, and that ramp does work against the velocity.
---@param found wm.Average changed in place
---@param cut wm.Cut
local function remove_drift(found, cut)
  local used = cycles.used(cut)
  local mean, drift = found.mean, {}
  for _, load in ipairs(tables.present(inertia.LOADS, mean)) do
    local levels, phases = found.cycle_means[load], periodic.phases(#mean[load])
    drift[load] = (phases - phases:mean()) * ((levels[#levels] - levels[1]) / (used[#used] - used[1]))
  end
  if mean.power then
    for _, axis in ipairs(tables.present(motion.AXES, mean)) do
      drift[axis .. "_rate"] = periodic.derivative(mean[axis], found.frequency, 1)
    end
    performance.add_power(drift)
  end
  for _, name in ipairs(tables.present(tables.sorted_keys(drift), mean)) do
    mean[name] = mean[name] - drift[name]
  end
end

---Power is formed sample by sample, with the recording's own velocities. Inertia then adds nothing to its mean,
---however the recording is aligned with another.
---@param channels wm.Channels from channels.of; they are used up
---@param timing wm.Clock
---@param settings wm.RigOptions
---@param treatment wm.Treatment
---@param state wm.RecordingState|wm.Mounting
---@return wm.Average
function measure.mean_cycle(channels, timing, settings, treatment, state)
  treatment.nominal = treatment.nominal
    or treatment.cutoff
    or DEFAULT_HARMONICS * select(2, cycles.count((phasing.cut(channels, timing, settings, true))))
  timing = settings.filter == "fft" and thin(channels, timing, treatment.nominal) or timing
  if channels.pitch then
    cycle.check_radians(channels.pitch, "pitch", 'give units = { pitch = "deg" }, or `scale` for counts')
  end
  local cut, start_phase = phasing.cut(channels, timing, settings)
  local frequency = select(2, cycles.count(cut))
  local cutoff = settle(treatment, timing, frequency)
  state.pitching_sensor = channels.normal ~= nil

  if settings.balance then
    undo_resonance(channels, timing, cutoff, settings.balance, frequency)
  end
  filter(channels, motion.AXES, cutoff)
  measure.release(timing)
  add_kinematics(channels, cut, start_phase, settings.motion, treatment.inertia and 2 or 1)
  resolve(channels, settings)
  if treatment.inertia then
    remove_inertia(channels, treatment.inertia, timing, state)
  end
  local axial_drift = channels.axial and zero_shift.drift(channels.axial, cut)
  channels.trigger, channels.normal, channels.axial = nil, nil, nil
  channels.heave_acceleration, channels.pitch_acceleration = nil, nil
  measure.release(timing)
  filter(channels, inertia.LOADS, cutoff, settings.filter)
  measure.release(timing)
  if treatment.power then
    performance.add_power(channels)
  end
  channels.heave_rate, channels.pitch_rate = nil, nil

  cycles.screen(cut, tables.pick(channels, inertia.LOADS), settings.keep_outliers or cut.pauses ~= nil)
  local found = tables.merge(average.over_cycles(cut, channels, treatment.points), state)
  found.encoded, found.axial_drift = cut.tracked, axial_drift
  found.timing_error = cut.triggered and timing.step / 2
  found.harmonics = (cutoff or 0.5) / (found.frequency * timing.step)
  found.rings = state.listen and ringing.find(channels, cut, found) or nil
  speed.take(found)
  remove_drift(found, cut)
  if cut.pauses and treatment.power then
    unsteady.count_all_time(found, channels, cut.pauses)
  end
  average.turn(found, select(2, periodic.fundamental(found.mean[average.leading_axis(found.mean)])))
  return found
end

return measure
