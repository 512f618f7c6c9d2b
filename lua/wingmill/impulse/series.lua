-- Time in a series of frames: how it is differentiated, and how its loads become one cycle.
local array = require "wingmill.values.array"
local clock = require "wingmill.signal.clock"
local core = require "wingmill.core"
local denoise = require "wingmill.signal.denoise"
local errors = require "wingmill.support.errors"
local periodic = require "wingmill.values.periodic"
local tables = require "wingmill.support.tables"
local warnings = require "wingmill.support.warnings"

local series = {}

local FEWEST_FRAMES, FAIR_FRAMES = 8, 20

---From this many harmonics up, the top third of an impulse's are noise. Below it they may be the flow's own.
local FINE = 18

---A series that is fitted, and not transformed, stops at this harmonic.
local HIGHEST = 63

---@class wm.Timing
---@field clock wm.Clock in cycles
---@field seconds wm.Clock
---@field frequency number
---@field periodic boolean the motion has a period
---@field whole boolean exactly one cycle, so that its end meets its start
---@field per_cycle integer? frames, where a cycle is a whole number of them
---@field order integer? the harmonics that the frames can tell apart; nil when they cover no whole cycle
---@field ramp table? the series of the phase itself, once it has been needed

---How many harmonics some frames can tell apart. Frames whose phases nearly agree count as one.
---@param own wm.Clock in cycles
---@return integer
local function order_of(own)
  local each = 1 / own.step
  local distinct = own.n < each and own.n or math.floor(each + 0.5)
  return math.min((distinct - 1) // 2, HIGHEST)
end

---@param phases wm.Array of the frames
---@param frequency number
---@param has_period boolean
---@return wm.Timing
function series.timing(phases, frequency, has_period)
  if #phases < FEWEST_FRAMES then
    errors.raise("too few frames: a rate of change needs at least %d, got %d", FEWEST_FRAMES, #phases)
  end
  local seconds = clock.of_times(phases / frequency)
  local own = { start = seconds.start * frequency, step = seconds.step * frequency, n = #phases }
  local timing = { clock = own, seconds = seconds, frequency = frequency, periodic = has_period, whole = false }
  if not has_period then
    return timing
  elseif own.step > 1.01 / FEWEST_FRAMES then
    errors.raise(
      "too few frames: there are %.3g a cycle, and at least %d are needed; check their times",
      1 / own.step,
      FEWEST_FRAMES
    )
  end
  local count = math.floor(1 / own.step + 0.5)
  timing.per_cycle = count <= own.n and math.abs(own.n * (count * own.step - 1)) < 0.1 and count or nil
  timing.whole = timing.per_cycle == own.n
  timing.order = timing.per_cycle and (count - 1) // 2 or (own.n + 0.75) * own.step >= 1 and order_of(own) or nil
  return timing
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

---The phases at which a cycle is given.
---@param timing wm.Timing
---@return wm.Array
function series.phases(timing)
  return periodic.phases(math.max(math.floor(1 / timing.clock.step + 0.5), 2 * timing.order + 1))
end

---@param timing wm.Timing
---@return wm.Array
local function phases_from_first(timing)
  return array.steps(0, timing.per_cycle and 1 / timing.per_cycle or timing.clock.step, timing.clock.n)
end

---The Fourier series of a quantity, in cycles from the first frame.
---@param timing wm.Timing
---@param x wm.Array
---@return wm.Array cosines
---@return wm.Array sines
---@return wm.Array left what does not repeat
local function repeating(timing, x)
  local n = timing.per_cycle
  if n then
    local total, count = 0, 0
    for first = 1, #x, n do
      local piece, rest = x:slice(first, math.min(first + n - 1, #x)), array.new(math.max(first + n - 1 - #x, 0))
      total, count = total + core.join { piece, rest }, count + core.join { piece * 0 + 1, rest }
    end
    local cosines, sines = core.series_of_cycle(total / count, timing.order)
    return cosines, sines, x - core.take(total / count, array.steps(0, 1, #x) % n + 1)
  end
  local phases = phases_from_first(timing)
  local cosines, sines = core.series_fit(phases, x, timing.order, 1, false)
  return cosines, sines, x - core.series_at(cosines, sines, 1, phases, 0)
end

---Where later cycles fall between the first one's phases, they show higher harmonics, if the flow repeats.
---@param timing wm.Timing changed
---@param impulse wm.Array
function series.sharpen(timing, impulse)
  local own = timing.clock
  if timing.order and not timing.per_cycle and own.n * own.step > 1.5 then
    local phases = (phases_from_first(timing) % 1):to_list()
    table.sort(phases)
    local gap = core.join({ phases, { phases[1] + 1 } }):diff():max()
    local finer = tables.merge(timing, { order = math.min(math.floor(0.5 / gap - 0.01), own.n // 3, HIGHEST) })
    local scatters = finer.order > timing.order
      and tables.map({ timing, finer }, function(each)
        local left = select(3, repeating(each, clock.even(timing.seconds, impulse)))
        return core.dot(left, left) / (own.n - 2 * each.order - 1)
      end)
    timing.order = scatters and scatters[2] < scatters[1] / 3 and finer.order or timing.order
  end
end

---@param cosines wm.Array
---@param sines wm.Array
---@return wm.Array
local function top_third(cosines, sines)
  return core.join { cosines:slice(#sines - #sines // 3 + 1), sines:slice(#sines - #sines // 3 + 1) }
end

---A lift whose top harmonics are still large has others above them, which the frames fold back onto it.
---@param timing wm.Timing
---@param lift wm.Array? over the mean cycle
function series.check_resolved(timing, lift)
  local each = math.max(1 / timing.clock.step, 2 * (timing.order or 0) + 1)
  local top = lift and timing.order < FINE and top_third(core.series_of_cycle(lift, timing.order))
  local rough = top and lift and math.sqrt(core.dot(top, top) / 2) > 0.035 * lift:abs():max() + 1e-12
  if timing.periodic and (rough or each < FAIR_FRAMES / 1.01) then
    local format = "with %.3g frames a cycle the rates of change are rough, and the loads may be far out; take more, "
      .. "or several cycles at a rate that is no multiple of the frequency"
    warnings.warn(format, 1 / timing.clock.step)
  end
end

---A step has a fifth difference of six times its size. One at the join counts if nothing within the cycle is near it.
---@param x wm.Array one cycle
---@return number how far its start is above where its end leads; or 0
local function step_at_join(x)
  local within, across = x, core.join { x:slice(-3), x:slice(1, 3) }
  for _ = 1, 5 do
    within, across = within:diff(), across:diff()
  end
  return math.abs(across[1]) > 1.5 * within:abs():max() and across[1] / 6 or 0
end

---The Fourier series of an impulse, less its drift over a cycle.
---@param timing wm.Timing
---@param impulse wm.Array
---@return wm.Array cosines
---@return wm.Array sines
---@return number drift
---@return wm.Array left
local function drifting(timing, impulse)
  local cosines, sines, left = repeating(timing, impulse)
  local overlaps = (timing.clock.n - 0.75) * timing.clock.step > 1
  local step = timing.whole and timing.order >= FINE and step_at_join(impulse) or 0
  if not overlaps and step == 0 then
    return cosines, sines, 0, left
  end
  timing.ramp = timing.ramp or { repeating(timing, phases_from_first(timing)) }
  local ramp_cosines, ramp_sines, ramp = table.unpack(timing.ramp)
  local drift = overlaps and core.dot(left, ramp) / core.dot(ramp, ramp) or -step
  return cosines - drift * ramp_cosines, sines - drift * ramp_sines, drift, left - drift * ramp
end

---A quantity over its mean cycle from phase 0; or as it is, if the frames cover no cycle.
---@param timing wm.Timing
---@param x wm.Array
---@return wm.Array
function series.raw(timing, x)
  x = clock.even(timing.seconds, x)
  if not timing.order then
    return x
  end
  local cosines, sines = repeating(timing, x)
  return core.series_at(cosines, sines, 1, series.phases(timing) - timing.clock.start % 1, 0)
end

---Its rate of change, likewise, with every harmonic.
---@param timing wm.Timing
---@param x wm.Array
---@return wm.Array
function series.raw_rate(timing, x)
  x = clock.even(timing.seconds, x)
  if not timing.order then
    return denoise.rate(x, timing.seconds.step)
  end
  local cosines, sines, drift = drifting(timing, x)
  local phases = series.phases(timing) - timing.clock.start % 1
  return (core.series_at(cosines, sines, 1, phases, 1) + drift) * timing.frequency
end

---d/dt of an impulse, plus a flux. Where the frames cover a cycle, the impulse is a Fourier series, a drift, and a
---remainder. Only the remainder is differenced, so the ends of the series are as good as its middle.
---@param timing wm.Timing
---@param impulse wm.Array
---@param flux wm.Array
---@param harmonics integer? the most to keep; by default those above the noise
---@return wm.Array history
---@return wm.Array? cycle the mean, from phase 0
function series.load(timing, impulse, flux, harmonics)
  local own, step, even = timing.clock, timing.seconds.step, clock.even(timing.seconds, flux)
  impulse = clock.even(timing.seconds, impulse)
  if not timing.order then
    return denoise.rate(impulse, step) + even
  end
  local cosines, sines, drift, left = drifting(timing, impulse)
  harmonics = harmonics or timing.order >= FINE and above_noise((cosines ^ 2 + sines ^ 2):slice(2)) or #sines
  cosines, sines = cosines:slice(1, math.min(harmonics + 1, #sines)), sines:slice(1, math.min(harmonics + 1, #sines))

  local history = (core.series_at(cosines, sines, 1, phases_from_first(timing), 1) + drift) * timing.frequency + even
  if own.n * own.step > 1.5 then
    history = history + denoise.rate(left, step)
  end
  local rate = (core.series_at(cosines, sines, 1, series.phases(timing) - own.start % 1, 1) + drift) * timing.frequency
  return history, rate + series.raw(timing, flux)
end

return series
