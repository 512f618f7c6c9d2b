-- The camber and stretch of a membrane, from points along it.
local array = require "wingmill.values.array"
local check = require "wingmill.support.check"
local clock = require "wingmill.signal.clock"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local options = require "wingmill.support.options"
local points = require "wingmill.markers.points"
local record = require "wingmill.values.record"
local tables = require "wingmill.support.tables"

local membrane = {}

---@class wm.MembraneTrackOptions: wm.TrackOptions
---@field rest_length number? the membrane's unstretched length over the chord; 1 by default
local check_options = options.schema(
  "wm.MembraneTrackOptions",
  { rest_length = options.default(check.between(0.1, 10), 1) },
  "wm.TrackOptions"
)

---Fits a smooth arc between the first and last points of each frame. It gives `pitch`; `camber`, the arc's greatest
---height over the chord, positive up; `camber_position`; and `stretch`, its length over its rest length. They are
---ratios, so pixels need no scale. A frame is NaN when it lacks an edge or half the points between.
---@param track wm.Record
---@param settings wm.MembraneTrackOptions
---@return wm.Record
---@usage
---print(wm.markers.membrane(wm.read "markers.csv", { markers = { "A", "B", "C", "D" } }))
function membrane.reduce(track, settings)
  settings = check_options(settings)
  if #settings.markers < 3 then
    errors.raise("`markers` must be the two edges and at least one between, got %d", #settings.markers)
  end
  local marks, columns = points.of(track, settings), record.columns(track)
  local found = { pitch = points.angle(marks[1], marks[#marks]) }
  found.camber, found.camber_position, found.stretch = core.arcs(tables.pluck(marks, "x"), tables.pluck(marks, "y"))
  found.stretch = found.stretch / settings.rest_length
  if settings.rate or settings.t or clock.find_column(columns) then
    found.t = array.new(clock.times(settings, #track, columns) or array.steps(0, 1, #track) / settings.rate)
  end
  return record.of(found, { "t", "pitch", "camber", "camber_position", "stretch" })
end

return membrane
