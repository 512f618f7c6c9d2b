-- Smoothing and rates for a short series whose noise is not stated.
local array = require "wingmill.values.array"
local core = require "wingmill.core"

local denoise = {}

---The standard deviation of white noise, from the fourth differences, in which a smooth signal leaves little.
---@param x wm.Array of at least 6 values
---@return number
function denoise.level(x)
  local rough = x:diff():diff():diff():diff():abs()
  -- An encoder that rests between its steps has a median of 0.
  return math.max(1.4826 * rough:median(), 0.5 * rough:mean()) / math.sqrt(70)
end

---The series with as much taken off its top frequencies as its noise can account for.
---@param x wm.Array
---@return wm.Array
function denoise.smooth(x)
  if #x < 16 then
    return x
  end
  local noise, best, cutoff = denoise.level(x), x, 0.2
  while cutoff * #x > 1.5 do
    local smooth = core.lowpass({ x }, cutoff, 2 * cutoff)[1]
    if (x - smooth):rms() >= 1.25 * noise then
      break
    end
    best, cutoff = smooth, cutoff / 1.5
  end
  return best
end

---Differences are one-sided for this many samples at each end, and multiply the noise by up to 13.
local ONE_SIDED = 3

---Takes the slopes at one end from a polynomial of as low a degree as the noise allows.
---@param rate wm.Array changed
---@param x wm.Array
---@param first integer of the samples that are fitted
---@param count integer
---@param noise number
local function mend_end(rate, x, first, count, noise)
  local places, near = array.steps(first == 1 and 0 or 1 - count, 1, count), core.slice(x, first, count)
  local powers, least = { places * 0 + 1, places }, math.huge
  for degree = 2, math.min(count - 3, 4) do
    powers[degree + 1] = places ^ degree
    local terms, left, slope = core.least_squares(powers, near), near, places * 0
    for k, power in ipairs(powers) do
      left, slope = left - terms[k] * power, k > 1 and slope + (k - 1) * terms[k] * powers[k - 1] or slope
    end
    local cost = core.dot(left, left) + 6 * degree * noise ^ 2
    for k = 1, cost < least and ONE_SIDED or 0 do
      local i = first == 1 and k or count + 1 - k
      rate[first + i - 1] = slope[i]
    end
    least = math.min(cost, least)
  end
end

---The first derivative, by differences of the sixth order, without the noise that they add at the ends.
---@param x wm.Array
---@param step number
---@return wm.Array
function denoise.rate(x, step)
  local rate, noise, count = core.derivative(x, 1, 1), denoise.level(x), math.min(#x, 8)
  mend_end(rate, x, 1, count, noise)
  if #x > count then
    mend_end(rate, x, #x + 1 - count, count, noise)
  end
  return rate / step
end

return denoise
