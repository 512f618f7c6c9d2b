-- Where a foil's camber line lies in a pose.
local core = require "wingmill.core"

local geometry = {}

geometry.FLAPS = { "leading_flap", "trailing_flap" }
geometry.COORDINATES = { "heave", "pitch", table.unpack(geometry.FLAPS) }

---A rigid body with a straight flap hinged at each end. The flaps may have no length.
---@class wm.Outline
---@field chord number m
---@field pivot number a fraction of the chord, as are the flaps' lengths
---@field leading number
---@field trailing number

---@param the_foil wm.Foil|wm.FoilOptions
---@return wm.Outline
function geometry.outline(the_foil)
  local leading, trailing = the_foil.leading_flap or { length = 0 }, the_foil.trailing_flap or { length = 0 }
  return { chord = the_foil.chord, pivot = the_foil.pivot, leading = leading.length, trailing = trailing.length }
end

---@class wm.Point
---@field x wm.Array
---@field y wm.Array

---@param from wm.Point
---@param angle wm.Array nose-up
---@param distance number towards the trailing edge
---@return wm.Point
local function along(from, angle, distance)
  return { x = from.x + core.map(angle, "cos") * distance, y = from.y - core.map(angle, "sin") * distance }
end

---The leading edge, the two hinges and the trailing edge, with the pivot at x = 0.
---@param outline wm.Outline
---@param pose wm.Channels heave and pitch, and perhaps leading_flap and trailing_flap
---@return wm.Point[]
function geometry.corners(outline, pose)
  local pivot, chord = { x = pose.heave * 0, y = pose.heave }, outline.chord
  local front = along(pivot, pose.pitch, (outline.leading - outline.pivot) * chord)
  local rear = along(pivot, pose.pitch, (1 - outline.trailing - outline.pivot) * chord)
  return {
    along(front, pose.pitch + (pose.leading_flap or 0), -outline.leading * chord),
    front,
    rear,
    along(rear, pose.pitch + (pose.trailing_flap or 0), outline.trailing * chord),
  }
end

return geometry
