-- Looks in a foil's sightings for signs that it is not the size, or not held in the way, that its description says.
local pose_fit = require "wingmill.piv.pose_fit"
local rhythm = require "wingmill.piv.rhythm"
local warnings = require "wingmill.support.warnings"

local mounting = {}

---If the pivot is seen to move along x, frees its place in the mask, and the direction of the heave.
---@param fit wm.PoseFit changed
---@param beat wm.Rhythm
function mounting.fit(fit, beat)
  local seen, names = fit.sightings, {}
  if (seen.x - pose_fit.state(fit)[1]):std() > rhythm.least_travel(seen) / 2 then
    names = seen.by == "mask" and beat.pitch.amplitude > 0.3 and { "arm", "aside" } or names
    names[#names + 1] = beat.heave.amplitude > seen.foil.chord / 10 and "tilt" or nil
  end
  if #names > 0 then
    pose_fit.to_places(fit, names)
  end
end

---@param seen wm.Sightings
---@param fit wm.PoseFit?
function mounting.check(seen, fit)
  local the_foil, values, within = seen.foil, fit and fit.values, fit and pose_fit.half_widths(fit)
  -- A mask that was drawn by hand may have any rim at its ends, from none to twice that along its sides.
  local allowed = 0.03 + math.max(0.5 * seen.cell, 2 * seen.rim - seen.cell) / the_foil.chord
  if math.abs(seen.stretch) > allowed then
    local format = "the mask is that of a foil %.3g m long, but the chord is %.3g m; check it and the frames' scale"
    warnings.warn(format, the_foil.chord * (1 + seen.stretch), the_foil.chord)
  end
  if values and within and math.abs(values.arm) > math.max(0.015 * the_foil.chord, 1.5 * within.arm) then
    local format = "the frames show the foil turning about %.3f of its chord, but its `pivot` is %.3f; correct that"
    warnings.warn(format, the_foil.pivot - values.arm / the_foil.chord, the_foil.pivot)
  end
  if values and within and math.abs(values.tilt) > math.max(math.rad(1), 1.5 * within.tilt) then
    local format = "the heave leans %.1f degrees from the frames' y axis; if the camera is askew, use wm.piv.transform"
    warnings.warn(format, math.deg(values.tilt))
  end
end

return mounting
