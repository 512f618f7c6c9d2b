-- Looks in a frame or two for signs that they are not of the flow and the motion that were described.
local body = require "wingmill.piv.body"
local core = require "wingmill.core"
local field = require "wingmill.values.field"
local warnings = require "wingmill.support.warnings"

local doubts = {}

---@param frame wm.Field
---@param speed number
local function check_stream(frame, speed)
  local seen = core.slice(frame.u, 1 + frame.nx // 20, frame.ny, frame.nx):finite():median()
  if math.abs(seen - speed) > 0.3 * speed then
    local format =
      "the frames show u = %.3g m/s at their left edge, but the flow's speed is %.3g m/s; check the units and axes"
    warnings.warn(format, seen, speed)
  end
end

---Where the foil is masked, the mask shows where it really was.
---@param frame wm.Field
---@param settings wm.ImpulseOptions
local function check_pose(frame, settings)
  local grid = field.grid(frame)
  local distance = core.body_distance(grid, body.for_core(settings, body.phases({ frame }, settings.motion)))
  local on, near =
    field.where(distance, -math.huge, math.max(distance:min(), -grid[5]) + grid[5] / 2),
    field.where(distance, -math.huge, 3 * grid[5])
  local missing = core.fill(frame.u * 0, 1)
  if (missing * near):sum() > on:sum() / 2 and (missing * on):sum() < 0.8 * on:sum() then
    warnings.warn "the mask is not over the foil as `motion` places it; check the frames' times and `pivot_position`"
  end
end

---@param settings wm.ImpulseOptions
function doubts.check(settings)
  local fields = settings.fields
  check_stream(fields[1], settings.flow.speed)
  if not settings.flaps and (settings.foil.leading_flap or settings.foil.trailing_flap) then
    warnings.warn "the foil has a flap, but with no `flaps` it is taken as rigid"
  end
  for _, frame in ipairs { fields[1], fields[1 + #fields // 4] } do
    if core.first_bad(frame.u) then
      check_pose(frame, settings)
    end
  end
end

return doubts
