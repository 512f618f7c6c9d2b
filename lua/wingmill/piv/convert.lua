-- A frame as its file has it, to a field in SI with y up.
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local field = require "wingmill.values.field"
local text = require "wingmill.support.text"
local units = require "wingmill.values.units"
local warnings = require "wingmill.support.warnings"

local convert = {}

---Programs mark a vector that they could not find with a value such as 9.99e9.
local NO_VECTOR = 1e9

---@param label string?
---@return boolean
local function is_pixels(label)
  return label ~= nil and text.lower(label):find "^pi?x" ~= nil
end

---@param label string?
---@param wanted string
---@return number
local function factor_of(label, wanted)
  local unit = units.parse(label or wanted)
  if not (unit and unit.si == wanted) then
    errors.raise("the unit %s does not convert to %s; give `length_unit` and `speed_unit`", text.quote(label), wanted)
  end
  return unit.multiplier / unit.divisor
end

---@param frame wm.RawFrame
---@param settings wm.PivReadOptions
---@return number length the factor for coordinates
---@return number speed the factor for velocities
---@return "m"|"px"
---@return boolean? in_pixels whether the coordinates were
local function factors_of(frame, settings)
  local scale, interval = settings.scale, settings.interval or frame.interval
  local assumed = scale and "px" or nil
  local length_unit = settings.length_unit or frame.length_unit or assumed
  local speed_unit = settings.speed_unit or frame.speed_unit or is_pixels(length_unit) and "px" or nil
  local per_second = is_pixels(speed_unit) and speed_unit:find "/s$"
  if not (is_pixels(length_unit) or is_pixels(speed_unit)) then
    if scale or settings.interval then
      errors.raise("the file is already in %s, so it takes no `scale` or `interval`", length_unit or "units of length")
    end
    return factor_of(length_unit, "m"), factor_of(speed_unit, "m/s"), "m"
  elseif not (scale or settings.interval) and is_pixels(length_unit) and is_pixels(speed_unit) then
    return 1, 1, "px", true
  elseif not scale or is_pixels(speed_unit) and not (interval or per_second) then
    errors.raise "a file in pixels needs both `scale` (metres a pixel) and `interval` (seconds between the pulses)"
  end
  return is_pixels(length_unit) and scale or factor_of(length_unit, "m"),
    is_pixels(speed_unit) and scale / (per_second and 1 or interval) or factor_of(speed_unit, "m/s"),
    "m",
    is_pixels(length_unit)
end

---With no flags to say otherwise, vectors of exactly zero side by side are a mask. One alone may be true.
---@param made wm.Field
---@return wm.Field
local function mask_zeros(made)
  local zero = field.where(made.u:abs() + made.v:abs(), 0)
  if zero:sum() < 2 then
    return made
  end
  local grid = field.grid(made)
  local x, y = core.mesh(grid)
  local beside = 0
  for _, step in ipairs { { grid[5], 0 }, { -grid[5], 0 }, { 0, grid[6] }, { 0, -grid[6] } } do
    beside = beside + core.fill(core.sample(grid, zero, x + step[1], y + step[2]), 0)
  end
  local masked = field.where(zero * beside, 1, 4)
  if masked:sum() > 0 then
    warnings.warn "vectors of exactly zero lie side by side, and were taken as masked"
  end
  return field.like(made, { status = made.status + masked * field.MASKED })
end

---@param frame wm.RawFrame
---@param settings wm.PivReadOptions
---@return wm.Field
function convert.to_field(frame, settings)
  if #frame.x == 0 then
    errors.raise "it holds no vectors"
  end
  local length, speed, unit, in_pixels = factors_of(frame, settings)
  local y_axis = settings.y_axis or frame.y_axis or in_pixels and "down"
  -- PIVlab and OpenPIV store the image's top row first, whichever way their user has turned y.
  local down = y_axis == "down" or y_axis == "by order" and frame.y[#frame.y] > frame.y[1]
  local size, flagged = frame.u:abs() + frame.v:abs(), frame.status
  local status = flagged or field.MASKED * field.where(size, frame.zeros_are_masked and 0 or -1)
  if core.fill(size, 0):max() >= NO_VECTOR then
    status = status + field.REJECTED * field.where(size, NO_VECTOR, math.huge) * field.where(status, field.VALID)
  end
  local origin, up = settings.origin or { 0, 0 }, down and -1 or 1
  local made = field.of_points(frame.x * length - origin[1], (frame.y * length - origin[2]) * up, {
    u = frame.u * speed,
    v = frame.v * (speed * up),
    w = frame.w and frame.w * (speed * up),
    status = status,
    unit = unit,
    t = frame.t,
    phase = frame.phase,
  }, settings.incomplete)
  local extent = made.x[made.nx] - made.x[1]
  if unit == "m" and extent > 5 and not (frame.length_unit or settings.length_unit or settings.scale) then
    warnings.warn(
      "it gives no units, and was taken as %.4g m across; give `length_unit`, or `scale` and `interval`",
      extent
    )
  end
  return not (flagged or frame.zeros_are_masked) and mask_zeros(made) or made
end

return convert
