-- Finds a foil's motion, pivot and clock from the frames alone.
local array = require "wingmill.values.array"
local check = require "wingmill.support.check"
local clock = require "wingmill.signal.clock"
local core = require "wingmill.core"
local denoise = require "wingmill.signal.denoise"
local errors = require "wingmill.support.errors"
local field = require "wingmill.values.field"
local foil = require "wingmill.rig.foil"
local motion = require "wingmill.rig.motion"
local mounting = require "wingmill.piv.mounting"
local options = require "wingmill.support.options"
local periodic = require "wingmill.values.periodic"
local pose_fit = require "wingmill.piv.pose_fit"
local posture = require "wingmill.rig.posture"
local record = require "wingmill.values.record"
local rhythm = require "wingmill.piv.rhythm"
local show = require "wingmill.support.show"
local sightings = require "wingmill.piv.sightings"
local tables = require "wingmill.support.tables"
local warnings = require "wingmill.support.warnings"

local locate = {}

local TURN, HIGHEST_HARMONIC, POINTS = 2 * math.pi, 15, 128

---@class wm.Located
---@field motion wm.Motion|wm.Record with its `start_time`; a record against `t` where the frames show no period
---@field pivot_position number[] { x, y } in m: where the pivot is at zero heave
---@field start_time number s: the top of the stroke nearest to the first frame, or with no period that frame's time
---@field flaps wm.Record? one cycle of the flaps' angles or the camber, from a mask
---@field uncertainty table<string, number> 95 % half-widths of x, y and start_time, and of the motion's options
---@field warnings string[] the doubts that arose

local Located = {}

---@param self wm.Located
---@return string
function Located.__tostring(self)
  local known, within = check.class_of(self.motion) == "wm.Motion" and self.motion or {}, self.uncertainty
  return show.card("located foil", {
    { "pivot x", show.quantity(self.pivot_position[1], "m", within.x) },
    { "pivot y", show.quantity(self.pivot_position[2], "m", within.y) },
    { "start time", show.quantity(self.start_time, "s", within.start_time) },
    { "frequency", show.quantity(known.frequency, "Hz", within.frequency) or "none: the motion is a record" },
    { "heave", show.quantity(known.heave, "m", within.heave) },
    { "pitch", show.quantity(known.pitch_deg, "deg", within.pitch_deg) },
    { "pitch leads by", show.quantity(known.phase_deg, "deg", within.phase_deg) },
  }, self.warnings)
end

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

---What a fit leaves of each axis, in metres.
---@param fit wm.PoseFit
---@return table<string, wm.Array>
local function left_over(fit)
  local seen, state = fit.sightings, pose_fit.state(fit)
  return { heave = seen.y - state[2], pitch = (seen.pitch - state[3]) * sightings.lever(seen) }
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
  local left, least = left_over(fit), fit.sightings.cell * (beat.pitch.amplitude > 0.15 and 0.06 or 0.3)
  for _, axis in ipairs(motion.AXES) do
    local fitted, cosines, sines = errors.try(core.series_fit, t, left[axis], order, frequency, false)
    local sizes = fitted and beat[axis].moves and core.map(cosines ^ 2 + sines ^ 2, "sqrt")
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

---Whether a fit leaves little more than the sightings' noise.
---@param fit wm.PoseFit
---@param slack number how much more, in least travels
---@return boolean
local function explains(fit, slack)
  for _, left in pairs(left_over(fit)) do
    -- A search of the flow goes astray in a few frames, which a median leaves out.
    local size = fit.sightings.by == "mask" and left:rms() or 1.4826 * left:abs():median()
    if size > 1.5 * denoise.level(left) + slack * rhythm.least_travel(fit.sightings) then
      return false
    end
  end
  return true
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
local function periodic_answer(fit, beat, timed)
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
    flaps = sightings.cycle_of_bends(seen, motion.phase_at(found, fit.t)),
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

