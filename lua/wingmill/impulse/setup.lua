-- Settles where the foil is in each frame: as it is located, or as it is stated and then checked against the frames.
local body = require "wingmill.piv.body"
local course = require "wingmill.piv.course"
local errors = require "wingmill.support.errors"
local locate = require "wingmill.piv.locate"
local motion = require "wingmill.rig.motion"
local mounting = require "wingmill.piv.mounting"
local periodic = require "wingmill.values.periodic"
local pose_fit = require "wingmill.piv.pose_fit"
local posture = require "wingmill.rig.posture"
local record = require "wingmill.values.record"
local rhythm = require "wingmill.piv.rhythm"
local sightings = require "wingmill.piv.sightings"
local tables = require "wingmill.support.tables"
local warnings = require "wingmill.support.warnings"

local setup = {}

---A foil that is misplaced by this share of its chord, RMS, has a cp about 2 % out.
local TOLERANCE = 0.01

---Starts a fit of a stated motion from the rhythm that was seen, so that it may be any way out.
---@param fit wm.PoseFit changed
---@param beat wm.Rhythm
---@param stated wm.Motion
local function start_from(fit, beat, stated)
  local middle, cycle, lags, values = pose_fit.middle(fit), stated:cycle(64), {}, fit.values
  values.rate = beat.frequency / stated.frequency - 1
  for _, axis in ipairs(motion.AXES) do
    local amplitude, crest = periodic.fundamental(cycle[axis])
    local late = (beat[axis].crest - middle) * beat.frequency - (crest - motion.phase_at(stated, middle))
    lags[axis] = beat[axis].moves and amplitude > 1e-9 and periodic.wrap(late) or nil
  end
  local behind = lags.heave and lags.pitch and periodic.wrap(lags.pitch - lags.heave) or 0
  if math.abs(behind) > 0.4 then
    behind, values.pitch_gain = periodic.wrap(behind + 0.5), -2
  end
  values.lag, values.pitch_lag = (lags.heave or lags.pitch or 0) / stated.frequency, behind / stated.frequency
end

