-- The options of a simulation, and the steps that they call for.
local check = require "wingmill.support.check"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local model = require "wingmill.simulate.model"
local motion = require "wingmill.rig.motion"
local mount = require "wingmill.rig.mount"
local options = require "wingmill.support.options"
local performance = require "wingmill.loads.performance"
local posture = require "wingmill.rig.posture"
local snapshots = require "wingmill.simulate.snapshots"
local viscous = require "wingmill.simulate.viscous"
local walls = require "wingmill.simulate.walls"
local warnings = require "wingmill.support.warnings"

local case = {}

local MOST_STEPS, FEWEST_STEPS_A_CYCLE = 5000000, 200

---@class wm.FiniteSpan
---@field end_plates number? how far they reach beyond the foil, in chords; 0 by default
local check_span = options.schema("wm.FiniteSpan", { end_plates = options.default(check.between(0, 1), 0) })

---@class wm.SimulateOptions: wm.RouteOptions
---@field motion wm.Motion? of the axes that `mount` does not free
---@field mount wm.Mount? frees heave, pitch or both
---@field flaps wm.Record|wm.Markers? one cycle of leading_flap or trailing_flap, to prescribe in place of its spring
---@field solver "vortex"|"viscous"|"none"? quick, Navier-Stokes, or no fluid at all; "vortex" by default
---@field resolution integer? cells a chord, for the viscous solver; 128 by default
---@field grid_error boolean? adds the change from a run at half that resolution to the uncertainty
---@field cycles integer? of the motion; 6 by default, or for the viscous solver 3 or 4 with a coarse start
---@field duration number? s, with no motion; by default the time in which the stream travels 120 chords, or 60
---@field step_chords number? the stream's travel in a time step; by default it follows from the solver and the case
---@field critical_suction number? for the vortex solver; by default from the nose; math.huge gives ideal flow
---@field gust (fun(t: number): number, number?)? m/s added to the stream's u and v everywhere
---@field finite_span wm.FiniteSpan|boolean? an empirical correction for the foil's aspect ratio
---@field fields wm.Snapshots? velocity fields to give
local check_options = options.schema("wm.SimulateOptions", {
  motion = motion.check,
  mount = mount.check,
  flaps = posture.FIELDS.flaps,
  solver = options.default(check.one_of("vortex", "viscous", "none"), "vortex"),
  resolution = check.integer(8, 1000000),
  grid_error = check.boolean,
  cycles = check.integer(2, 100000),
  duration = check.positive,
  step_chords = check.between(1e-4, 0.1),
  critical_suction = check.between(0, math.huge, "a number that is not negative"),
  gust = check.callable,
  finite_span = function(given, name)
    return given ~= false and check_span(given ~= true and given or nil, name) or nil
  end,
  fields = snapshots.check,
}, "wm.RouteOptions")

---@param settings wm.SimulateOptions
local function check_case(settings)
  local the_foil, the_motion, free = settings.foil, settings.motion, settings.mount or {}
  if not (the_motion or settings.mount) then
    errors.raise "give a `motion`, a `mount`, or both"
  elseif the_motion and settings.duration or not the_motion and (settings.cycles or settings.flaps) then
    errors.raise "with a `motion`, give `cycles`; without one, give `duration`, and no `flaps`"
  elseif
    the_motion
    and (
      free.heave and the_motion.heave > 0
      or free.pitch and (the_motion.pitch_deg > 0 or the_motion.mean_pitch_deg ~= 0)
    )
  then
    errors.raise "the `motion` drives an axis that the `mount` leaves free; set its amplitude and mean to 0"
  elseif settings.flaps and the_foil.membrane then
    errors.raise "a membrane's camber is the solver's to find, so give no `flaps`"
  elseif settings.grid_error and (settings.solver ~= "viscous" or (settings.resolution or math.huge) < 16) then
    errors.raise '`grid_error` needs solver = "viscous", and a `resolution` of at least 16'
  elseif settings.fields and settings.solver == "none" then
    errors.raise "with no fluid there are no `fields`"
  end
  local aspect_ratio = the_foil.span / the_foil.chord
  if settings.finite_span and aspect_ratio < 1.5 then
    errors.raise(
      "`finite_span` was fitted to aspect ratios of 2.5 and 4.5, and does not reach down to %.3g",
      aspect_ratio
    )
  elseif settings.finite_span and aspect_ratio < 2.5 then
    warnings.warn("`finite_span` was fitted to aspect ratios of 2.5 and 4.5, and this foil's is %.3g", aspect_ratio)
  end
end

---@param settings wm.SimulateOptions
---@return boolean
function case.has_stops(settings)
  local free = settings.mount or {}
  for _, part in pairs { free.heave, free.pitch, settings.foil.leading_flap, settings.foil.trailing_flap } do
    if part.stop or part.stop_deg then
      return true
    end
  end
  return free.arm ~= nil
end

---@param settings wm.SimulateOptions
---@param share number of the default step
---@return number step s; a cycle is a whole number of them, and so is the time between evenly spaced fields
---@return integer count
function case.steps(settings, share)
  local time, the_motion = model.scales(settings).time, settings.motion
  local quick = settings.solver ~= "viscous"
  local step = math.min(case.has_stops(settings) and 0.0075 or 0.015, quick and 1 or viscous.step(settings))
  step = (settings.step_chords or step * share) * time
  local count = math.ceil((settings.duration or (quick and 120 or 60) * time) / step)
  if the_motion then
    local each = math.max(math.floor(1 / (the_motion.frequency * step) + 0.5), FEWEST_STEPS_A_CYCLE)
    local frames = settings.fields and math.max(#settings.fields.phases, 1) or 1
    each = frames * math.ceil(each / frames)
    step, count =
      1 / (the_motion.frequency * each), each * 1.0 * (settings.cycles or quick and 6 or viscous.cycles(settings))
  end
  if count > MOST_STEPS or count < 64 or step < 1e-6 * time then
    errors.raise(
      "the run would take %.3g steps of %.3g chords; check `frequency`, `cycles`, `duration` and the units",
      count,
      step / time
    )
  end
  return step, math.tointeger(count)
end

---@param given any
---@return wm.SimulateOptions
function case.check(given)
  local settings = check_options(given)
  performance.check_span(settings.foil)
  check_case(settings)
  walls.check(settings)
  if settings.solver == "viscous" then
    settings.resolution = settings.resolution or viscous.RESOLUTION
    core.viscous_grids(settings.resolution)
    if settings.critical_suction then
      warnings.warn "the viscous solver finds separation for itself, and ignores `critical_suction`"
    end
  else
    settings.critical_suction = settings.critical_suction or model.critical_suction(settings.foil)
    if settings.resolution then
      warnings.warn '`resolution` is ignored, since the solver is not "viscous"'
    end
  end
  return settings
end

return case
