-- A channel as the two-dimensional solvers see it, and whether the foil fits in it.
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local geometry = require "wingmill.rig.geometry"
local motion = require "wingmill.rig.motion"
local periodic = require "wingmill.values.periodic"
local warnings = require "wingmill.support.warnings"

local walls = {}

---Above this Froude number a free surface is no longer as good as a lid.
local FROUDE = 0.3

---The walls are set as far apart as gives the channel's own blockage, so a span that fills half of the channel has
---walls twice as far apart.
---@param settings wm.SimulateOptions
---@return number chords; infinity with no channel
function walls.width(settings)
  local channel, the_foil = settings.flow.channel, settings.foil
  return channel and channel.across * channel.along_span / (the_foil.span * the_foil.chord) or math.huge
end

---The stroke is centred between the walls.
---@param settings wm.SimulateOptions
---@param pose wm.Channels
function walls.check_clear(settings, pose)
  local channel, the_foil, reach = settings.flow.channel, settings.foil, 0
  for _, corner in ipairs(channel and geometry.corners(geometry.outline(the_foil), pose) or {}) do
    reach = math.max(reach, corner.y:abs():max())
  end
  if channel and reach + the_foil.thickness * the_foil.chord / 2 >= channel.across / 2 then
    local format = "the foil would touch a wall: it reaches %.4g m from the middle of a channel that is %.4g m `across`"
    errors.raise(format, reach + the_foil.thickness * the_foil.chord / 2, channel.across)
  end
end

---@param settings wm.SimulateOptions
function walls.check(settings)
  local channel, the_flow = settings.flow.channel, settings.flow
  if not channel or settings.solver == "none" then
    return
  elseif settings.foil.span > 1.001 * channel.along_span then
    local format = "the foil's span of %.4g m is more than the channel's `along_span` of %.4g m"
    errors.raise(format, settings.foil.span, channel.along_span)
  elseif walls.width(settings) < 1 then
    errors.raise("the solvers need walls at least a chord apart, but the channel is %.4g m `across`", channel.across)
  end
  local still = { heave = core.to_array { 0 }, pitch = core.to_array { 0 } }
  walls.check_clear(settings, settings.motion and motion.arrays(settings.motion, periodic.phases(512)) or still)
  if settings.finite_span then
    warnings.warn(
      "`finite_span` was fitted to a flume's figures, walls included, so with `channel` the walls count partly twice; "
        .. "give one or the other"
    )
  end
  local froude = channel.water_depth and the_flow.speed / math.sqrt(9.81 * channel.water_depth) or 0
  if froude > FROUDE then
    local format = "the free surface is taken as a lid, which blocks too little at a Froude number of %.2g; compare "
      .. "a run with no `channel` with the measurement's `open_stream`"
    warnings.warn(format, froude)
  end
end

return walls
