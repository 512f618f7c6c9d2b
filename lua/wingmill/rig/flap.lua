-- A straight flap, hinged to the foil on a torsion spring.
local check = require "wingmill.support.check"
local errors = require "wingmill.support.errors"
local options = require "wingmill.support.options"
local show = require "wingmill.support.show"
local tables = require "wingmill.support.tables"
local value = require "wingmill.support.value"

local flap = {}

local GRAVITY = 9.80665

---A round rod that is held at one end and twisted by the flap.
---@class wm.Rod
---@field shear_modulus number Pa
---@field diameter number m
---@field length number m, free to twist
---@field count integer? of such rods side by side; 1 by default
local check_rod = options.schema("wm.Rod", {
  shear_modulus = options.required(check.positive),
  diameter = options.required(check.positive),
  length = options.required(check.positive),
  count = options.default(check.integer(1), 1),
})

---Weights hung from the flap while its hinge is level and its unloaded chord is level too.
---@class wm.LoadTest
---@field masses wm.Numbers kg
---@field arm number m from the hinge along the flap
---@field angles_deg wm.Numbers the deflection under each, degrees
local check_load_test = options.schema("wm.LoadTest", {
  masses = options.required(check.finite_array),
  arm = options.required(check.positive),
  angles_deg = options.required(check.finite_array),
})

---@class wm.FlapOptions
---@field length number a fraction of the chord
---@field mass number? kg
---@field centre number? of that mass, as a fraction of the flap from its hinge; 0.5 by default
---@field moment_of_inertia number? kg m^2 about the hinge; by default that of a uniform plate with this centre
---@field stiffness number? N m/rad
---@field frequency number? Hz: its natural frequency in a vacuum, in place of `stiffness`
---@field torsion_rod wm.Rod? in place of `stiffness`
---@field load_test wm.LoadTest? in place of `stiffness`
---@field damping_ratio number? a fraction of critical damping, in a vacuum
---@field damping number? N m s/rad, in place of `damping_ratio`
---@field stop_deg number? the most that it can turn either way, degrees
local check_options = options.schema("wm.FlapOptions", {
  length = options.required(check.between(0.01, 0.9, "a fraction of the chord, from 0.01 to 0.9")),
  mass = check.non_negative,
  centre = check.between(-1, 1),
  moment_of_inertia = check.non_negative,
  stiffness = check.non_negative,
  frequency = check.positive,
  torsion_rod = check_rod,
  load_test = check_load_test,
  damping_ratio = check.between(0, 100),
  damping = check.non_negative,
  stop_deg = check.between(0.1, 90),
})

---The slope of the weights' moment against the angle, through the origin.
---@param test wm.LoadTest
---@return number
local function stiffness_of_test(test)
  if #test.masses ~= #test.angles_deg then
    errors.raise("the load test has %d masses and %d angles", #test.masses, #test.angles_deg)
  end
  local angles = test.angles_deg:abs() * (math.pi / 180)
  local moments = test.masses * (GRAVITY * test.arm) * angles:map(math.cos)
  return check.positive((moments * angles):sum() / (angles * angles):sum(), "the load test's stiffness")
end

---@class wm.Flap: wm.FlapOptions, wm.Value

local Flap = value.class("wm.Flap", function(given)
  local definition = check_options(given)
  local fields, rod = tables.merge(definition), definition.torsion_rod
  options.at_most_one(definition, "damping_ratio", "damping")
  options.at_most_one(definition, "stiffness", "frequency", "torsion_rod", "load_test")
  fields.stiffness = rod and rod.count * rod.shear_modulus * math.pi * rod.diameter ^ 4 / (32 * rod.length)
    or definition.load_test and stiffness_of_test(definition.load_test)
    or definition.stiffness
  return fields, definition
end, function(self)
  local parts = { ("flap of %s of the chord"):format(show.number(self.length)) }
  for _, each in ipairs { { "mass", "kg" }, { "stiffness", "N m/rad" }, { "frequency", "Hz" } } do
    parts[#parts + 1] = show.quantity(self[each[1]], each[2])
  end
  return table.concat(parts, ", ")
end)

flap.check = Flap.check

---Describes a flap. Its length alone serves PIV and a prescribed motion; to swing freely it needs its mass and spring.
---@param settings wm.FlapOptions
---@return wm.Flap
---@usage
---flap = wm.flap { length = 1 / 3, mass = 0.0381, stiffness = 0.13, damping_ratio = 0.02 }
---print(wm.foil { chord = 0.125, span = 0.25, leading_flap = flap })
function flap.new(settings)
  return Flap.new(settings)
end

---@class wm.FlapDynamics in SI
---@field mass number
---@field centre number m from the hinge
---@field own_inertia number about that centre
---@field stiffness number? nil when none was given
---@field damping number

---@param self wm.Flap
---@param chord number
---@param name string
---@return wm.FlapDynamics
function flap.dynamics(self, chord, name)
  local length, mass = self.length * chord, self.mass or 0
  local centre = (self.centre or 0.5) * length
  local inertia = self.moment_of_inertia or mass * (length ^ 2 / 12 + centre ^ 2)
  if inertia < mass * centre ^ 2 * (1 - 1e-9) then
    local format = "%s.moment_of_inertia is %g kg m^2, below the %g that its mass has at its centre"
    errors.raise(format, name, inertia, mass * centre ^ 2)
  elseif inertia == 0 and (self.frequency or self.damping_ratio) then
    errors.raise("%s needs a mass for its `frequency` or `damping_ratio`", name)
  end
  local stiffness = self.frequency and inertia * (2 * math.pi * self.frequency) ^ 2 or self.stiffness
  return {
    mass = mass,
    centre = centre,
    own_inertia = math.max(inertia - mass * centre ^ 2, 0),
    stiffness = stiffness,
    damping = self.damping or 2 * (self.damping_ratio or 0) * math.sqrt((stiffness or 0) * inertia),
  }
end

return flap
