-- PIV frames to loads, power and efficiency, by the rate of change of vortex impulse.
local array = require "wingmill.values.array"
local body = require "wingmill.piv.body"
local check = require "wingmill.support.check"
local core = require "wingmill.core"
local cycle = require "wingmill.values.cycle"
local doubts = require "wingmill.impulse.doubts"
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
local tables = require "wingmill.support.tables"
local warnings = require "wingmill.support.warnings"
local windows = require "wingmill.impulse.windows"

local impulse = {}

local HISTORY = { "t", "heave", "pitch", "lift", "drag", "moment", "power", "leading_flap", "trailing_flap" }

---Where each window's fall begins and ends, as shares of the room round the foil's path. The first gives the result.
local SHAPES = {
  smooth = { { 0, 1 }, { 0, 0.7 }, { 0.3, 1 } },
  sharp = { { 0, 0.8 }, { 0, 0.65 }, { 0, 0.5 } },
}

---@class wm.ImpulseOptions: wm.RouteOptions, wm.PlacementOptions
---@field fields wm.Field[] with times, or with phases
---@field method "smooth"|"box"|"siala"? the smooth window by default; Siala's reduced form gives lift alone
---@field box number[]? { x_min, x_max, y_min, y_max } in m: the part of the frame to use, or the box itself
---@field rim number? m from the foil within which missing vectors are filled; by default 5 cells or 0.1 chord
---@field harmonics integer? of the impulse over a whole cycle; by default those that stand above its noise
local check_options = options.schema(
  "wm.ImpulseOptions",
  tables.merge(posture.FIELDS, {
    fields = options.required(field.check_series),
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
  return tables.map(SHAPES[smooth and "smooth" or "sharp"], function(shape)
    local stretch = not smooth and settings.box and 1 / SHAPES.sharp[1][2] or 1
    local window = placement.window(frame, path, outer, shape[1], shape[2] * stretch)
    if smooth then
      return { origin = pivot, terms = windows.smooth(frame, window, pivot, settings.flow.kinematic_viscosity or 0) }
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
    return { origin = plan.origin, totals = windows.totals(plan.terms, sums, plan.first, grid[5] * grid[6]) }
  end)
end

---One window's loads on the whole span, with the moment nose-up about the moving pivot.
---@param found { totals: table, origin: number[] }
---@param settings wm.ImpulseOptions
---@param timing wm.Timing
---@param heave wm.Array
---@return wm.Channels
local function loads_of(found, settings, timing, heave)
  local loads, pivot = {}, posture.pivot(settings)
  for name, parts in pairs(found.totals) do
    loads[name] = series.load(timing, parts.impulse, parts.flux, settings.harmonics)
      * (settings.flow.density * settings.foil.span)
  end
  loads.moment = loads.moment
    and (pivot[1] - found.origin[1]) * loads.lift - (heave + (pivot[2] - found.origin[2])) * loads.drag - loads.moment
  return loads
end

---@param loads wm.Channels
---@param pose wm.Channels
---@return wm.Channels
local function with_power(loads, pose)
  local channels = tables.merge(pose, loads)
  performance.add_power(channels)
  return channels
end

---Where the cycles are whole numbers of frames, the impulse is averaged first, so that its derivative has no ends.
---@param found { totals: table, origin: number[] }
---@param settings wm.ImpulseOptions
---@param timing wm.Timing
---@param heave wm.Array
---@return wm.Channels? nil when the frames cover no whole cycle
local function cycle_of(found, settings, timing, heave)
  if timing.per_cycle and not timing.whole then
    local totals, n = {}, timing.per_cycle
    for name, parts in pairs(found.totals) do
      totals[name] = { impulse = series.fold(timing, parts.impulse), flux = series.fold(timing, parts.flux) }
    end
    found, heave = { totals = totals, origin = found.origin }, heave:slice(1, n)
    timing = series.timing(periodic.phases(n) + timing.clock.start, timing.frequency)
  end
  local loads = loads_of(found, settings, timing, heave)
  local mean = {}
  for name, x in pairs(loads) do
    mean[name] = series.cycle(timing, x)
  end
  return mean.lift and with_power(mean, posture.at(settings, periodic.phases(#mean.lift)))
end

---Sets `uncertainty` and `cycle_uncertainty` to the farthest that another window is from the first.
---@param seen wm.Result
---@param cycles wm.Channels[]
local function add_spread(seen, cycles)
  local powers, by_phase = {}, {}
  local names = { "lift", "drag", "moment", "power", "power_heave", "power_pitch" }
  for _, name in ipairs(tables.present(names, cycles[1])) do
    local a, b = cycles[2][name] - cycles[1][name], cycles[3][name] - cycles[1][name]
    powers[name] = math.max(math.abs(a:mean()), math.abs(b:mean()))
    by_phase[name] = ((a + b):abs() + (a - b):abs()) / 2
  end
  seen.uncertainty = performance.figures(powers, seen.heights, seen.inputs)
  seen.budget = { windows = seen.uncertainty.cp }
  seen.cycle_uncertainty = performance.against_phase(by_phase, seen.inputs)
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
  local frequency, phases = settings.motion.frequency, body.phases(settings.fields, settings.motion)
  local timing = series.timing(phases, frequency)
  local even = array.steps(timing.clock.start, timing.clock.step, #phases)
  local pose = posture.at(settings, even)

  local sums = integrate(settings, phases)
  doubts.check(settings)
  local cycles = tables.map(sums, function(found)
    return cycle_of(found, settings, timing, pose.heave)
  end)

  local inputs = tables.merge(settings, { fields = #settings.fields })
  local heights =
    kinematics.heights(geometry.outline(settings.foil), posture.at(settings, periodic.phases(cycle.FINE // 16)))
  local seen
  if cycles[1] then
    seen = performance.assemble(cycles[1], frequency, inputs, heights)
    add_spread(seen, cycles)
  else
    local format =
      "the frames cover %.2g of a cycle, so there are loads in `history` but no mean power; see wm.piv.whole_cycle"
    warnings.warn(format, #phases * timing.clock.step)
    seen = performance.without_cycle(frequency, inputs, heights)
  end
  pose.t = motion.time_at(settings.motion, even)
  seen.history = record.of(with_power(loads_of(sums[1], settings, timing, pose.heave), pose), HISTORY)
  return result.dress(seen)
end

return impulse
