-- Averages of valid vectors. Frames pass through one at a time, so memory is needed for the averages alone.
local check = require "wingmill.support.check"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local field = require "wingmill.values.field"
local moments = require "wingmill.piv.moments"
local options = require "wingmill.support.options"
local read = require "wingmill.piv.read"
local show = require "wingmill.support.show"
local tables = require "wingmill.support.tables"
local warnings = require "wingmill.support.warnings"

local average = {}

---Fields, paths, a pattern, or a function that returns the next field and at last nil.
---@alias wm.Frames wm.Field[]|string[]|string|(fun(): wm.Field?)

---@class wm.FieldAverageOptions
---@field read wm.PivSeriesOptions? for frames given as paths
---@field prepare (fun(frame: wm.Field): wm.Field)? applied to each frame first, to reject outliers for instance
---@field min_count integer? valid vectors below which a node is rejected; 1 by default
local check_average = options.schema("wm.FieldAverageOptions", {
  read = read.check_series,
  prepare = check.callable,
  min_count = options.default(check.integer(1), 1),
})

---Frames leave this much garbage behind before it is collected, in kB.
local GARBAGE = 16384

---Each frame is prepared by calls of its own, which would repeat one doubt for a thousand frames.
---@param prepare fun(frame: wm.Field): wm.Field
---@param frame wm.Field
---@param index integer
---@param heard table<string, boolean> the warnings of earlier frames, without their figures
---@return wm.Field
local function prepared(prepare, frame, index, heard)
  local previous
  previous = warnings.on_warning(function(message)
    local kind = message:gsub("[%d.-]+", "")
    if not heard[kind] then
      heard[kind] = true
      previous(("frame %d, and perhaps later ones: %s"):format(index, message))
    end
  end)
  local _ <close> = setmetatable({}, {
    __close = function()
      warnings.on_warning(previous)
    end,
  })
  return field.check(prepare(frame), "what `prepare` returns")
end

---@param frames wm.Frames
---@param settings wm.FieldAverageOptions
---@param visit fun(frame: wm.Field, index: integer)
---@return integer count
local function each_frame(frames, settings, visit)
  local count, first, held, heard = 0, nil, collectgarbage "count", {}

  ---@param given any
  local function take(given)
    count = count + 1
    local frame = field.check(given, "frame " .. count)
    frame = settings.prepare and prepared(settings.prepare, frame, count, heard) or frame
    first = first or frame
    field.check_same_grid(frame, first, "frame " .. count)
    visit(frame, count)
    if collectgarbage "count" > held + GARBAGE then
      collectgarbage()
      held = collectgarbage "count"
    end
  end
  if type(frames) == "function" then
    for frame in frames do
      take(frame)
    end
  elseif type(frames) == "string" or tables.is_list(frames) and type(frames[1]) == "string" then
    read.each(read.paths(frames), settings.read or {}, take)
  else
    tables.map(check.list_of(field.check)(frames, "the frames"), take)
  end
  return count > 0 and count or errors.raise "there are no frames"
end

---The mean of the valid vectors at each node, with their `count` and scatter, the Reynolds stresses `uu`, `uv` and
---`vv`, and the mean's 95 % `u_uncertainty` and `v_uncertainty`, which allow for frames that follow closely.
---@param frames wm.Frames
---@param settings wm.FieldAverageOptions?
---@return wm.Field
---@usage
---print(wm.piv.average("frame-*.dat", { prepare = wm.piv.reject_outliers }))
function average.ensemble(frames, settings)
  settings = check_average(settings)
  local running
  each_frame(frames, settings, function(frame)
    running = running or moments.new(frame)
    moments.add(running, frame, true)
    moments.end_frame(running)
  end)
  return moments.finish(running, settings.min_count)
end

---@class wm.FieldPhaseOptions: wm.FieldAverageOptions
---@field phases integer how many
---@field frequency number? Hz: each frame goes to the phase nearest its time
---@field start_time number? s, a time at which the phase is 0; 0 by default
---@field per_phase integer? so many frames in a row share a phase. Without this or `frequency`, the phases take turns
---@field coverage number? the part of the cycle that such phases cover, from 0; 1 by default
local check_phases = options.schema("wm.FieldPhaseOptions", {
  phases = options.required(check.integer(1, 100000)),
  frequency = check.positive,
  start_time = check.number,
  per_phase = check.integer(1),
  coverage = check.between(1e-6, 1),
}, "wm.FieldAverageOptions")

---Such a mean for each phase. The fields have their frames' mean `phase`, and with `frequency` also `t`.
---@param frames wm.Frames
---@param settings wm.FieldPhaseOptions
---@return wm.Field[]
---@usage
---means = wm.piv.phase_average("frame-*.dat", { phases = 8, frequency = 3 })
---print(#means, means[2])
function average.by_phase(frames, settings)
  settings = check_phases(settings)
  options.at_most_one(settings, "frequency", "per_phase")
  options.at_most_one(settings, "frequency", "coverage")
  local phases, frequency, start, running = settings.phases, settings.frequency, settings.start_time or 0, {}
  local offsets, passing, last_pass = {}, nil, nil
  local count = each_frame(frames, settings, function(frame, index)
    local t = frequency and (frame.t or errors.raise("frame %d has no time; give read = { rate = ... }", index))
    local place = t and (t - start) * frequency % 1 * phases or (index - 1) // (settings.per_phase or 1)
    local bin = math.floor(place + 0.5 + 1e-6) % phases + 1
    running[bin], offsets[bin] = running[bin] or moments.new(frame), offsets[bin] or {}
    local pass = t and ((t - start) * frequency * phases + 0.5 + 1e-6) // 1
    if passing and (passing ~= running[bin] or pass ~= last_pass) then
      moments.end_pass(passing)
    end
    passing, last_pass = t and running[bin], pass
    moments.add(running[bin], frame, t ~= nil)
    table.insert(offsets[bin], place - math.floor(place + 0.5 + 1e-6))
  end)
  if passing then
    moments.end_pass(passing)
  end
  if not frequency and count % (phases * (settings.per_phase or 1)) ~= 0 then
    errors.raise("%d frames do not share out evenly among %d phases, so one may be missing", count, phases)
  end
  for bin = 1, phases do
    local phase = (bin - 1) * (settings.coverage or 1) / phases
    running[bin] =
      moments.finish(running[bin] or errors.raise("too few frames: none falls at phase %g", phase), settings.min_count)
    -- The frames of a camera that keeps step with the motion may all lie to one side of their bin.
    phase = phase + core.sum(offsets[bin]) / #offsets[bin] / phases
    running[bin].phase, running[bin].t = phase, frequency and start + phase / frequency
    if bin % 8 == 0 then
      collectgarbage()
    end
  end
  return show.list(running)
end

return average
