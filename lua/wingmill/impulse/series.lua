-- Time in a series of frames: how it is differentiated, and how its loads become one cycle.
local clock = require "wingmill.signal.clock"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local periodic = require "wingmill.values.periodic"
local warnings = require "wingmill.support.warnings"

local series = {}

local FEWEST_FRAMES, FAIR_FRAMES = 8, 20

---Differences are one-sided for this many frames at each end.
local UNSURE = 3

---@class wm.Timing
---@field clock wm.Clock in cycles
---@field seconds wm.Clock
---@field frequency number
---@field whole boolean exactly one cycle, so that its end meets its start
---@field per_cycle integer? frames, where a cycle is a whole number of them

---@param phases wm.Array of the frames
---@param frequency number
---@return wm.Timing
function series.timing(phases, frequency)
  if #phases < FEWEST_FRAMES then
    errors.raise("too few frames: a rate of change needs at least %d, got %d", FEWEST_FRAMES, #phases)
  end
  local seconds = clock.of_times(phases / frequency)
  local own = { start = seconds.start * frequency, step = seconds.step * frequency, n = #phases }
  if own.step > 1.01 / FEWEST_FRAMES then
    errors.raise(
      "too few frames: there are %.3g a cycle, and at least %d are needed; check their times",
      1 / own.step,
      FEWEST_FRAMES
    )
  end
  if own.step > 1.01 / FAIR_FRAMES then
    warnings.warn("with %.3g frames a cycle the rates of change are rough, and the loads may be far out", 1 / own.step)
  end
  local count = math.floor(1 / own.step + 0.5)
  local per_cycle = count <= own.n and math.abs(own.n * (count * own.step - 1)) < 0.1 and count or nil
  return { clock = own, seconds = seconds, frequency = frequency, whole = per_cycle == own.n, per_cycle = per_cycle }
end

---The mean, at each phase, of a series whose cycles are a whole number of frames.
---@param timing wm.Timing
---@param x wm.Array
---@return wm.Array
function series.fold(timing, x)
  local n, total = timing.per_cycle, 0
  x = clock.even(timing.seconds, x)
  for first = 1, #x - n + 1, n do
    total = total + core.slice(x, first, n)
  end
  return total / (#x // n)
end

---How many harmonics to keep, where the highest third of them is noise. Keeping harmonic k adds k^2 times the noise to
---the derivative's error, and dropping it k^2 times its signal. The noise is counted twice, since its level is a guess.
---@param power wm.Array by harmonic, from 1
---@return integer
local function above_noise(power)
  local last = #power - #power // 3
  local noise, gain, most, best = power:slice(last + 1):mean(), 0, 0, FEWEST_FRAMES
  for k = FEWEST_FRAMES + 1, last do
    gain = gain + k ^ 2 * (power[k] - 3 * noise)
    if gain > most then
      most, best = gain, k
    end
  end
  return best
end

---d/dt of an impulse, plus a flux. Over a whole cycle the derivative is that of a Fourier series.
---@param timing wm.Timing
---@param impulse wm.Array
---@param flux wm.Array
---@param harmonics integer? the most to keep; by default those above the noise
---@return wm.Array
function series.load(timing, impulse, flux, harmonics)
  local n = timing.clock.n
  impulse, flux = clock.even(timing.seconds, impulse), clock.even(timing.seconds, flux)
  if not timing.whole then
    return core.derivative(impulse, timing.seconds.step, 1) + flux
  end
  local cosines, sines = core.series_of_cycle(impulse, (n - 1) // 2)
  harmonics = harmonics or n >= 4 * FEWEST_FRAMES and above_noise((cosines ^ 2 + sines ^ 2):slice(2)) or n
  local count = math.min(harmonics + 1, #sines)
  local times = periodic.phases(n) / timing.frequency
  return core.series_at(cosines:slice(1, count), sines:slice(1, count), timing.frequency, times, 1) + flux
end

---The mean over the whole cycles that the frames cover, from phase 0; nil if they cover none.
---@param timing wm.Timing
---@param x wm.Array
---@return wm.Array?
function series.cycle(timing, x)
  local own = timing.clock
  if timing.whole then
    return periodic.resample(x, own.n, -own.start)
  end
  local points, total = math.floor(1 / own.step + 0.5), 0
  local count = math.floor((own.n - 1) * own.step)
  local skipped = math.min(UNSURE, (own.n - 1 - count / own.step) / 2)
  for i = 1, count do
    total = total + core.interpolate(x, (periodic.phases(points) + (i - 1)) / own.step + skipped)
  end
  return count > 0 and periodic.resample(total / count, points, -own.start - skipped * own.step) or nil
end

return series
