-- The phase average of any record's columns.
local average = require "wingmill.signal.average"
local check = require "wingmill.support.check"
local clock = require "wingmill.signal.clock"
local context = require "wingmill.support.context"
local cycles = require "wingmill.signal.cycles"
local errors = require "wingmill.support.errors"
local input = require "wingmill.signal.input"
local options = require "wingmill.support.options"
local periodic = require "wingmill.values.periodic"
local record = require "wingmill.values.record"
local show = require "wingmill.support.show"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"
local value = require "wingmill.support.value"
local warnings = require "wingmill.support.warnings"

local phase_average = {}

---@class wm.PhaseAverageOptions: wm.CycleOptions
---@field columns (string|integer)[]? those to average; by default every one of numbers but the time
---@field points integer? in the cycle; by default the samples in one, to the nearest hundred
---@field keep_outliers boolean? use cycles that are unlike the rest
local check_options = options.schema("wm.PhaseAverageOptions", {
  columns = check.list_of(check.column),
  points = check.integer(2, 1000000),
  keep_outliers = check.boolean,
}, "wm.CycleOptions")

---@class wm.PhaseAverage
---@field mean wm.Record against `phase`
---@field scatter wm.Record the standard deviation between cycles
---@field uncertainty wm.Record the 95 % half-width of the mean
---@field frequency number Hz
---@field cycles wm.CycleCounts
---@field repeats integer
---@field warnings string[]
local new_phase_average = value.report("wm.PhaseAverage", function(self)
  return show.card("phase average of " .. text.count(self.repeats, "recording"), {
    { "frequency", show.quantity(self.frequency, "Hz") },
    { "cycles", cycles.describe(self.cycles) },
    { "mean", ("%d points of %s"):format(#self.mean, text.list(self.mean:names())) },
  }, self.warnings)
end)

---@param source wm.Record
---@param settings wm.PhaseAverageOptions the first recording settles `points` and `columns`
---@return wm.Average
---@return wm.Column[]
local function average_one(source, settings)
  local taken, cut = input.take(source, settings), cycles.of_record(source, settings)
  local channels, screened = {}, {}
  local trigger = settings.trigger and record.get(source, settings.trigger)
  settings.columns = settings.columns or tables.pluck(taken.chosen, "name")
  for i, x in ipairs(taken.channels) do
    channels[tostring(i)] = clock.even(cut.clock, x)
    screened[#screened + 1] = taken.chosen[i] ~= trigger and channels[tostring(i)] or nil
  end
  if #screened > 0 then
    cycles.screen(cut, screened, settings.keep_outliers)
  end
  local samples = 1 / (select(2, cycles.count(cut)) * cut.clock.step)
  settings.points = settings.points or 100 * math.max(1, math.floor(samples / 100 + 0.5))
  return average.over_cycles(cut, channels, settings.points), taken.chosen
end

---Averages a record, or repeats of one, by phase. Ramps and outlying cycles are dropped and counted.
---@param records wm.Record|wm.Record[]
---@param settings wm.PhaseAverageOptions?
---@return wm.PhaseAverage
---@usage
---print(wm.phase_average(wm.read "run.csv", { reference = "Heave", points = 50 }).mean)
function phase_average.of(records, settings)
  records, settings = check.list_of(record.check)(records, "the records"), check_options(settings)
  if #records == 0 then
    errors.raise "the list of records is empty"
  end
  local repeats, chosen = {}, nil
  for i, source in ipairs(records) do
    local _ <close> = #records > 1 and context.within("record " .. i) or nil
    local one, columns = average_one(source, settings)
    repeats[i], chosen = one, chosen or columns
    if math.abs(one.frequency / repeats[1].frequency - 1) > 0.02 then
      warnings.warn("its frequency is %.5g Hz, and the first record's %.5g Hz", one.frequency, repeats[1].frequency)
    end
  end
  local pooled = average.over_repeats(repeats)

  ---@param channels wm.Channels
  ---@return wm.Record
  local function against_phase(channels)
    local columns = tables.map(chosen, function(each, i)
      local name = each.name == "phase" and "phase_2" or each.name
      return { name = name, values = channels[tostring(i)], unit = each.unit }
    end)
    table.insert(columns, 1, { name = "phase", values = periodic.phases(settings.points) })
    return record.build(columns)
  end
  return new_phase_average {
    mean = against_phase(pooled.mean),
    scatter = against_phase(pooled.scatter),
    uncertainty = against_phase(pooled.half_width),
    frequency = pooled.frequency,
    cycles = pooled.cycles,
    repeats = #repeats,
    warnings = warnings.so_far(),
  }
end

return phase_average