---Sightings are too rough to differentiate twice, so a few waves of twice the series' length are fitted to them.
---@param seen wm.Sightings
---@param t wm.Array
---@param axes string[] that move
---@return wm.PoseFit? nil if it needs more than a few
local function few_waves(seen, t, axes)
  local still = { frequency = 0, heave = { crest = 0 }, pitch = { crest = 0 } }
  local fit, fits = pose_fit.new(seen, t, sinusoids(still), 0.5 / (t[#t] - t[1])), false
  local x, y = rhythm.pivots(seen)
  fit.values.x, fit.values.y, fit.values.mean_pitch, fit.free =
    x:median(), y:mean(), seen.pitch:mean(), { "x", "y", "mean_pitch" }
  for k = 1, math.min(#t // 5, 10) do
    local names = {}
    for _, axis in ipairs(axes) do
      table.move({ ("%s_cos_%d"):format(axis, k), ("%s_sin_%d"):format(axis, k) }, 1, 2, #names + 1, names)
    end
    pose_fit.to_places(fit, names)
    -- One wave more than the sightings need takes up what lies below their noise.
    if fits then
      break
    end
    fits = explains(fit, seen.by == "mask" and 0.2 or 2)
  end
  if fits then
    pose_fit.to_slip(fit)
  end
  return fits and fit or nil
end

---The heave is taken as 0 in the first frame, unless the foil is seen to swing to and fro.
---@param seen wm.Sightings
---@param t wm.Array
---@param beat wm.Rhythm?
---@return wm.Located
local function course_answer(seen, t, beat)
  local x, y = rhythm.pivots(seen)
  local columns, least, axes =
    tables.merge(seen.bends, { heave = y, pitch = seen.pitch }), rhythm.least_travel(seen), {}
  for _, name in ipairs(tables.present(posture.COORDINATES, columns)) do
    local lever = name == "heave" and 1 or name == "camber" and seen.foil.chord or sightings.lever(seen)
    local each = core.despike(columns[name], 5, 6)
    axes[#axes + 1] = each:std() * lever >= least and name or nil
    columns[name] = axes[#axes] == name and denoise.smooth(each) or array.new(#t, each:mean())
  end
  axes = tables.present(motion.AXES, tables.places(axes))
  local fit = #axes > 0 and few_waves(seen, t, axes)
  if fit then
    local pose = pose_fit.at(fit, t)
    columns.heave, columns.pitch = pose.heave[1] + fit.values.y, pose.pitch[1]
  elseif fit == nil and seen.by == "flow" then
    warnings.warn "the flow shows a long motion with no period only roughly; mask the foil, or give the motion's record"
  end
  local level = beat and columns.heave:mean() or columns.heave[1]
  columns.t, columns.heave = t, columns.heave - level
  return {
    motion = record.of(columns, { "t", table.unpack(posture.COORDINATES) }),
    pivot_position = { fit and fit.values.x or x:median(), level },
    start_time = t[1],
    uncertainty = { x = 2 * least, y = 2 * least },
  }
end

---@param fields wm.Field[]
---@param frequency number?
---@return wm.Array t
---@return boolean timed
local function times_of(fields, frequency)
  if #fields < sightings.FEWEST then
    errors.raise("too few frames: a motion needs at least %d, got %d", sightings.FEWEST, #fields)
  end
  local timed = fields[1].t ~= nil
  local t = array.new(#fields, function(i)
    local time = timed and fields[i].t or not timed and frequency and fields[i].phase and fields[i].phase / frequency
    local advice = fields[i].phase and "its phase needs a frequency" or "give `t`, or read the series with `rate`"
    return time or errors.raise("frame %d has no time; %s", i, advice)
  end)
  return clock.check_rising(t), timed
end

---@param fields wm.Field[]
---@param the_foil wm.Foil
---@param frequency number? for frames that have only phases
---@return wm.Located
---@return wm.PoseFit? fit where the motion has a period
---@return wm.Sightings
function locate.in_frames(fields, the_foil, frequency)
  local t, timed = times_of(fields, frequency)
  local seen = sightings.of(fields, the_foil)
  if not seen then
    local advice = "Check the chord and the units, fill any shadow with wm.piv.fill_shadow, and mask the foil"
    errors.raise("the foil was not found: no mask is its size, and no line of the flow moves with it. %s", advice)
  end
  local beat, fit = rhythm.of(seen, t, not timed and frequency or nil), nil
  if beat then
    fit = pose_fit.new(seen, t, sinusoids(beat), beat.frequency)
    fit.values.x, fit.values.y, fit.values.mean_pitch = rhythm.pivots(seen):median(), beat.heave.mean, beat.pitch.mean
    pose_fit.to_places(fit, rhythm.corrections(beat, timed))
    mounting.fit(fit, beat)
    add_harmonics(fit, beat)
    fit = explains(fit, 2) and fit or nil
  end
  if fit and beat then
    pose_fit.to_slip(fit)
  elseif not timed then
    errors.raise "the frames have only phases, but the foil is not seen to go through a cycle in them"
  end
  if beat and not fit then
    warnings.warn "the foil swings, but not the same way each time, so its motion is given as a record with no period"
  elseif fit and fit.blurred then
    warnings.warn "the flow is blurred across the foil, which shows its motion too poorly for its power; mask the foil"
  end
  mounting.check(seen, fit)
  local found = fit and beat and periodic_answer(fit, beat, timed) or course_answer(seen, t, beat)
  found.warnings = warnings.so_far()
  return setmetatable(found, Located), fit, seen
end

---@class wm.LocateOptions
---@field foil wm.Foil from `wm.foil`
---@field frequency number? Hz, for frames that have phases and no times

local check_options =
  options.schema("wm.LocateOptions", { foil = options.required(foil.check), frequency = check.positive })

---Finds the foil in a series of frames, by its mask or by the flow that moves with it, and fits its motion.
---@param fields wm.Field[]
---@param settings wm.LocateOptions
---@return wm.Located
---@usage
---foil = wm.foil { chord = 0.125, span = 0.25 }
---print(wm.piv.locate(wm.piv.read_series "frame-*.dat", { foil = foil }))
function locate.locate(fields, settings)
  fields, settings = field.check_series(fields, "the fields"), check_options(settings)
  field.check_si(fields[1], "frame 1")
  return (locate.in_frames(fields, settings.foil, settings.frequency))
end

return locate
