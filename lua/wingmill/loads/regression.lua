-- Fits terms to the harmonics of some loads, where the data alone cannot tell all the terms apart.
local array = require "wingmill.values.array"
local core = require "wingmill.core"
local tables = require "wingmill.support.tables"

local regression = {}

---@param x wm.Array one cycle
---@param count integer
---@return wm.Array the cosines and sines of its first harmonics
function regression.harmonics(x, count)
  local cosines, sines = core.series_of_cycle(x, count)
  return core.join { cosines:slice(2), sines:slice(2) }
end

---@class wm.Regression
---@field coefficients number[]
---@field deviations number[] the standard deviation of each
---@field known table<wm.Array, wm.Array> the harmonics of each term, for a later fit
---@field misfit table<string, number> by channel: the size of a harmonic that the terms leave
---@field deviation fun(weights: number[]): number the standard deviation of a weighted sum of the coefficients

---Each channel is trusted as far as it can be fitted, and no farther than its noise. What the data leave open is
---settled by what each coefficient was expected to be.
---@param measured wm.Channels one cycle
---@param terms wm.ModelTerm[] with the same channels
---@param count integer of harmonics
---@param noise table<string, number> in a harmonic of each channel
---@param earlier wm.Regression? a fit of the same
---@return wm.Regression
function regression.fit(measured, terms, count, noise, earlier)
  local names, target, columns = tables.sorted_keys(measured), {}, {}
  local surprises, effects, misfit, known = {}, {}, earlier and earlier.misfit, earlier and earlier.known or {}
  for c, name in ipairs(names) do
    surprises[c], effects[c] = regression.harmonics(measured[name], count), {}
    local largest = surprises[c]:rms()
    for i, term in ipairs(terms) do
      local own = known[term.loads[name]] or regression.harmonics(term.loads[name], count)
      known[term.loads[name]] = own
      surprises[c], effects[c][i] = surprises[c] - own * term.expected, own * term.spread
      largest = math.max(largest, effects[c][i]:rms())
    end
    local trust = 1 / math.max(misfit and misfit[name] or surprises[c]:rms() / 30, noise[name], 1e-6 * largest, 1e-100)
    target[c] = surprises[c] * trust
    for i, effect in ipairs(effects[c]) do
      columns[i] = columns[i] or {}
      columns[i][c] = effect * trust
    end
  end
  -- In units of its own spread, each coefficient is one more measurement, of 0 +- 1.
  for i in ipairs(terms) do
    local own = array.new(#terms)
    own[i] = 1
    columns[i] = core.join { core.join(columns[i]), own }
  end
  local wanted = core.join { core.join(target), array.new(#terms) }
  local solution, errors = core.least_squares(columns, wanted)
  -- Those errors are scaled by the scatter about the fit, which the weights have allowed for already.
  local scatter =
    math.sqrt(((wanted - core.calibrate(columns, solution, array.new(#terms))) ^ 2):sum() / (#wanted - #terms))
  local found =
    { known = known, misfit = {}, deviations = (errors * tables.pluck(terms, "spread") / (scatter + 1e-300)):to_list() }
  found.coefficients = tables.map(terms, function(term, i)
    return term.expected + term.spread * solution[i]
  end)
  for c, name in ipairs(names) do
    local left = surprises[c] - core.calibrate(effects[c], solution, array.new(#terms))
    -- The terms take up about half of a channel's degrees of freedom.
    found.misfit[name] = left:rms() * math.sqrt(2)
  end
  found.deviation = function(weights)
    local scaled = core.to_array(weights) * tables.pluck(terms, "spread")
    local spread = core.least_squares(columns, core.join { array.new(2 * count * #names), scaled })
    return math.sqrt(math.abs(core.dot(spread, scaled)))
  end
  return found
end

return regression
