-- The sinusoids that come nearest to a foil's sightings, from which finer fits start.
local clock = require "wingmill.signal.clock"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local sightings = require "wingmill.piv.sightings"

local rhythm = {}

---Less of a cycle than this does not tell a period from a ramp.
local LEAST_COVER = 0.85

---mean + amplitude cos(2 pi frequency (t - crest))
---@class wm.Sinusoid
---@field mean number
---@field amplitude number
---@field crest number s
---@field moves boolean

---@class wm.Rhythm
---@field frequency number
---@field cover number cycles
---@field heave wm.Sinusoid
---@field pitch wm.Sinusoid

---The place of the pivot in each frame.
---@param seen wm.Sightings
---@return wm.Array x
---@return wm.Array y
function rhythm.pivots(seen)
  local arm = (0.5 - seen.foil.pivot) * seen.foil.chord
  return seen.x - arm * core.map(seen.pitch, "cos"), seen.y + arm * core.map(seen.pitch, "sin")
end

---The least RMS travel, in metres, that counts as a motion.
---@param seen wm.Sightings
---@return number
function rhythm.least_travel(seen)
  return math.max(seen.cell * (seen.by == "mask" and 0.15 or 0.7), 0.005 * seen.foil.chord)
end

---@param t wm.Array
---@param x wm.Array
---@return number? Hz
local function frequency_of(t, x)
  local n, span = #t, t[#t] - t[1]
  local even = core.interpolate_linear(core.linspace(t[1], t[n], n), t, x)
  local cosines, sines = core.series_of_cycle(even, (n - 1) // 2)
  local guess = (cosines ^ 2 + sines ^ 2):slice(2):argmax() * (n - 1) / (n * span)
  local fitted, frequency = errors.try(function()
    return select(3, core.series_fit(t, x, 1, guess, true))
  end)
  return fitted and frequency or nil
end

---@param seen wm.Sightings
---@param t wm.Array
---@param frequency number? where it is known
---@return wm.Rhythm? nil for a foil that is at rest, or seen for less than a cycle
function rhythm.of(seen, t, frequency)
  local middle, least = (t[1] + t[#clock.check_rising(t)]) / 2, rhythm.least_travel(seen)
  local series = { heave = select(2, rhythm.pivots(seen)), pitch = seen.pitch }
  local levers = { heave = 1, pitch = sightings.lever(seen) }
  local leading = series.heave:std() > series.pitch:std() * levers.pitch and "heave" or "pitch"
  if series[leading]:std() * levers[leading] < least then
    return nil
  end
  frequency = frequency or frequency_of(t - middle, series[leading]) or 0
  local found = { frequency = frequency, cover = frequency * (t[#t] - t[1]) * #t / (#t - 1) }
  if found.cover < LEAST_COVER or #t < 4 * found.cover then
    return nil
  end
  for name, x in pairs(series) do
    local cosines, sines = core.series_fit(t - middle, x, 1, frequency, false)
    local amplitude = math.sqrt(cosines[2] ^ 2 + sines[2] ^ 2)
    found[name] = {
      mean = cosines[1],
      amplitude = amplitude,
      crest = middle + math.atan(sines[2], cosines[2]) / (2 * math.pi * frequency),
      moves = amplitude * levers[name] > least,
    }
  end
  return (found.heave.moves or found.pitch.moves) and found or nil
end

---The corrections that a motion of this rhythm may need.
---@param self wm.Rhythm
---@param timed boolean the frames have times, and not only phases
---@return string[]
function rhythm.corrections(self, timed)
  local names = { "x", "y", "mean_pitch", "lag", timed and "rate" or nil }
  names[#names + 1] = self.heave.moves and "heave_gain" or nil
  names[#names + 1] = self.pitch.moves and "pitch_gain" or nil
  names[#names + 1] = self.heave.moves and self.pitch.moves and "pitch_lag" or nil
  return names
end

return rhythm
