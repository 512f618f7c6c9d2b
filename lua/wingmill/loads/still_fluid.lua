-- The loads on a plate that moves through still fluid, as a sum of shapes whose sizes are known only roughly.
local states = require "wingmill.loads.states"
local tables = require "wingmill.support.tables"

local still_fluid = {}

local STRIPS = 12

---A plate's drag coefficient is 2 in a steady stream, and several times that in strokes of about a chord.
local DRAG = { usual = 3.5, spread = 1.5, shape = 1.2 }

---One term of a model, with what its coefficient is expected to be before any data are seen.
---@class wm.ModelTerm
---@field loads wm.Channels for a coefficient of 1
---@field expected number
---@field spread number a standard deviation

---@param x wm.Array
---@return wm.Array
local function signed_square(x)
  return x * x:abs()
end

---With v the speed of mid-chord along the normal, and u along the chord, ideal flow gives
---
---    normal = -m v'      axial = -m v theta'      moment about mid-chord = m u v - I theta''
---
---for the added mass m and moment of inertia I. The drag goes as the square of the speed, either of each strip of the
---chord or of the heave and the pitch apart. A real flow lies near those, and remembers its vortices.
---@param the_foil wm.Foil
---@param density number
---@param moving wm.Channels the states over one cycle
---@param frequency number
---@return wm.ModelTerm[] with `normal`, `axial` and `moment`
function still_fluid.shapes(the_foil, density, moving, frequency)
  local chord, behind = the_foil.chord, (0.5 - the_foil.pivot) * the_foil.chord
  local cosine, sine, spin = moving.pitch:map(math.cos), moving.pitch:map(math.sin), moving.pitch_rate
  local v, u = moving.heave_rate * cosine - behind * spin, moving.heave_rate * sine * -1
  local swerve, none = u * spin, spin * 0
  local mass, pressure = density * math.pi * chord ^ 2 / 4 * the_foil.span, density * the_foil.span / 2

  ---@param normal wm.Array at mid-chord
  ---@return wm.Channels
  local function force(normal)
    return { normal = normal, axial = none, moment = normal * -behind }
  end
  ---@param moment wm.Array
  ---@return wm.Channels
  local function couple(moment)
    return { normal = none, axial = none, moment = moment }
  end

  local strip_force, strip_couple = none, none
  for i = 1, STRIPS do
    local x = ((i - 0.5) / STRIPS - 0.5) * chord
    local push = signed_square(v - x * spin) * (-pressure * chord / STRIPS)
    strip_force, strip_couple = strip_force + push, strip_couple - x * push
  end
  local drags = {
    force(strip_force),
    couple(strip_couple),
    force(signed_square(v) * (-pressure * chord)),
    couple(signed_square(spin) * (-pressure * chord ^ 4 / 32)),
  }
  local acceleration = moving.heave_acceleration * cosine + swerve - behind * moving.pitch_acceleration
  local found = {
    { loads = force(acceleration * -mass), expected = 1, spread = 0.3 },
    { loads = force(swerve * -mass), expected = 0, spread = 0.5 },
    { loads = { normal = none, axial = v * spin * -mass, moment = none }, expected = 1, spread = 0.7 },
    { loads = couple((u * v - moving.pitch_acceleration * (chord ^ 2 / 32)) * mass), expected = 1, spread = 0.5 },
    { loads = states.combine(drags, { 0.5, 0.5, 0.5, 0.5 }), expected = DRAG.usual, spread = DRAG.spread },
  }
  local usual = states.combine(tables.pluck(found, "loads"), tables.pluck(found, "expected"))
  found[#found + 1] = { loads = states.lagging(usual, frequency), expected = 0, spread = 0.02 / frequency }
  for _, drag in ipairs(drags) do
    found[#found + 1] = { loads = drag, expected = 0, spread = DRAG.shape }
  end
  return found
end

return still_fluid
