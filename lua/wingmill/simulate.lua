-- A described foil to its loads, deformation, power and efficiency.
local average = require "wingmill.signal.average"
local case = require "wingmill.simulate.case"
local core = require "wingmill.core"
local cycles = require "wingmill.signal.cycles"
local geometry = require "wingmill.rig.geometry"
local grid_error = require "wingmill.simulate.grid_error"
local intervals = require "wingmill.simulate.intervals"
local performance = require "wingmill.loads.performance"
local periodic = require "wingmill.values.periodic"
local record = require "wingmill.values.record"
local result = require "wingmill.loads.result"
local run = require "wingmill.simulate.run"
local settle = require "wingmill.simulate.settle"
local snapshots = require "wingmill.simulate.snapshots"
local tables = require "wingmill.support.tables"
local viscous = require "wingmill.simulate.viscous"
local walls = require "wingmill.simulate.walls"
local warm_up = require "wingmill.simulate.warm_up"
local warnings = require "wingmill.support.warnings"

local simulate = {}

---A flap at this angle lies against a foil of ordinary thickness.
local FOLDED = math.rad(170)

---The channels that this foil has, with their power.
---@param all wm.Channels
---@param settings wm.SimulateOptions
---@return wm.Channels
local function channels_of(all, settings)
  local the_foil, channels = settings.foil, {}
  for name, wanted in pairs {
    leading_flap = the_foil.leading_flap,
    leading_hinge_moment = the_foil.leading_flap,
    trailing_flap = the_foil.trailing_flap,
    trailing_hinge_moment = the_foil.trailing_flap,
    camber = the_foil.membrane,
    stretch = the_foil.membrane,
    damper_power = settings.mount,
    impact_power = case.has_stops(settings),
    suction = settings.solver == "vortex",
  } do
    channels[name] = wanted and all[name] or nil
  end
  for _, name in ipairs { "heave", "pitch", "heave_rate", "pitch_rate", "lift", "drag", "moment" } do
    channels[name] = all[name]
  end
  local sheet = the_foil.membrane
  channels.stretch = sheet and channels.stretch * ((sheet.prestretch or 1) / (sheet.rest_length or 1))
  performance.add_power(channels)
  channels.heave_rate, channels.pitch_rate = nil, nil
  return channels
end

---@param channels wm.Channels
---@param all wm.Channels
---@param cut wm.Cut
---@param inputs table
---@return wm.Result
---@return number shift the phase of the cut at which its cycle begins
local function result_of(channels, all, cut, inputs)
  channels = tables.merge(channels)
  for _, name in ipairs(inputs.foil.membrane and run.MODES or {}) do
    channels[name] = all[name]
  end
  local counts, frequency = cycles.count(cut)
  local found = average.over_cycles(cut, channels, math.floor(1 / (frequency * cut.clock.step) + 0.5))
  local shift = 0
  if inputs.mount and inputs.mount.heave or not inputs.motion then
    shift = select(2, periodic.fundamental(found.mean[average.leading_axis(found.mean)]))
    average.turn(found, shift)
  end
  local predicted = performance.assemble(found.mean, frequency, inputs)
  predicted.cycles, predicted.scatter = counts, performance.against_phase(found.scatter, inputs)
  predicted.membrane_modes = inputs.foil.membrane and tables.pick(found.mean, run.MODES)
  for _, name in ipairs(tables.present({ "damper_power", "impact_power" }, found.mean)) do
    predicted[name] = found.mean[name]:mean()
  end
  if counts.used > 1 then
    intervals.add(predicted, found.cycle_means, cut)
  end
  return predicted, shift
end

---@param settings wm.SimulateOptions
---@param share number of the default step
---@param may_retry boolean?
---@return wm.Result
local function predict(settings, share, may_retry)
  local inputs = tables.merge(settings, { gust = settings.gust and true })
  local step, count = case.steps(settings, share)
  local timing = { start = step, step = step, n = count }
  local cut = settings.motion and settle.prescribed(settings.motion, timing)
  local early = cut and warm_up.steps(settings, step, cut.bounds[cycles.used(cut)[1]]) or 0
  local started, before
  if early > 0 then
    started, before = warm_up.run(settings, step, early, may_retry)
  end
  local running <close> = started or run.start(settings, step)
  running.may_retry = may_retry
  local all = run.advance(running, count - early)
  for name, x in pairs(before or {}) do
    all[name] = core.join { x, all[name] }
  end

  local channels = channels_of(all, settings)
  walls.check_clear(settings, channels)
  local state, predicted, shift
  if not cut then
    cut, state = settle.passive(channels, timing, settings.foil.chord, settings.mount.arm)
  end
  if cut then
    predicted, shift = result_of(channels, all, cut, inputs)
    state = settle.state(predicted, channels, cut)
    predicted.fields = settings.fields and snapshots.take(running, cut, shift, predicted)
  else
    predicted = performance.without_cycle(0 / 0, inputs, { swept = 0 / 0, leading_edge = 0 / 0, heave = 0 / 0 })
  end
  if channels.camber and channels.camber:abs():max() > 0.35 then
    warnings.warn "the membrane's camber passes 0.35 of the chord, which is beyond what its model can follow"
  end
  for _, name in ipairs(tables.present(geometry.FLAPS, channels)) do
    if channels[name]:abs():max() > FOLDED then
      local format = "the %s turns by %.0f degrees, and so through the foil, which the model lets it do; stiffen or "
        .. "damp it, or give it a `stop_deg`"
      warnings.warn(format, name:gsub("_", " "), math.deg(channels[name]:abs():max()))
    end
  end
  if settings.solver == "viscous" then
    predicted.reynolds_number = viscous.reynolds_number(settings)
  end
  predicted.state, predicted.warnings, predicted.notes = state, warnings.so_far(), warnings.notes()
  predicted.history = record.of(tables.merge(channels, { t = all.t }))
  return result.dress(predicted)
end

---How fast a viscous flow will become can only be guessed, so one that outruns its step starts again.
---@param settings wm.SimulateOptions
---@return wm.Result
local function predict_stably(settings)
  for _, share in ipairs(settings.solver == "viscous" and not settings.step_chords and { 1, 0.65, 0.4 } or {}) do
    local ok, found = pcall(predict, settings, share, true)
    if ok then
      return found
    elseif found ~= run.OUTRUN then
      error(found, 0)
    end
  end
  return predict(settings, settings.solver == "viscous" and 0.25 or 1)
end

---Predicts the loads, deformation, power and efficiency of a rigid, flapped, membrane or passive foil.
---@param settings wm.SimulateOptions
---@return wm.Result
---@usage
---foil = wm.foil { chord = 0.125, span = 0.25 }
---flow = wm.flow { speed = 3, fluid = "air" }
---motion = wm.motion { frequency = 3, heave = 0.06, pitch_deg = 65 }
---print(wm.simulate { foil = foil, flow = flow, motion = motion:with { pitch_deg = 30 } })
function simulate.simulate(settings)
  settings = case.check(settings)
  local predicted = predict_stably(settings)
  if settings.grid_error then
    grid_error.add(predicted, settings, predict_stably)
  end
  return predicted
end

return simulate
