-- A rough estimate of the loads that a motion gives: right in sign and phase, and within a factor of two or so.
local kinematics = require "wingmill.rig.kinematics"

local estimate = {}

---A stalled plate's normal force, at the angle of attack of three quarters of the chord, with its added mass.
---@param case wm.CaseOptions
---@param moving wm.Channels the states over one cycle
---@return wm.Array normal
---@return number angle the root mean square of the angle of attack, rad
function estimate.normal(case, moving)
  local chord, speed, pitch = case.foil.chord, case.flow.speed, moving.pitch
  local cosine = pitch:map(math.cos)
  local rising = moving.heave_rate - moving.pitch_rate * cosine * ((0.75 - case.foil.pivot) * chord)
  local angle = kinematics.angle_of_attack(pitch, rising, speed) --[[@as wm.Array]]
  local sine = angle:map(math.sin)
  local coefficient = sine * 6 / (sine ^ 2 * 4 + 1):map(math.sqrt)
  local added = moving.heave_acceleration * cosine * (math.pi * chord / 2)
  return ((rising ^ 2 + speed ^ 2) * coefficient - added) * (case.flow.density * case.foil.span * chord / 2),
    angle:rms()
end

return estimate
