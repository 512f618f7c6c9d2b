-- The inertia of a foil summed over its leading flap, its body and its trailing flap.
local check = require "wingmill.support.check"
local geometry = require "wingmill.rig.geometry"
local options = require "wingmill.support.options"
local periodic = require "wingmill.values.periodic"

local segments = {}

segments.NAMES = { "leading_flap", "body", "trailing_flap" }

---Each segment is taken as a uniform plate.
---@class wm.SegmentMasses
---@field leading_flap number kg
---@field body number kg
---@field trailing_flap number kg
---@field rod number? kg more that heaves with the pivot; 0 by default
---@field rod_moment_of_inertia number? kg m^2 more that pitches about it; 0 by default
segments.check_masses = options.schema("wm.SegmentMasses", {
  leading_flap = options.required(check.non_negative),
  body = options.required(check.non_negative),
  trailing_flap = options.required(check.non_negative),
  rod = options.default(check.non_negative, 0),
  rod_moment_of_inertia = options.default(check.non_negative, 0),
})

---What a balance reads with no fluid. For each segment of mass m, length l, centre r and nose-up angle a:
---
---    (drag, lift) = -m r''        moment = m (r - pivot) x r'' - m l^2 a'' / 12
---@param outline wm.Outline
---@param pose wm.Channels one cycle
---@param frequency number
---@param masses wm.SegmentMasses
---@return wm.Channels
function segments.readings(outline, pose, frequency, masses)
  ---@param x wm.Array
  ---@return wm.Array
  local function acceleration(x)
    return periodic.derivative(x, frequency, 2)
  end
  local corners = geometry.corners(outline, pose)
  local lengths = { outline.leading, 1 - outline.leading - outline.trailing, outline.trailing }
  local angles = { pose.pitch + pose.leading_flap, pose.pitch, pose.pitch + pose.trailing_flap }
  local lift, drag = acceleration(pose.heave) * -masses.rod, 0
  local moment = acceleration(pose.pitch) * -masses.rod_moment_of_inertia
  for i, name in ipairs(segments.NAMES) do
    local x, y = (corners[i].x + corners[i + 1].x) / 2, (corners[i].y + corners[i + 1].y) / 2
    local mass, ax, ay = masses[name], acceleration(x), acceleration(y)
    lift, drag = lift - mass * ay, drag - mass * ax
    moment = moment
      + mass * (x * ay - (y - pose.heave) * ax - (lengths[i] * outline.chord) ^ 2 / 12 * acceleration(angles[i]))
  end
  return { lift = lift, drag = drag, moment = moment }
end

return segments
