-- The leading-edge vortex, and the shear layer that feeds it (Siala et al. 2019, III.C and III.D).
local body = require "wingmill.piv.body"
local check = require "wingmill.support.check"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local field = require "wingmill.values.field"
local flow = require "wingmill.rig.flow"
local geometry = require "wingmill.rig.geometry"
local growth = require "wingmill.piv.growth"
local motion = require "wingmill.rig.motion"
local options = require "wingmill.support.options"
local periodic = require "wingmill.values.periodic"
local posture = require "wingmill.rig.posture"
local record = require "wingmill.values.record"
local show = require "wingmill.support.show"
local stated = require "wingmill.piv.stated"
local tables = require "wingmill.support.tables"
local track = require "wingmill.piv.track"
local value = require "wingmill.support.value"
local vortices = require "wingmill.piv.vortices"
local warnings = require "wingmill.support.warnings"

local leading_edge = {}

local POINTS = 1000

---@class wm.ShearLayerOptions: wm.PlacementOptions
---@field flow wm.Flow for the stream's speed
local check_shear =
  options.schema("wm.ShearLayerOptions", { flow = options.required(flow.check) }, "wm.PlacementOptions")

---@class wm.ShearLayer
---@field cycle wm.Record against `phase`: `speed`, across the chord at the leading edge, and that edge's `tip_speed`
---@field inception_phase number on the downstroke, where `speed` reaches half the peak tip speed; NaN if it never does
---@field inception_time number s, at that phase of the motion's first cycle
local new_shear_layer = value.report("wm.ShearLayer", function(self)
  return show.card("shear layer", {
    { "peak speed", show.quantity(self.cycle.speed:abs():max(), "m/s") },
    { "peak tip speed", show.quantity(self.cycle.tip_speed:max(), "m/s") },
    { "vortex begins at phase", show.quantity(self.inception_phase) or "never" },
  })
end)

---@param settings wm.ShearLayerOptions
---@return wm.ShearLayer
local function shear_layer_of(settings)
  local phases, outline = periodic.phases(POINTS), geometry.outline(settings.foil)
  local pose, corners = posture.at(settings, phases), select(3, body.for_core(settings, phases))
  local speed = settings.flow.speed * core.map(pose.pitch, "sin")
    - pose.heave_rate * core.map(pose.pitch, "cos")
    - (pose.pitch_rate * outline.pivot + (pose.leading_flap_rate or 0) * outline.leading) * outline.chord
  local tip_speed = core.map(corners[9] ^ 2 + corners[13] ^ 2, "sqrt")
  local level, phase = -tip_speed:max() / 2, 0 / 0
  for i = POINTS // 2, 1, -1 do
    if speed[i] > level and speed[i + 1] <= level then
      phase = (i - 1 + (speed[i] - level) / (speed[i] - speed[i + 1])) / POINTS
    end
  end
  return new_shear_layer {
    cycle = record.build {
      { name = "phase", values = phases },
      { name = "speed", unit = "m/s", values = speed },
      { name = "tip_speed", unit = "m/s", values = tip_speed },
    },
    inception_phase = phase,
    inception_time = motion.time_at(settings.motion, phase),
  }
end

---The shear-layer speed, U sin(theta) - h' cos(theta) - theta' x_p less a flap's length times its rate, and the
---inception of the leading-edge vortex that it predicts.
---@param settings wm.ShearLayerOptions
---@return wm.ShearLayer
---@usage
---foil = wm.foil { chord = 0.125, span = 0.25 }
---flow = wm.flow { speed = 3, fluid = "air" }
---motion = wm.motion { frequency = 3, heave = 0.06, pitch_deg = 65 }
---print(wm.piv.shear_layer { foil = foil, flow = flow, motion = motion })
function leading_edge.shear_layer(settings)
  return shear_layer_of(check_shear(settings))
end

---@class wm.LeadingEdgeOptions: wm.ShearLayerOptions, wm.VortexOptions
---@field stroke "down"|"up"? "down" by default
local check_options = options.schema(
  "wm.LeadingEdgeOptions",
  tables.merge(options.schemas["wm.VortexOptions"], { stroke = options.default(check.one_of("down", "up"), "down") }),
  "wm.ShearLayerOptions"
)

