-- PIV frames to loads, power and efficiency, by the rate of change of vortex impulse.
local array = require "wingmill.values.array"
local body = require "wingmill.piv.body"
local check = require "wingmill.support.check"
local core = require "wingmill.core"
local course = require "wingmill.piv.course"
local cycle = require "wingmill.values.cycle"
local errors = require "wingmill.support.errors"
local field = require "wingmill.values.field"
local geometry = require "wingmill.rig.geometry"
local kinematics = require "wingmill.rig.kinematics"
local motion = require "wingmill.rig.motion"
local options = require "wingmill.support.options"
local performance = require "wingmill.loads.performance"
local periodic = require "wingmill.values.periodic"
local placement = require "wingmill.impulse.placement"
local posture = require "wingmill.rig.posture"
local record = require "wingmill.values.record"
local result = require "wingmill.loads.result"
local series = require "wingmill.impulse.series"
local setup = require "wingmill.impulse.setup"
local tables = require "wingmill.support.tables"
local uncertainty = require "wingmill.values.uncertainty"
local warnings = require "wingmill.support.warnings"
local windows = require "wingmill.impulse.windows"

local impulse = {}

local HISTORY = { "t", "heave", "pitch", "lift", "drag", "moment", "power", table.unpack(posture.BENDS) }

---Where each window's fall begins and ends, as shares of the room round the foil's path. The first gives the result.
local SHAPES = {
  smooth = { { 0, 1 }, { 0, 0.7 }, { 0.3, 1 } },
  sharp = { { 0, 0.8 }, { 0, 0.65 }, { 0, 0.5 } },
}

---@class wm.ImpulseOptions: wm.RouteOptions, wm.PlacementOptions
---@field fields wm.Field[] with times, or with phases
---@field motion wm.Motion|wm.Record? places the foil; a record of t, heave and pitch has no period
---@field locate boolean? find the motion, the pivot and the clock in the frames, as `wm.piv.locate` does
---@field method "smooth"|"box"|"siala"? the smooth window by default; Siala's reduced form gives lift alone
---@field box number[]? { x_min, x_max, y_min, y_max } in m: the part of the frame to use, or the box itself
---@field rim number? m from the foil within which missing vectors are filled; by default 5 cells or 0.1 chord
---@field harmonics integer? of the impulse over a whole cycle; by default those that stand above its noise
local check_options = options.schema(
  "wm.ImpulseOptions",
  tables.merge(posture.FIELDS, {
    fields = options.required(field.check_series),
    motion = course.check,
    locate = check.boolean,
    method = options.default(check.one_of("smooth", "box", "siala"), "smooth"),
    box = check.box,
    rim = check.non_negative,
    harmonics = check.integer(1),
  }),
  "wm.RouteOptions"
)

---@param settings wm.ImpulseOptions
---@param path number[]
---@param outer number[]
---@return { terms: wm.Term[], origin: number[] }[]
local function plans_for(settings, path, outer)
  local frame, pivot, smooth = settings.fields[1], posture.pivot(settings), settings.method == "smooth"
  return tables.map(SHAPES[smooth and "smooth" or "sharp"], function(shape, i)
    local stretch = not smooth and settings.box and 1 / SHAPES.sharp[1][2] or 1
    local window = placement.window(frame, path, outer, shape[1], shape[2] * stretch)
    if smooth then
      local viscosity = settings.flow.kinematic_viscosity or 0
      return { origin = pivot, terms = windows.smooth(frame, window, pivot, viscosity, i == 1) }
    end
    -- The wake leaves by the downstream edge, and with the origin there it carries no moment of vorticity out.
    local origin = { window.x[4], pivot[2] }
    return { origin = origin, terms = windows.sharp(frame, window, origin, settings.method == "siala") }
  end)
end

