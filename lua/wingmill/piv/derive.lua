-- Layers that follow from a field's velocities. Differences are central, and one-sided at an edge or a mask.
local check = require "wingmill.support.check"
local core = require "wingmill.core"
local field = require "wingmill.values.field"
local options = require "wingmill.support.options"

local derive = {}

---@param frame wm.Field
---@param name "u"|"v"
---@param axis "x"|"y"
---@return wm.Array
local function slope(frame, name, axis)
  return core.gradient(field.grid(field.check_si(frame)), frame[name], axis)
end

---The vorticity, dv/dx - du/dy, in 1/s: positive anticlockwise.
---@param frame wm.Field
---@return wm.Array
---@usage
---print(wm.piv.vorticity(wm.piv.read "frame-7.dat"):finite():max())
function derive.vorticity(frame)
  return slope(frame, "v", "x") - slope(frame, "u", "y")
end

---The divergence, du/dx + dv/dy, in 1/s.
---@param frame wm.Field
---@return wm.Array
---@usage
---print(wm.piv.divergence(wm.piv.read "frame-7.dat"):finite():rms())
function derive.divergence(frame)
  return slope(frame, "u", "x") + slope(frame, "v", "y")
end

---Half of the square of the rotation rate less that of the strain rate, in 1/s^2: positive in a vortex.
---@param frame wm.Field
---@return wm.Array
---@usage
---print(wm.piv.q_criterion(wm.piv.read "frame-7.dat"):finite():max())
function derive.q_criterion(frame)
  return (slope(frame, "u", "x") ^ 2 + slope(frame, "v", "y") ^ 2) / -2
    - slope(frame, "u", "y") * slope(frame, "v", "x")
end

---@class wm.GammaOptions
---@field radius_cells integer? of the disc, in cells; 2 by default
local check_gamma = options.schema("wm.GammaOptions", { radius_cells = options.default(check.integer(1, 32), 2) })

---Graftieaux's Gamma1: +1 or -1 at a centre of swirl. It changes with the frame of reference.
---@param frame wm.Field
---@param settings wm.GammaOptions?
---@return wm.Array
---@usage
---print(wm.piv.gamma1(wm.piv.read "frame-7.dat"):finite():max())
function derive.gamma1(frame, settings)
  return core.gamma(
    field.grid(field.check(frame, "the field")),
    frame.u,
    frame.v,
    check_gamma(settings).radius_cells,
    false
  )
end

---Graftieaux's Gamma2: beyond +-2/pi where rotation outweighs strain.
---@param frame wm.Field
---@param settings wm.GammaOptions?
---@return wm.Array
---@usage
---print(wm.piv.gamma2(wm.piv.read "frame-7.dat", { radius_cells = 3 }):finite():max())
function derive.gamma2(frame, settings)
  return core.gamma(
    field.grid(field.check(frame, "the field")),
    frame.u,
    frame.v,
    check_gamma(settings).radius_cells,
    true
  )
end

return derive
