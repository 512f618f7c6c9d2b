-- Catches an angle or a counter that wraps round, before its jumps are taken for motion.
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local warnings = require "wingmill.support.warnings"

local wraps = {}

---The option of wm.signal.unwrap, if the signal wraps where angles and counters do.
---@param modulus number
---@param doubt number
---@return string?
local function usual_cure(modulus, doubt)
  local bits = math.floor(math.log(modulus, 2) + 0.5)
  doubt = math.min(doubt, 0.1 * modulus)
  if math.abs(modulus - 2 * math.pi) <= doubt then
    return ""
  elseif math.abs(modulus - 360) <= doubt then
    return ", { modulus = 360 }"
  end
  return bits >= 8 and math.abs(modulus - 2 ^ bits) <= doubt and (", { modulus = 2^%d }"):format(bits) or nil
end

---A wrap at a turn or a power of two is an error. Any other may be a sawtooth that is meant, and is a warning.
---@param x wm.Array
---@param label string
---@param severity "error"|"warning"|nil what any wrap is, whatever its modulus
function wraps.check(x, label, severity)
  local modulus, doubt, row = core.find_wrap(x)
  -- Rounding errors on a channel that is still may take any shape.
  if modulus and modulus > 1e-12 then
    local cure = usual_cure(modulus, doubt)
    local say = (severity == "error" or cure and not severity) and errors.raise or warnings.warn
    local format = "%s jumps by %.4g at row %d, as an angle or a counter that wraps round does; "
      .. "undo that first, with wm.signal.unwrap(x%s)"
    say(format, label, modulus, row, cure or ", { modulus = ... }")
  end
end

return wraps
