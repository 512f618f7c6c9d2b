-- What PIVlab's text exports say of their units.
local core = require "wingmill.core"
local warnings = require "wingmill.support.warnings"

local pivlab = {}

---Some versions label velocities "m/frame" and displacements "m/s". The header's two conversion factors tell
---them apart: they are equal where no time went into the second.
---@param opening string
---@param label string?
---@param settings wm.PivReadOptions
---@return string?
function pivlab.speed_unit(opening, label, settings)
  local first, second = opening:match "xy %(px %-> m%): *([-+.0-9eE]+),[^:\r\n]*: *%-?([-+.0-9eE]+)"
  local length, speed = core.parse_number(first or "?", "."), core.parse_number(second or "?", ".")
  if not (length and speed) or label ~= "m/s" and label ~= "m/frame" then
    return label
  elseif length ~= speed then
    return "m/s"
  elseif label == "m/s" and not (settings.interval or settings.speed_unit) then
    warnings.warn(
      "PIVlab was calibrated with no time, or with 1 s, so its m/s may be metres a frame; "
        .. 'give `interval`, or speed_unit = "m/s"'
    )
    return label
  end
  return "m/frame"
end

return pivlab
