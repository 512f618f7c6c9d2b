-- Uncertainty. Every figure is the half-width of a 95 % interval.
local check = require "wingmill.support.check"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local options = require "wingmill.support.options"
local show = require "wingmill.support.show"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"
local value = require "wingmill.support.value"

local uncertainty = {}

---Student's t for a 95 % interval.
---@param freedom number
---@return number
function uncertainty.factor(freedom)
  return core.student(0.975, freedom)
end

---@param parts number[]
---@return number
function uncertainty.root_sum_square(parts)
  return math.sqrt(core.dot(parts, parts))
end

---@class wm.InstrumentOptions
---@field range number the full scale, in the unit that the error is wanted in
---@field errors number[] each as a fraction of the range: 0.1 % is 0.001
local check_instrument = options.schema("wm.InstrumentOptions", {
  range = options.required(check.positive),
  errors = options.required(check.list_of(check.between(0, 0.25, "a fraction of the range, up to 0.25"))),
})

---An instrument's error: the root sum of squares of those on its data sheet.
---@param settings wm.InstrumentOptions
---@return number
---@usage
---print(wm.uncertainty.instrument { range = 50, errors = { 0.001, 0.0005 } })
function uncertainty.instrument(settings)
  settings = check_instrument(settings)
  return settings.range * uncertainty.root_sum_square(settings.errors)
end

---The uncertainty of the mean of independent values, such as repeats or the means of cycles.
---@param values wm.Numbers
---@return number half_width
---@usage
---print(wm.uncertainty.of_mean { 0.31, 0.33, 0.30, 0.32 })
function uncertainty.of_mean(values)
  local x = check.finite_array(values, "the values")
  if #x < 2 then
    errors.raise("a scatter needs at least 2 values, got %d", #x)
  end
  return uncertainty.factor(#x - 1) * x:std() / math.sqrt(#x)
end

---@class wm.Propagated
---@field value number
---@field uncertainty number
---@field budget table<string, number> by input; the uncertainty is their root sum of squares
local new_propagated = value.report("wm.Propagated", function(self)
  local lines = tables.map(tables.sorted_keys(self.budget), function(name)
    return { "from " .. text.printable(name), show.number(self.budget[name], 2) }
  end)
  return show.card(show.quantity(self.value, nil, self.uncertainty), lines)
end)

---Sequential perturbation: moves each input up and down by its uncertainty in turn, and combines the changes.
---@param formula fun(inputs: table<string, any>): number
---@param inputs table<string, any>
---@param uncertainties table<string, number> of independent inputs; the rest are exact
---@return wm.Propagated
---@usage
---function flux(x) return x.density * x.speed ^ 3 / 2 end
---print(wm.uncertainty.propagate(flux, { density = 1.2, speed = 3 }, { speed = 0.05 }))
function uncertainty.propagate(formula, inputs, uncertainties)
  check.callable(formula, "the formula")
  check.table(inputs, "the inputs")
  uncertainties = check.map_of(check.non_negative)(uncertainties, "the uncertainties")

  ---@param changes table
  ---@param label string
  ---@return number
  local function evaluate(changes, label)
    return check.number(formula(tables.merge(inputs, changes)), "the formula's value" .. label)
  end
  local found = { value = evaluate({}, ""), budget = {} }
  for name in pairs(uncertainties) do
    check.number(inputs[check.text(name, "an input's name")], "the input " .. text.quote(name))
  end
  found.uncertainty = uncertainty.root_sum_square(tables.map(tables.sorted_keys(uncertainties), function(name)
    local label = " with " .. text.quote(name) .. " moved by its uncertainty"
    local above = evaluate({ [name] = inputs[name] + uncertainties[name] }, label)
    local below = evaluate({ [name] = inputs[name] - uncertainties[name] }, label)
    found.budget[name] = (math.abs(above - found.value) + math.abs(below - found.value)) / 2
    return found.budget[name]
  end))
  return new_propagated(found)
end

return uncertainty
