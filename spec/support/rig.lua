-- Synthetic rigs in water and in air, whose flaws a spec chooses.
local helper = require "spec.support.helper"
local synthetic = require "bench.rigs.synthetic"
local wm = require "wingmill"

local rig = {}

rig.WATER = synthetic.plain()
rig.TURNING = helper.with(rig.WATER, { turning = true })

--- Its inertia is 25 times the fluid's force.
rig.AIR = helper.with(
  rig.WATER,
  { speed = 1.5, density = 1.2, frequency = 1.95, rate = 360, mass = 0.2, moment_of_inertia = 1e-4 }
)

rig.FLUID = { drag = 3, mass = 0.9, lag = 0.05, linear = 0.05 }

function rig.log(of, own)
  return synthetic.recording(of, own or {})(of.rate)
end

function rig.run(of, own)
  return wm.record(rig.log(of, own))
end

function rig.tare(of, own)
  return rig.run(of, helper.with({ still = true }, own))
end

function rig.inertia(of, more)
  return helper.with({ mass = of.mass, moment_of_inertia = of.moment_of_inertia }, more)
end

function rig.case(of)
  return {
    foil = wm.foil { chord = of.chord, span = of.span, pivot = of.pivot },
    flow = wm.flow { speed = of.speed, density = of.density },
  }
end

--- Reduces a run and a tare that share some flaws, unless the settings bring their own.
function rig.reduce(of, own, settings)
  settings = helper.with(rig.case(of), settings)
  settings.runs = settings.runs or rig.run(of, own)
  settings.tares = settings.tares or not settings.inertia and rig.tare(of, own) or nil
  return wm.reduce(settings)
end

--- The cp is right and nothing is doubted.
function rig.assert_right(of, result, percent)
  helper.within_percent(synthetic.cp(of), result.cp, percent or 0.5, "cp")
  assert(#result.warnings == 0, tostring(result.warnings))
end

--- So are the lift and the drag, to a share of the peak lift.
function rig.assert_cycle(of, result, percent)
  local truth = synthetic.loads(of, result.cycle.phase * (2 * math.pi), 0)
  for _, name in ipairs { "lift", "drag" } do
    helper.all_near(truth[name], result.cycle[name], truth.lift:max() * percent / 100, name)
  end
end

--- The cp is out by over some percent, and a warning holds each of the fragments.
function rig.assert_named(of, result, percent, ...)
  assert(math.abs(result.cp / synthetic.cp(of) - 1) > percent / 100, "the flaw does too little")
  for _, fragment in ipairs { ... } do
    helper.warns(result.warnings, fragment)
  end
end

return rig