---The impulse and the flux of each load, in each window. Windows shrink until they hold no missing data.
---@param settings wm.ImpulseOptions
---@param phases wm.Array
---@return { totals: table, origin: number[] }[]
local function integrate(settings, phases)
  local frame = settings.fields[1]
  local grid, us, vs = field.grid(frame), tables.pluck(settings.fields, "u"), tables.pluck(settings.fields, "v")
  local cell, section, thickness, corners = math.max(grid[5], grid[6]), body.for_core(settings, phases)
  local rim = settings.rim or math.max(5 * cell, settings.foil.chord / 10)
  local path = placement.path(corners, thickness, cell)
  local outer = placement.outer(frame, path, settings.box)
  local plans, sums, blocked
  while outer do
    local terms = {}
    plans = plans_for(settings, path, outer)
    for _, plan in ipairs(plans) do
      plan.first = #terms + 1
      table.move(plan.terms, 1, #plan.terms, plan.first, terms)
    end
    -- stylua: ignore
    sums, blocked = core.integrate_frames(
      grid, section, thickness, corners, us, vs, rim, settings.method ~= "siala",
      tables.pluck(terms, "quantity"), tables.pluck(terms, "along_x"), tables.pluck(terms, "along_y")
    )
    outer = placement.clear_of(frame, path, outer, blocked)
  end
  return tables.map(plans, function(plan)
    local totals = windows.totals(plan.terms, sums, plan.first, grid[5] * grid[6])
    -- Mass is conserved with the foil's own momentum left in.
    for k, name in ipairs(totals.lift.leak and { "lift", "drag" } or {}) do
      totals[name].leak = totals[name].leak + sums[#sums + 1 - k] * (grid[5] * grid[6])
    end
    return { origin = plan.origin, totals = totals }
  end)
end

---One window's loads on the whole span, with the moment nose-up about the moving pivot, and their power.
---@param found { totals: table, origin: number[] }
---@param settings wm.ImpulseOptions
---@param timing wm.Timing
---@param poses wm.Channels[] at the frames, and over a cycle where they cover one
---@return wm.Channels[] likewise
local function loads_of(found, settings, timing, poses)
  local loads, pivot, scale = {}, posture.pivot(settings), settings.flow.density * settings.foil.span
  for name, parts in pairs(found.totals) do
    loads[name] = { series.load(timing, parts.impulse * scale, parts.flux * scale, settings.harmonics) }
  end
  return tables.map(poses, function(pose, k)
    local channels = tables.merge(pose)
    for name, both in pairs(loads) do
      channels[name] = both[k]
    end
    channels.moment = channels.moment
      and (pivot[1] - found.origin[1]) * channels.lift
        - (pose.heave + (pivot[2] - found.origin[2])) * channels.drag
        - channels.moment
    performance.add_power(channels)
    return channels
  end)
end

---Sets `cycle_uncertainty` to the farthest that another window is from the first, and `uncertainty` to that spread
---together with what the set-up leaves unsure.
---@param seen wm.Result
---@param cycles wm.Channels[]
---@param unsure table<string, number>
local function add_spread(seen, cycles, unsure)
  local powers, by_phase, placing = {}, {}, setup.powers(unsure, cycles[1])
  local names = { "lift", "drag", "moment", "power", "power_heave", "power_pitch" }
  for _, name in ipairs(tables.present(names, cycles[1])) do
    local a, b = cycles[2][name] - cycles[1][name], cycles[3][name] - cycles[1][name]
    powers[name] = math.max(math.abs(a:mean()), math.abs(b:mean()))
    by_phase[name] = ((a + b):abs() + (a - b):abs()) / 2
  end
  seen.budget = {
    windows = performance.figures(powers, seen.heights, seen.inputs).cp,
    placement = next(unsure) and performance.figures(placing, seen.heights, seen.inputs).cp,
  }
  for _, name in ipairs(tables.present(tables.sorted_keys(placing), powers)) do
    powers[name] = uncertainty.root_sum_square { powers[name], placing[name] }
  end
  seen.uncertainty = performance.figures(powers, seen.heights, seen.inputs)
  seen.cycle_uncertainty = performance.against_phase(by_phase, seen.inputs)
end

---@param settings wm.ImpulseOptions
---@param timing wm.Timing
---@param cycles wm.Channels[] of each window
---@return wm.Result
local function result_of(settings, timing, cycles)
  local inputs, frequency = tables.merge(settings, { fields = #settings.fields }), timing.frequency
  if posture.is_course(settings.motion) then
    inputs.motion = settings.motion.record
    warnings.note "the motion has no period, so there are loads in `history` but no mean power"
    return performance.without_cycle(0 / 0, inputs, { swept = 0 / 0, leading_edge = 0 / 0, heave = 0 / 0 })
  end
  local heights =
    kinematics.heights(geometry.outline(settings.foil), posture.at(settings, periodic.phases(cycle.FINE // 16)))
  if cycles[1] then
    return performance.assemble(cycles[1], frequency, inputs, heights)
  end
  local format =
    "the frames cover %.2g of a cycle, so there are loads in `history` but no mean power; see wm.piv.whole_cycle"
  warnings.warn(format, timing.clock.n * timing.clock.step)
  return performance.without_cycle(frequency, inputs, heights)
end

---Lift, drag, the moment about the moving pivot, power and efficiency, from the velocity fields round a foil.
---@param settings wm.ImpulseOptions
---@return wm.Result
---@usage
---foil = wm.foil { chord = 0.125, span = 0.25 }
---flow = wm.flow { speed = 3, fluid = "air" }
---motion = wm.motion { frequency = 3, heave = 0.06, pitch_deg = 65 }
---fields = wm.piv.read_series "frame-*.dat"
---print(wm.impulse { foil = foil, flow = flow, motion = motion, fields = fields })
function impulse.impulse(settings)
  settings = check_options(settings)
  performance.check_span(settings.foil)
  field.check_si(settings.fields[1], "frame 1")
  if not (settings.motion or settings.locate) then
    errors.raise 'the option "motion" is required, unless you give locate = true'
  end
  local unsure = settings.locate and setup.locate(settings)
  local phases = body.phases(settings.fields, settings.motion)
  local timing = series.timing(phases, settings.motion.frequency, not posture.is_course(settings.motion))
  unsure = unsure or setup.check(settings, phases)

  local even = array.steps(timing.clock.start, timing.clock.step, #phases)
  local poses = { posture.at(settings, even), timing.order and posture.at(settings, series.phases(timing)) }
  local sums = integrate(settings, phases)
  if HOOK then HOOK(sums, timing, settings) end
  local loads = tables.map(sums, function(found)
    return loads_of(found, settings, timing, poses)
  end)

  local cycles = timing.order and tables.pluck(loads, 2) or {}
  local seen = result_of(settings, timing, cycles)
  if cycles[1] then
    add_spread(seen, cycles, unsure)
  end
  seen.history = record.of(tables.merge(loads[1][1], { t = motion.time_at(settings.motion, even) }), HISTORY)
  return result.dress(seen)
end

return impulse
