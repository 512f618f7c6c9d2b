-- Follows vortices through a series.
local check = require "wingmill.support.check"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local field = require "wingmill.values.field"
local options = require "wingmill.support.options"
local record = require "wingmill.values.record"
local show = require "wingmill.support.show"
local tables = require "wingmill.support.tables"
local vortices = require "wingmill.piv.vortices"

local track = {}

local COLUMNS = { { "t", "s" }, { "x", "m" }, { "y", "m" }, { "circulation", "m^2/s" }, { "radius", "m" }, { "frame" } }

---A vortex may go unseen in this many frames in a row.
local LONGEST_ABSENCE = 2

---A vortex as it was seen in one frame.
---@class wm.Sighting: wm.Vortex
---@field t number
---@field frame integer
---@field integrals number[]? of some layers over its region

---Within its own radius, and as far again as the stream could have carried it.
---@param last wm.Sighting
---@param vortex wm.Vortex
---@param travel number
---@return number? distance
local function within_reach(last, vortex, travel)
  local distance = math.sqrt((vortex.x - last.x) ^ 2 + (vortex.y - last.y) ^ 2)
  local ratio = vortex.circulation / last.circulation
  return ratio > 0.2 and distance <= math.max(last.radius, vortex.radius) + travel and distance or nil
end

---Links each frame's vortices to those before. The strongest chooses first, so a track follows the main part of a
---vortex that splits or merges.
---@param seen wm.Vortex[][] by frame
---@param times wm.Numbers
---@param speed number m/s: the most at which a vortex travels
---@return wm.Sighting[][]
function track.link(seen, times, speed)
  local tracks, open = {}, {}
  for frame, found in ipairs(seen) do
    local taken, still_open = {}, {}
    table.sort(open, function(a, b)
      return math.abs(a[#a].circulation) > math.abs(b[#b].circulation)
    end)
    for _, path in ipairs(open) do
      local last, best, least = path[#path], nil, math.huge
      for _, vortex in ipairs(found) do
        local distance = not taken[vortex] and within_reach(last, vortex, speed * (times[frame] - last.t))
        local cost = distance and distance / last.radius + math.abs(math.log(vortex.circulation / last.circulation))
        if cost and cost < least then
          best, least = vortex, cost
        end
      end
      if best then
        taken[best], path[#path + 1] = true, tables.merge(best, { t = times[frame], frame = frame })
      end
      still_open[#still_open + 1] = frame - path[#path].frame <= LONGEST_ABSENCE and path or nil
    end
    for _, vortex in ipairs(found) do
      if not taken[vortex] then
        tracks[#tracks + 1] = { tables.merge(vortex, { t = times[frame], frame = frame }) }
        still_open[#still_open + 1] = tracks[#tracks]
      end
    end
    open = still_open
  end
  return tracks
end

---@param path wm.Sighting[]
---@return wm.Record
function track.as_record(path)
  return record.build(tables.map(COLUMNS, function(each)
    return { name = each[1], unit = each[2], values = core.to_array(tables.pluck(path, each[1])) }
  end))
end

---@param path wm.Sighting[]
---@return number
function track.strength(path)
  return core.to_array(tables.pluck(path, "circulation")):abs():max()
end

---The paths that last some frames, strongest first.
---@param paths wm.Sighting[][]
---@param fewest integer
---@return wm.Sighting[][]
function track.lasting(paths, fewest)
  paths = tables.filter(paths, function(path)
    path.strength = track.strength(path)
    return #path >= fewest
  end)
  table.sort(paths, function(a, b)
    return a.strength > b.strength
  end)
  return paths
end

---@param times wm.Numbers of the frames
function track.check_order(times)
  for i = 2, #times do
    if times[i] <= times[i - 1] then
      errors.raise("time does not rise from frame %d to frame %d", i - 1, i)
    end
  end
end

---@class wm.TrackingOptions: wm.VortexOptions
---@field max_speed number? m/s: the most at which a vortex travels; by default twice the first frame's typical speed
---@field min_frames integer? frames that a track must last; 3 by default
local check_options = options.schema("wm.TrackingOptions", {
  max_speed = check.positive,
  min_frames = options.default(check.integer(1), 3),
}, "wm.VortexOptions")

---Follows every vortex through a series. Each track is a record of t, x, y, circulation, radius and frame, and the
---strongest comes first.
---@param fields wm.Field[] with times
---@param settings wm.TrackingOptions?
---@return wm.Record[]
---@usage
---print(wm.piv.track(wm.piv.read_series "frame-*.dat")[1])
function track.all(fields, settings)
  fields, settings = field.check_series(fields, "the frames"), check_options(settings)
  local first, times = field.check_si(fields[1]), {}
  local seen = tables.map(fields, function(frame, i)
    times[i] = frame.t or errors.raise("frame %d has no time; read the series with `rate`", i)
    return vortices.in_frame(frame, settings)
  end)
  track.check_order(times)
  local speed = settings.max_speed or 2 * math.sqrt((first.u ^ 2 + first.v ^ 2):finite():mean())
  local tracks = track.lasting(track.link(seen, times, speed), settings.min_frames)
  return show.list(tables.map(tracks, track.as_record))
end

return track