---@class wm.LeadingEdgeVortex
---@field history wm.Record t, x, y, circulation, radius, frame and phase, from its inception
---@field inception_time number s: when the circulation shed near that edge reaches a tenth of its peak
---@field inception_phase number
---@field detachment_time number s: when its circulation reaches 95 % of its peak; NaN if it grows to the last frame
---@field detachment_phase number
---@field circulation number m^2/s, at its strongest
---@field predicted_inception_phase number from the shear layer
---@field warnings string[]
local new_vortex = value.report("wm.LeadingEdgeVortex", function(self)
  return show.card("leading-edge vortex", {
    { "circulation", show.quantity(self.circulation, "m^2/s") },
    { "began at phase", show.quantity(self.inception_phase) },
    { "predicted at phase", show.quantity(self.predicted_inception_phase) },
    { "detached at phase", show.quantity(self.detachment_phase) },
    { "followed for", #self.history .. " frames" },
  }, self.warnings)
end)

---The frames from the start of the first such stroke. One whole cycle is turned round to begin there.
---@param phases wm.Array
---@param start number the phase at which the stroke begins
---@return integer[] order
---@return wm.Array phases of those frames
---@return number first the phase at which that stroke begins
local function from_stroke(phases, start)
  local n, order, own = #phases, {}, {}
  local step = (phases[n] - phases[1]) / (n - 1)
  local whole = math.abs(n * step - 1) < 0.1 * step
  local first = start + math.ceil(phases[1] - start - (whole and 1 or 0.25) + step / 2)
  for i = 1, n do
    own[i] = whole and first + (phases[i] - first + step / 2) % 1 - step / 2 or phases[i]
    order[#order + 1] = own[i] > first - step / 2 and i or nil
  end
  table.sort(order, function(a, b)
    return own[a] < own[b]
  end)
  return order, core.to_array(tables.pick(own, order)), first
end

---Follows the vortex that one stroke sheds from the leading edge: the strongest of its sign whose core comes,
---during that stroke, within half a chord of that edge.
---@param fields wm.Field[]
---@param settings wm.LeadingEdgeOptions
---@return wm.LeadingEdgeVortex
---@usage
---foil = wm.foil { chord = 0.125, span = 0.25 }
---flow = wm.flow { speed = 3, fluid = "air" }
---motion = wm.motion { frequency = 3, heave = 0.06, pitch_deg = 65 }
---fields = wm.piv.read_series "frame-*.dat"
---print(wm.piv.leading_edge_vortex(fields, { foil = foil, flow = flow, motion = motion }))
function leading_edge.vortex(fields, settings)
  fields, settings = field.check_series(fields, "the frames"), check_options(settings)
  field.check_si(fields[1])
  if #fields < 4 then
    errors.raise("too few frames: following a vortex needs at least 4, got %d", #fields)
  end
  local down, the_motion = settings.stroke == "down", settings.motion
  local own_phases = body.phases(fields, the_motion)
  settings = tables.merge(settings, { fields = fields })
  stated.check(settings, own_phases)
  local order, phases, first = from_stroke(own_phases, down and 0 or 0.5)
  local times, edge = motion.time_at(the_motion, phases), posture.corners(settings, phases)[1]
  local seen = tables.map(order, function(i)
    return tables.filter(vortices.in_frame(body.masked(fields[i], settings), settings), function(vortex)
      return vortex.circulation > 0 == down
    end)
  end)
  local best
  for _, path in ipairs(track.link(seen, times, 1.5 * settings.flow.speed)) do
    local at = path[1].frame
    while at and math.sqrt((path[1].x - edge.x[at]) ^ 2 + (path[1].y - edge.y[at]) ^ 2) > settings.foil.chord / 2 do
      table.remove(path, 1)
      at = path[1] and path[1].frame
    end
    if #path >= 3 and phases[at] < first + 0.5 then
      best = (not best or track.strength(path) > track.strength(best)) and path or best
    end
  end
  if not best then
    errors.raise("no vortex is born at the leading edge on the %sstroke in these frames", settings.stroke)
  end
  local begun, detached = growth.phases(tables.pick(fields, order), phases, first, settings)
  -- Earlier sightings are of the boundary layer, and come and go with the noise.
  while begun and #best > 3 and phases[best[1].frame] < begun do
    table.remove(best, 1)
  end
  local history = track.as_record(best)
  history.phase = history.frame:map(function(at)
    return phases[at] - math.floor(first)
  end)
  history.frame = history.frame:map(function(at)
    return order[at]
  end)
  local strength = history.circulation:abs()
  if not (begun and detached) then
    warnings.warn(
      "the vortex hardly leaves the surface, so its times are those of its first and strongest sightings, which "
        .. "move with the grid and the noise; read `history` with care"
    )
    begun = phases[best[1].frame]
    detached = strength:argmax() < #strength and phases[best[strength:argmax()].frame] or 0 / 0
  end
  return new_vortex {
    history = history,
    inception_time = motion.time_at(the_motion, begun),
    inception_phase = begun - math.floor(first),
    detachment_time = motion.time_at(the_motion, detached),
    detachment_phase = detached - math.floor(first),
    circulation = history.circulation[strength:argmax()],
    predicted_inception_phase = shear_layer_of(settings).inception_phase + (down and 0 or 0.5),
    warnings = warnings.so_far(),
  }
end

return leading_edge
