-- Each tracked vortex's share of the loads: the layers, summed over its region.
local body = require "wingmill.piv.body"
local core = require "wingmill.core"
local doubts = require "wingmill.partition.doubts"
local field = require "wingmill.values.field"
local performance = require "wingmill.loads.performance"
local posture = require "wingmill.rig.posture"
local record = require "wingmill.values.record"
local show = require "wingmill.support.show"
local tables = require "wingmill.support.tables"
local track = require "wingmill.piv.track"
local vortices = require "wingmill.piv.vortices"

local shares = {}

---In the order of the C's layers.
shares.LOADS = { "lift", "drag", "moment" }

---Phases that keep rising from the cycle of the first frame, which may be a little early.
---@param phases wm.Array
---@return wm.Array
function shares.from_first_cycle(phases)
  return phases - math.floor(phases[1] + 0.01)
end

---@param path wm.Sighting[]
---@param phases wm.Array? of all the frames, where the motion has a period
---@param pose wm.Channels likewise
---@return wm.Record
local function with_loads(path, phases, pose)
  local frames, channels = tables.pluck(path, "frame"), {}
  for name, x in pairs { phase = phases, heave_rate = pose.heave_rate, pitch_rate = pose.pitch_rate } do
    channels[name] = core.to_array(tables.pick(x, frames))
  end
  for i, load in ipairs(shares.LOADS) do
    channels[load] = core.to_array(tables.pluck(tables.pluck(path, "integrals"), i))
  end
  performance.add_power(channels)
  local columns = record.columns(track.as_record(path))
  local more = record.columns(record.of(channels, { "phase", "lift", "drag", "moment", "power" }))
  return record.build(table.move(more, 1, #more, #columns + 1, columns))
end

---A frame's vortices, with the integrals of its layers, and last that of the lift beside the unseen rim. That band is
---as wide as the rim, so it tells how much the rim may hide.
---@param frame wm.Field
---@param parts wm.FrameParts
---@param phase number
---@param settings wm.PartitionOptions
---@return wm.Vortex[]
local function seen_in(frame, parts, phase, settings)
  local grid, placed = field.grid(frame), tables.merge(settings)
  local cell = math.max(grid[5], grid[6])
  local distance = core.body_distance(grid, body.for_core(settings, core.to_array { phase }))
  local band = parts.layers[1] * field.where(distance, -math.huge, 2 * math.max(parts.standoff, cell))
  -- Unless the foil is masked, its boundary layers count as vortices.
  placed.rim = cell
  return vortices.in_frame(body.masked(frame, placed), settings, table.move(parts.layers, 1, 3, 1, { [4] = band }))
end

---@param fields wm.Field[]
---@param frames wm.FrameParts[]
---@param phases wm.Array
---@param times wm.Array
---@param settings wm.PartitionOptions
---@return wm.Record[]
function shares.of_vortices(fields, frames, phases, times, settings)
  local pose, cyclic = posture.at(settings, phases), not posture.is_course(settings.motion)
  local seen = tables.map(fields, function(frame, i)
    return seen_in(frame, frames[i], phases[i], settings)
  end)
  local speed = settings.max_speed or (2 * settings.flow.speed)
  local paths = track.lasting(track.link(seen, times, speed), math.min(assert(settings.min_frames), #fields))
  doubts.check_rim(paths)
  return show.list(tables.map(paths, function(path)
    return with_loads(path, cyclic and shares.from_first_cycle(phases) or nil, pose)
  end))
end

return shares
