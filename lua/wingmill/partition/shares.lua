-- Each tracked vortex's share of the loads: the layers, summed over its region.
local body = require "wingmill.piv.body"
local core = require "wingmill.core"
local motion = require "wingmill.rig.motion"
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
---@param phases wm.Array of all the frames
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
  local columns, more = record.columns(track.as_record(path)), { "phase", "lift", "drag", "moment", "power" }
  return record.build(table.move(record.columns(record.of(channels, more)), 1, #more, #columns + 1, columns))
end

---@param fields wm.Field[]
---@param layers wm.Array[][] by frame, and then by load
---@param phases wm.Array
---@param settings wm.PartitionOptions
---@return wm.Record[]
function shares.of_vortices(fields, layers, phases, settings)
  -- Unless the foil is masked, its boundary layers count as vortices.
  local placed, pose = tables.merge(settings), posture.at(settings, phases)
  placed.rim = nil
  local seen = tables.map(fields, function(frame, i)
    return vortices.in_frame(body.masked(frame, placed), settings, layers[i])
  end)
  local times = motion.time_at(settings.motion, phases) --[[@as wm.Array]]
  local speed = settings.max_speed or (2 * settings.flow.speed)
  local paths = track.lasting(track.link(seen, times, speed), math.min(assert(settings.min_frames), #fields))
  return show.list(tables.map(paths, function(path)
    return with_loads(path, shares.from_first_cycle(phases), pose)
  end))
end

return shares
