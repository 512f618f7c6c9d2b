-- Averages by phase, within a recording and then over its repeats.
local core = require "wingmill.core"
local cycles = require "wingmill.signal.cycles"
local periodic = require "wingmill.values.periodic"
local tables = require "wingmill.support.tables"
local uncertainty = require "wingmill.values.uncertainty"

local average = {}

---@alias wm.Channels table<string, wm.Array>

---What the channels of one recording showed, before they were averaged.
---@class wm.RecordingState
---@field roles table<string, any>? those that have a column
---@field clock_error number? s by which its loads and its encoders may be out of step
---@field update number? s between the updates of a held channel
---@field zeroed boolean? whether it was given a zero
---@field offsets table<string, number>? what that took from each load
---@field rest_change number? rad, between the pitches at which its two zeros were taken
---@field own_zero boolean? whether that was its own
---@field zero_error number? N: the 95 % half-width of its axial zero
---@field listen boolean? whether to look for a resonance in its noise

---@class wm.Average: wm.Mounting, wm.RecordingState
---@field mean wm.Channels by phase
---@field scatter wm.Channels the standard deviation between cycles, by phase
---@field cycle_means wm.Channels? of one recording: each cycle's own mean
---@field half_width wm.Channels? of pooled repeats: the mean's 95 % half-width, by phase
---@field label string? of one recording in a reduction, such as "run 2"
---@field encoded boolean? whether its cycles were found from a position channel
---@field timing_error number? s by which its trigger may have missed them
---@field harmonics number? how many its filter or its sampling keeps
---@field excess table<string, number>? by which a mean over all the time exceeds that of the mean cycle
---@field speed number? m/s, where it was measured
---@field axial_drift number? N, over its cycles
---@field rings table<string, wm.Ring>? where each load's noise peaks
---@field frequency number
---@field cycles wm.CycleCounts

---@param cut wm.Cut
---@param channels wm.Channels
---@param points integer
---@return wm.Average
function average.over_cycles(cut, channels, points)
  local names = tables.sorted_keys(channels)
  local means, deviations, cycle_means =
    core.phase_average(cut.bounds, cut.states, tables.pick(channels, names), points)
  local found = { mean = {}, scatter = {}, cycle_means = {} }
  for i, name in ipairs(names) do
    found.mean[name], found.scatter[name], found.cycle_means[name] = means[i], deviations[i], cycle_means[i]
  end
  found.cycles, found.frequency = cycles.count(cut)
  return found
end

---@param repeats wm.Average[]
---@param term fun(each: wm.Average): wm.Array|number
---@return wm.Array|number
local function sum(repeats, term)
  local total = 0
  for _, each in ipairs(repeats) do
    total = total + term(each)
  end
  return total
end

---A channel's mean over all the time.
---@param found wm.Average
---@param name string
---@return number
function average.level(found, name)
  return found.mean[name]:mean() + (found.excess and found.excess[name] or 0)
end

---The noise in the cosine or the sine of one harmonic of a load, from the scatter between cycles.
---@param found wm.Average
---@param name string a load, in the stream's axes or the sensor's
---@return number
function average.noise(found, name)
  local scatter = found.scatter[name] or found.scatter[name == "normal" and "lift" or "drag"]
  return scatter:rms() / math.sqrt(found.harmonics * found.cycles.used)
end

---Pools repeats. Each counts once however long it is, since what differs between repeats does not shrink with length.
---@param repeats wm.Average[]
---@return wm.Average
function average.over_repeats(repeats)
  local n, pooled = #repeats, { mean = {}, scatter = {}, half_width = {}, cycles = {}, excess = {} }
  for _, key in ipairs { "pitching_sensor", "harmonics" } do
    pooled[key] = repeats[1][key]
  end
  for key in pairs(repeats[1].cycles) do
    pooled.cycles[key] = sum(repeats, function(each)
      return each.cycles[key]
    end)
  end
  pooled.rest_pitch = sum(repeats, function(each)
    return each.rest_pitch or 0
  end) / n
  pooled.frequency = core.sum(tables.pluck(repeats, "frequency")) / n
  local used = pooled.cycles.used
  for name in pairs(repeats[1].mean) do
    local mean = sum(repeats, function(each)
      return each.mean[name]
    end) / n
    local variance = sum(repeats, function(each)
      return each.scatter[name] ^ 2 * (each.cycles.used - 1) + (each.mean[name] - mean) ^ 2 * each.cycles.used
    end) / (used - 1)
    local between = sum(repeats, function(each)
      return (each.mean[name] - mean) ^ 2
    end) / (n - 1)
    pooled.excess[name] = sum(repeats, function(each)
      return each.excess and each.excess[name] or 0
    end) / n
    local count = n > 1 and n or used
    pooled.mean[name], pooled.scatter[name] = mean, core.map(variance, "sqrt")
    pooled.half_width[name] = core.map((n > 1 and between or variance) / count, "sqrt") * uncertainty.factor(count - 1)
  end
  return pooled
end

---Turns a mean cycle so that it starts later.
---@param found wm.Average
---@param shift number a fraction of the cycle
function average.turn(found, shift)
  for _, part in ipairs(tables.present({ "mean", "scatter", "half_width" }, found)) do
    for name, x in pairs(found[part]) do
      local turned = periodic.resample(x, #x, shift)
      found[part][name] = part == "mean" and turned or turned:abs()
    end
  end
end

---An axis whose standard deviation is below this, in metres or radians, shows only its encoder's last digits.
local STILL = { heave = 5e-5, pitch = 1e-3 }

---@param channels wm.Channels
---@param axis "heave"|"pitch"
---@return boolean
function average.moves(channels, axis)
  return channels[axis] ~= nil and channels[axis]:std() > STILL[axis]
end

---@param mean wm.Channels one cycle
---@return number degrees by which pitch leads heave
function average.lead(mean)
  return 360 * periodic.wrap(select(2, periodic.fundamental(mean.heave)) - select(2, periodic.fundamental(mean.pitch)))
end

---The axis that sets phase 0.
---@param channels wm.Channels
---@return "heave"|"pitch"
function average.leading_axis(channels)
  return (average.moves(channels, "heave") or not channels.pitch) and "heave" or "pitch"
end

return average