---The corrections that the frames can show for part of a cycle, or for a motion with no period.
---@param seen wm.Sightings
---@param pose wm.Channels
---@return string[]
local function few_corrections(seen, pose)
  local least = rhythm.least_travel(seen)
  local pitches = pose.pitch:std() * sightings.lever(seen) > least
  local names = { "x", "y", pitches and "pitch_gain" or "mean_pitch" }
  names[#names + 1] = (pitches or pose.heave:std() > least) and "lag" or nil
  return names
end

---What each correction says of the set-up.
---@type table<string, fun(x: number, settings: wm.ImpulseOptions, fit: wm.PoseFit): string>
local CAUSES = {
  lag = function(lag, settings, fit)
    local late, the_motion = lag / (1 + fit.values.rate), settings.motion
    local format = "the clocks differ: the foil moves %.3g s %s than `motion` says%s"
    local cure = posture.is_course(the_motion) and ""
      or (", which is %.1f %% of a cycle, so check `start_time`"):format(100 * math.abs(late) * the_motion.frequency)
    return format:format(math.abs(late), late > 0 and "later" or "earlier", cure)
  end,
  rate = function(rate, settings)
    local format = "its frequency is %.5g Hz, not %.5g, so check that and the frame rate"
    return format:format(settings.motion.frequency * (1 + rate), settings.motion.frequency)
  end,
  pitch_lag = function(lag, settings)
    return ("its pitch leads by %.1f degrees less than `phase_deg`"):format(360 * lag * settings.motion.frequency)
  end,
  pitch_gain = function(gain)
    return gain < -1 and "its pitch is reversed, so check that nose-up is positive and that y points up"
      or ("its pitch amplitude is %.3g times that stated"):format(1 + gain)
  end,
  heave_gain = function(gain)
    return ("its heave amplitude is %.3g times that stated, so check that and the frames' scale"):format(1 + gain)
  end,
  mean_pitch = function(angle)
    return ("its mean pitch is %.1f degrees more than stated"):format(math.deg(angle))
  end,
  x = function(_, _, fit)
    return ("its pivot is at { %.4f, %.4f } m, so check `pivot_position`"):format(fit.values.x, fit.values.y)
  end,
}
CAUSES.y = CAUSES.x

---@param fit wm.PoseFit
---@param stated table<string, number> the corrections that leave the set-up as it was stated
---@param settings wm.ImpulseOptions
local function name_causes(fit, stated, settings)
  local seen, found, state = fit.sightings, fit.values, pose_fit.state(fit)
  ---@param names string[]
  ---@return number how far the foil moves when those corrections are undone
  local function without(names)
    local other = pose_fit.new(seen, fit.t, fit.base, fit.frequency)
    for name, x in pairs(found) do
      other.values[name] = x
    end
    for _, name in ipairs(names) do
      other.values[name] = stated[name] or 0
    end
    return sightings.between(seen, state, pose_fit.state(other)):rms()
  end
  local limit = math.max(TOLERANCE * seen.foil.chord, seen.cell * (seen.by == "flow" and 0.35 or 0.2))
  local opening = seen.by == "mask" and "the mask is not over the foil as `motion` places it"
    or "the foil in the frames is not where `motion` places it"
  local names = tables.present(fit.free, CAUSES)
  local whole, causes = without(names), {}
  if sightings.between(seen, state, { seen.x, seen.y, seen.pitch }):median() > 2 * limit + rhythm.least_travel(seen) then
    warnings.warn("%s: it moves in another way; check `motion` and the frames' times, or give locate = true", opening)
  elseif whole > limit then
    local sizes = tables.map(names, function(name)
      return { size = without { name }, text = CAUSES[name](found[name], settings, fit) }
    end)
    table.sort(sizes, function(a, b)
      return a.size > b.size
    end)
    for _, each in ipairs(sizes) do
      if each.size >= math.min(limit, sizes[1].size) / 2 and not causes[each.text] then
        causes[#causes + 1], causes[each.text] = each.text, true
      end
    end
    warnings.warn("%s: %s. Correct that, or give locate = true", opening, table.concat(causes, "; "))
  end
end

---@param settings wm.ImpulseOptions
---@param seen wm.Sightings
---@param phases wm.Array
---@return table<string, number> how far out each of the fit's corrections may be
local function checked(settings, seen, phases)
  local the_motion, pivot, timed = settings.motion, posture.pivot(settings), settings.fields[1].t ~= nil
  local t, aperiodic = motion.time_at(the_motion, phases), posture.is_course(the_motion)
  local fit = pose_fit.new(seen, t, function(times)
    return aperiodic and the_motion.at(times) or motion.arrays(the_motion, motion.phase_at(the_motion, times))
  end)
  local stated = { x = pivot[1], y = pivot[2] }
  local beat = not aperiodic and rhythm.of(seen, t, not timed and the_motion.frequency or nil)
  fit.values.x, fit.values.y = stated.x, stated.y
  if beat then
    start_from(fit, beat, the_motion --[[@as wm.Motion]])
    pose_fit.to_places(fit, rhythm.corrections(beat, timed))
    mounting.fit(fit, beat)
  else
    pose_fit.to_places(fit, few_corrections(seen, fit.base(t)))
  end
  pose_fit.to_slip(fit)
  mounting.check(seen, fit)
  name_causes(fit, stated, settings)
  local unsure = pose_fit.half_widths(fit)
  for _, name in ipairs(fit.free) do
    unsure[name] = math.sqrt(unsure[name] ^ 2 + (fit.values[name] - (stated[name] or 0)) ^ 2)
  end
  return unsure
end

---A foil whose bending is not stated takes it from its mask.
---@param settings wm.ImpulseOptions changed
---@param seen wm.Sightings?
---@param phases wm.Array
local function add_bends(settings, seen, phases)
  local pose, bends = posture.at(settings, phases), posture.bends(settings.foil)
  if #tables.present(bends, pose) == #bends or settings.flaps then
    return
  elseif not (seen and next(seen.bends)) then
    local part = settings.foil.membrane and "membrane" or "flap"
    warnings.warn("the foil has a %s, but with no `flaps` and no mask to show its shape it is taken as rigid", part)
    return
  end
  settings.flaps = not posture.is_course(settings.motion) and sightings.cycle_of_bends(seen, phases) or nil
  if not settings.flaps and posture.is_course(settings.motion) then
    local columns = tables.merge(seen.bends, pose, { t = phases })
    settings.motion = course.check(record.of(columns, { "t", table.unpack(posture.COORDINATES) }), "motion")
  elseif not settings.flaps then
    warnings.warn "the foil bends, but less than a cycle of masks cannot give `flaps`, so it is taken as rigid"
    return
  end
  warnings.note "the foil's bending was taken from its mask"
end

---Sets the motion, the pivot and any bending to those that the frames show.
---@param settings wm.ImpulseOptions changed
---@return table<string, number> unsure the 95 % half-width of each correction of wm.PoseFit
function setup.locate(settings)
  local given = settings.motion
  local frequency = given and not posture.is_course(given) and given.frequency or nil
  local found, fit, seen = locate.in_frames(settings.fields, settings.foil, frequency)
  if given and settings.flaps and not found.flaps then
    errors.raise "`flaps` keeps the phases of `motion`, which locate = true replaces; leave one of them out"
  end
  settings.motion, settings.pivot_position = course.check(found.motion, "motion"), found.pivot_position
  settings.flaps = found.flaps or settings.flaps
  add_bends(settings, seen, body.phases(settings.fields, settings.motion))
  warnings.note("the motion, pivot and clock are those that the %s shows", seen.by)
  return fit and pose_fit.half_widths(fit) or {}
end

---Holds a stated set-up against the frames, and adds any bending that it leaves out.
---@param settings wm.ImpulseOptions changed
---@param phases wm.Array
---@return table<string, number> unsure the 95 % half-width of each correction of wm.PoseFit
function setup.check(settings, phases)
  local seen = sightings.of(settings.fields, settings.foil)
  add_bends(settings, seen, phases)
  if not seen then
    warnings.note "the foil was not found in the frames, so its motion, pivot and clock are unchecked"
  end
  return seen and checked(settings, seen, phases) or {}
end

---What the set-up's unsureness does to the mean powers.
---@param unsure table<string, number>
---@param cycle wm.Channels the pose and the loads
---@return table<string, number> W
function setup.powers(unsure, cycle)
  local lift, drag, moment, spin = cycle.lift, cycle.drag or 0, cycle.moment or 0, cycle.pitch_rate
  local turning = (moment * cycle.pitch_acceleration):mean()
  local effects = {
    lag = { (lift * cycle.heave_acceleration):mean(), turning - (spin * drag * cycle.heave_rate):mean() },
    pitch_lag = { 0, turning },
    x = { 0, (spin * lift):mean() },
    arm = { 0, (spin * lift):mean() },
    y = { 0, (spin * drag):mean() },
    heave_gain = { cycle.power_heave:mean(), -(spin * drag * cycle.heave):mean() },
    pitch_gain = { 0, (spin * moment):mean() },
  }
  local squares = { 0, 0, 0 }
  for _, name in ipairs(tables.sorted_keys(effects)) do
    for k, effect in ipairs { effects[name][1], effects[name][2], effects[name][1] + effects[name][2] } do
      squares[k] = squares[k] + (effect * (unsure[name] or 0)) ^ 2
    end
  end
  return { power_heave = math.sqrt(squares[1]), power_pitch = math.sqrt(squares[2]), power = math.sqrt(squares[3]) }
end

return setup
