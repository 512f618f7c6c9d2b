-- The motion with a period that fits a foil's sightings.
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local motion = require "wingmill.rig.motion"
local mounting = require "wingmill.piv.mounting"
local periodic = require "wingmill.values.periodic"
local pose_fit = require "wingmill.piv.pose_fit"
local record = require "wingmill.values.record"
local rhythm = require "wingmill.piv.rhythm"
local sightings = require "wingmill.piv.sightings"
local tables = require "wingmill.support.tables"

local found_cycle = {}

local TURN, HIGHEST_HARMONIC, POINTS = 2 * math.pi, 15, 128

---@param beat wm.Rhythm
---@return fun(t: wm.Array): wm.Channels
local function sinusoids(beat)
  local w = TURN * beat.frequency
  return function(t)
    local pose = {}
    for _, name in ipairs(motion.AXES) do
      local angle, size = (t - beat[name].crest) * w, beat[name].moves and beat[name].amplitude or 0
      pose[name], pose[name .. "_rate"] = core.map(angle, "cos") * size, core.map(angle, "sin") * (-w * size)
      pose[name .. "_acceleration"] = pose[name] * -(w * w)
    end
    return pose
  end
end

---The harmonics of one parity that stand out in what a fit leaves.
---@param fit wm.PoseFit
---@param beat wm.Rhythm
---@param first integer
---@return string[]
local function harmonics_left(fit, beat, first)
  local names, free, t = {}, tables.places(fit.free), fit.t - pose_fit.middle(fit)
  local order, frequency = math.min(#t / beat.cover // 3.5, HIGHEST_HARMONIC), beat.frequency * (1 + fit.values.rate)
  -- A mask that keeps its angle moves a whole cell at a time.
  local left, least = pose_fit.left_over(fit), fit.sightings.cell * (beat.pitch.amplitude > 0.15 and 0.06 or 0.3)
  for _, axis in ipairs(motion.AXES) do
    local fitted, cosines, sines = errors.try(core.series_fit, t, left[axis], order, frequency, false)
    local sizes = fitted and beat[axis].moves and core.map(cosines ^ 2 + sines ^ 2, "sqrt") --[[@as wm.Array]]
    local noise = sizes and (left[axis] - core.series_at(cosines, sines, frequency, t, 0)):rms() / math.sqrt(#t / 4)
    for k = first, sizes and order or 0, 2 do
      local name = ("%s_cos_%d"):format(axis, k)
      if not free[name] and sizes[k + 1] > math.max(3.5 * noise, sizes:max() / 5, least) then
        table.move({ name, (name:gsub("cos", "sin")) }, 1, 2, #names + 1, names)
      end
    end
  end
  return names
end

---Odd harmonics come first. They keep the half-cycle symmetry by which a single cycle shows its period.
---@param fit wm.PoseFit changed
---@param beat wm.Rhythm
local function add_harmonics(fit, beat)
  for _, first in ipairs { 3, 2 } do
    for _ = 1, 3 do
      local names = harmonics_left(fit, beat, first)
      if #names == 0 then
        break
      end
      fit.free = tables.filter(fit.free, function(name)
        return name ~= "rate" or first == 3 or beat.cover > 1.5
      end)
      pose_fit.to_places(fit, names)
    end
  end
end

---@param seen wm.Sightings
---@param t wm.Array
---@param beat wm.Rhythm
---@param timed boolean the frames have times, and not only phases
---@return wm.PoseFit? nil where the motion does not repeat
function found_cycle.fit(seen, t, beat, timed)
  local fit = pose_fit.new(seen, t, sinusoids(beat), beat.frequency)
  fit.values.x, fit.values.y, fit.values.mean_pitch = rhythm.pivots(seen):median(), beat.heave.mean, beat.pitch.mean
  pose_fit.to_places(fit, rhythm.corrections(beat, timed))
  mounting.fit(fit, beat)
  add_harmonics(fit, beat)
  if not pose_fit.explains(fit, 2) then
    return nil
  end
  pose_fit.to_slip(fit)
  return fit
end

---The same motion as a few numbers, where its harmonics come to nothing.
---@param measured wm.Motion
---@param the_foil wm.Foil
---@return wm.Motion?
local function as_sinusoids(measured, the_foil)
  local cycle, waves = measured:cycle(POINTS), {}
  for name, lever in pairs { heave = 1, pitch = the_foil.chord / 3.5 } do
    local amplitude, crest = periodic.fundamental(cycle[name])
    if (cycle[name]:std() ^ 2 * (1 - 1 / POINTS) - amplitude ^ 2 / 2) * lever ^ 2 > (the_foil.chord / 1000) ^ 2 then
      return nil
    end
    waves[name] = { amplitude = amplitude, crest = amplitude > 1e-9 and crest or nil }
  end
  return motion.new {
    frequency = measured.frequency,
    heave = waves.heave.crest and waves.heave.amplitude,
    pitch_deg = waves.pitch.crest and math.deg(waves.pitch.amplitude),
    phase_deg = waves.pitch.crest and -360 * waves.pitch.crest,
    mean_pitch_deg = math.deg(cycle.pitch:mean()),
    start_time = measured.start_time,
  }
end

---@param fit wm.PoseFit
---@param beat wm.Rhythm
---@param timed boolean
---@return wm.Located
function found_cycle.answer(fit, beat, timed)
  local values, middle, seen = fit.values, pose_fit.middle(fit), fit.sightings
  local frequency = beat.frequency * (1 + values.rate)
  local crest = beat.heave.moves and beat.heave.crest or beat.pitch.crest + 0.25 / beat.frequency
  local top = middle + (crest + values.lag - middle) / (1 + values.rate)
  top = fit.t[1] + periodic.wrap((top - fit.t[1]) * frequency) / frequency
  -- Frames that have only phases keep them, so the cycle then starts at their phase 0.
  local start = timed and top or 0
  local pose = pose_fit.at(fit, periodic.phases(POINTS) / frequency + start)
  local cycle = record.of { heave = pose.heave[1], pitch = pose.pitch[1] }
  local found = motion.new { frequency = frequency, cycle = cycle, start_time = start }
  found = timed and as_sinusoids(found, seen.foil) or found
  local within = pose_fit.half_widths(fit)
  return {
    motion = found,
    pivot_position = { values.x, values.y },
    start_time = top,
    flaps = sightings.cycle_of_bends(seen, motion.phase_at(found, fit.t) --[[@as wm.Array]]),
    uncertainty = {
      x = within.x,
      y = within.y,
      start_time = math.sqrt(within.lag ^ 2 + (within.rate * (top - middle)) ^ 2),
      frequency = within.rate * frequency,
      heave = within.heave_gain * found.heave,
      pitch_deg = within.pitch_gain * found.pitch_deg,
      phase_deg = 360 * frequency * within.pitch_lag,
    },
  }
end

return found_cycle
