-- One point's rows of the log, as the options of wm.reduce.
local paths = require "wingmill.campaign.paths"
local points = require "wingmill.campaign.points"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"

local job = {}

---A speed that is farther than this factor from the flow's is likely to be in another unit.
local FARTHEST = 8

---@class wm.Job
---@field settings table those of wm.reduce that the log gives
---@field doubts string[]
---@field error string?

---@param source wm.Log
---@param key string
---@param row integer
---@param into wm.Job is told of a file that cannot be found
---@return string?
local function file_of(source, key, row, into)
  local typed = source.files[key] and source.files[key][row] or ""
  if typed == "" then
    return nil
  end
  local path, trouble = paths.find(source.folder, typed)
  into.error = into.error or trouble and ("the %s %s %s"):format(key:gsub("_", " "), text.quote(typed), trouble)
  return path
end

---@param source wm.Log
---@param key "zero"|"tare_zero"
---@param row integer
---@param into wm.Job
---@return any
local function zero_of(source, key, row, into)
  local before, after = file_of(source, key, row, into), file_of(source, key .. "_after", row, into)
  return before and after and { before = before, after = after } or before or after
end

---@param source wm.Log
---@param row integer
---@param into wm.Job
---@return table
local function run_of(source, row, into)
  local run = { file_of(source, "run", row, into), zero = zero_of(source, "zero", row, into) }
  local offsets = {}
  for role, x in pairs(source.offsets) do
    offsets[role] = x[row] == x[row] and x[row] or nil
  end
  if run.zero and next(offsets) then
    into.error = into.error or ("the log gives %s both a file and numbers as its zero"):format(text.quote(run[1]))
  end
  run.zero = run.zero or next(offsets) and offsets
  return run
end

---@param source wm.Log
---@param rows integer[] those of the runs
---@param flow wm.Flow
---@param into wm.Job
local function add_speeds(source, rows, flow, into)
  local speeds = points.present(source.speeds, rows)
  local mean = #speeds == 0 and flow.speed or speeds:min() == speeds:max() and speeds[1] or speeds:mean()
  if #speeds > 0 and speeds:min() <= 0 then
    into.error = into.error or ("the log gives a speed of %g m/s; a run needs a stream"):format(speeds:min())
    return
  end
  into.settings.flow = flow:with { speed = mean }
  for i, row in ipairs(rows) do
    local own = source.speeds[row]
    if own - own ~= 0 then
      local format = "the log gives no speed for %s, so it is taken as %.4g m/s, %s; fill it in"
      local whose = #speeds > 0 and "the other repeats' mean" or "the flow's"
      table.insert(into.doubts, format:format(text.quote(source.files.run[row]), mean, whose))
    elseif own ~= mean then
      into.settings.runs[i].speed = own
    end
  end
  if not source.speed.unit and math.abs(math.log(mean / flow.speed)) > math.log(FARTHEST) then
    local format = "the log's speed of %.4g has no unit and is taken as m/s, though the flow's is %.4g; give its "
      .. 'heading the unit, as in "speed (cm/s)"'
    table.insert(into.doubts, format:format(mean, flow.speed))
  end
end

---@param source wm.Log
---@param point wm.CampaignPoint
---@param flow wm.Flow
---@param uses table<string, integer> how often the log names each run
---@return wm.Job
function job.of(source, point, flow, uses)
  local runs, tares, rows, seen = {}, {}, {}, {}
  local found = { settings = { runs = runs }, doubts = {}, error = point.error }
  for _, row in ipairs(point.rows) do
    local run, tare = run_of(source, row, found), file_of(source, "tare", row, found)
    if uses[source.files.run[row]] > 1 or seen[run[1]] then
      local format = "the log names %s more than once, and a point uses it once; is one of them a slip?"
      table.insert(found.doubts, format:format(text.quote(source.files.run[row])))
    end
    if not seen[run[1]] then
      runs[#runs + 1], rows[#rows + 1], seen[run[1]] = run, row, true
    end
    -- A tare that several repeats share is one measurement.
    if tare and not seen["\0" .. tare] then
      tares[#tares + 1], seen["\0" .. tare] = { tare }, #tares + 1
    end
    local own = tare and tares[seen["\0" .. tare]] or {}
    own.zero = own.zero or zero_of(source, "tare_zero", row, found)
  end
  found.settings.tares = tares[1] and tares
  if source.speeds then
    add_speeds(source, rows, flow, found)
  end
  return found
end

---@param source wm.Log
---@return table<string, integer>
function job.uses(source)
  local uses = {}
  tables.map(source.files.run, function(name)
    uses[name] = (uses[name] or 0) + 1
  end)
  return uses
end

return job
