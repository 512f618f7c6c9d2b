-- Takes a tare apart into what the rig does and what the still fluid round it does. docs/methods.md has the method.
local average = require "wingmill.signal.average"
local core = require "wingmill.core"
local inertia = require "wingmill.loads.inertia"
local periodic = require "wingmill.values.periodic"
local regression = require "wingmill.loads.regression"
local states = require "wingmill.loads.states"
local still_fluid = require "wingmill.loads.still_fluid"
local tables = require "wingmill.support.tables"
local uncertainty = require "wingmill.values.uncertainty"

local tare_model = {}

local POINTS, MOST_HARMONICS, ROUNDS = 256, 7, 5

---The model's points lie between those of a cycle, so that none falls where friction changes its sign.
local OFFSET = 0.5 / POINTS

---What is expected until the data show more: a delay, in s, and friction's share of what a tare loses.
local USUAL_DELAY, USUAL_FRICTION = 0.002, 0.1

---Standard deviations by which the data must show more.
local CLEAR = 5

---Of the fluid's loads, the share by which a real flow may depart from the shapes; and of its power.
local SHAPE_DOUBT, POWER_DOUBT = 0.5, 0.1

local RIGID = { "mass", "moment_of_inertia", "imbalance", "weight", "weight_moment" }
local LOSSES = { "heave_damping", "pitch_damping", "heave_friction", "pitch_friction" }
local POWERS = { "power", "power_heave", "power_pitch" }

---The fluid round a tare.
---@class wm.Surroundings
---@field foil wm.Foil
---@field density number
---@field certain boolean false when it may not have been there at all

---@class wm.TareModel
---@field rig table<string, number> its properties, and its `delay`
---@field delay number s, or 0 unless it stands out from the noise
---@field fluid wm.Channels the still fluid's loads and powers, on the tare's points
---@field doubt table<string, number> the 95 % half-width of each of its mean powers
---@field fitted_doubt number that of its whole power, were the model exact

---@param tare wm.Average
---@param mean wm.Channels a motion
---@param frequency number
---@return wm.Channels moving
---@return fun(loads: wm.Channels): wm.Channels sensed of some loads, those that the tare has, in its sensor's axes
local function frame_of(tare, mean, frequency)
  local moving = states.of_cycle(mean, frequency, periodic.phases(POINTS) + OFFSET)
  return moving,
    function(loads)
      local kept = {}
      for _, name in ipairs(tables.present(inertia.LOADS, tare.mean)) do
        kept[name] = loads[name]
      end
      return states.as_sensed(kept, moving.pitch, tare.pitching_sensor)
    end
end

---Loads as sensed on the model's points, as loads in the stream's axes and their powers on the tare's.
---@param tare wm.Average
---@param loads wm.Channels
---@param moving wm.Channels
---@return wm.Channels
local function as_cycle(tare, loads, moving)
  local found, none = states.in_stream(loads, moving.pitch), moving.pitch * 0
  found.power_heave = tare.mean.power_heave and found.lift * moving.heave_rate
  found.power_pitch = tare.mean.power_pitch and found.moment * moving.pitch_rate
  found.power = tare.mean.power and (found.power_heave or none) + (found.power_pitch or none)
  for name, x in pairs(found) do
    found[name] = periodic.resample(x, #tare.mean[name], -OFFSET)
  end
  return found
end

---The rig's terms, with its delay last. Its mass may be anything, and its losses are small until shown otherwise.
---@param tare wm.Average
---@param measured wm.Channels
---@param moving wm.Channels
---@param sensed fun(loads: wm.Channels): wm.Channels
---@return wm.ModelTerm[]
local function rig_terms(tare, measured, moving, sensed)
  local lost, terms = states.powers(measured, moving), {}
  for i, name in ipairs(table.move(LOSSES, 1, #LOSSES, #RIGID + 1, tables.merge(RIGID))) do
    local loads = sensed(inertia.readings({ [name] = 1 }, moving, inertia.LOADS, tare))
    local spread = math.huge
    for channel, x in pairs(i <= #RIGID and loads or {}) do
      local size = x:std()
      spread = size > 1e-9 * x:rms() and math.min(spread, 10 * measured[channel]:std() / size) or spread
    end
    local share = name:find "^heave" and "power_heave" or "power_pitch"
    local own = math.abs(states.powers(loads, moving)[share])
    spread = i > #RIGID and own > 0 and USUAL_FRICTION * math.abs(lost[share]) / own or spread
    terms[i] = { loads = loads, expected = 0, spread = spread < 1e100 and spread or 0 }
  end
  terms[#terms + 1] = { loads = states.lagging(measured, tare.frequency), expected = 0, spread = USUAL_DELAY }
  return terms
end

---@param around wm.Surroundings?
---@param moving wm.Channels
---@param frequency number
---@param sensed fun(loads: wm.Channels): wm.Channels
---@return wm.ModelTerm[]
local function fluid_terms(around, moving, frequency, sensed)
  return tables.map(around and still_fluid.shapes(around.foil, around.density, moving, frequency) or {}, function(term)
    local certain = around and around.certain
    return {
      loads = sensed(states.in_stream(term.loads, moving.pitch)),
      expected = certain and term.expected or 0,
      spread = certain and term.spread or term.expected + term.spread,
    }
  end)
end

---@param terms wm.ModelTerm[]
---@param coefficients number[]
---@param first integer
---@param last integer
---@return wm.Channels the loads of those terms
local function sum_of(terms, coefficients, first, last)
  return states.combine(
    tables.pluck(terms, "loads"),
    tables.map(coefficients, function(coefficient, i)
      return i >= first and i <= last and coefficient or 0
    end)
  )
end

---Drag in proportion to the speed, across the chord and about the pivot.
---@param moving wm.Channels
---@param sensed fun(loads: wm.Channels): wm.Channels
---@return wm.ModelTerm[]
local function linear_terms(moving, sensed)
  local none = moving.pitch * 0
  return tables.map({
    { normal = moving.heave_rate * moving.pitch:map(math.cos), axial = none, moment = none },
    { normal = none, axial = none, moment = moving.pitch_rate },
  }, function(loads)
    return { loads = sensed(states.in_stream(loads, moving.pitch)), expected = 0, spread = 0 }
  end)
end

---A real flow's drag is partly linear, as the rig's damping is. The worse the shapes fit, the more of it is the flow's.
---@param linear wm.ModelTerm[] changed in place
---@param fluid wm.Channels as last fitted
---@param fit wm.Regression
---@param moving wm.Channels
---@param count integer of harmonics
local function allow_linear(linear, fluid, fit, moving, count)
  local misfit, lost = 0, states.powers(fluid, moving)
  for _, name in ipairs(tables.present({ "lift", "normal", "moment" }, fluid)) do
    misfit = math.max(misfit, fit.misfit[name] * math.sqrt(count) / (fluid[name]:std() + 1e-300))
  end
  for i, term in ipairs(linear) do
    local own = math.abs(states.powers(term.loads, moving).power)
    term.spread = own > 0 and math.min(4 * misfit, 1) * math.abs(lost[POWERS[i + 1]]) / own or 0
  end
end

---What the terms leave is the fluid's, unless it is noise or is too much for the fluid to have made.
---@param fluid wm.Channels added to
---@param left wm.Channels
---@param noise table<string, number>
---@param count integer of harmonics
---@return table<string, number> shares of what is left of each channel that it was given
local function add_left_over(fluid, left, noise, count)
  local shares = {}
  for name, x in pairs(left) do
    local cosines, sines = core.series_of_cycle(x, count)
    cosines[1] = 0
    local smooth = core.series_at(cosines, sines, 1, periodic.phases(POINTS), 0)
    local size = smooth:rms() ^ 2 + 1e-300
    shares[name] = math.max(math.min(size - 2 * count * noise[name] ^ 2, (SHAPE_DOUBT * fluid[name]:std()) ^ 2), 0)
      / size
    fluid[name] = fluid[name] + smooth * shares[name]
  end
  return shares
end

---Fits again and again, as the misfit becomes known. The rig's losses and its delay may at first be of any size, and
---then keep that freedom only if they stand well clear of the misfit, since a real flow can mimic each of them.
---@param measured wm.Channels
---@param terms wm.ModelTerm[] changed in place
---@param count integer of harmonics
---@param noise table<string, number>
---@param update fun(latest: wm.Regression) of the terms that depend on the others
---@return wm.Regression
local function settle(measured, terms, count, noise, update)
  local usual = tables.pluck(terms, "spread")
  local fit ---@type wm.Regression
  for round = 1, ROUNDS do
    for i = #RIGID + 1, #RIGID + #LOSSES + 1 do
      local free = round <= 2 and not (LOSSES[i - #RIGID] or ""):find "damping"
      local clear = round > 2 and math.abs(fit.coefficients[i]) > CLEAR * fit.deviations[i]
      terms[i].spread = math.max(usual[i] * (free and 10 or 1), clear and 2 * math.abs(fit.coefficients[i]) or 0)
    end
    fit = regression.fit(measured, terms, count, noise, fit)
    if round < ROUNDS then
      update(fit)
    end
  end
  return fit
end

---@param tare wm.Average
---@param around wm.Surroundings?
---@return wm.TareModel
function tare_model.fit(tare, around)
  local moving, sensed = frame_of(tare, tare.mean, tare.frequency)
  local count = math.max(
    1,
    math.min(MOST_HARMONICS, math.floor(0.7 * tare.harmonics), (#(tare.mean.heave or tare.mean.pitch) - 1) // 2)
  )
  local measured, noise = {}, {}
  for _, name in ipairs(tables.present(inertia.LOADS, tare.mean)) do
    measured[name] = periodic.resample(tare.mean[name], POINTS, OFFSET)
  end
  measured = sensed(measured)
  for name in pairs(measured) do
    noise[name] = average.noise(tare, name)
  end

  local terms = rig_terms(tare, measured, moving, sensed)
  local delay, fluids = #terms, fluid_terms(around, moving, tare.frequency, sensed)
  table.move(fluids, 1, #fluids, delay + 1, terms)
  local linear = around and linear_terms(moving, sensed) or {}
  table.move(linear, 1, #linear, #terms + 1, terms)
  local fit = settle(measured, terms, count, noise, function(latest)
    terms[delay].loads = states.lagging(sum_of(terms, latest.coefficients, 1, #RIGID), tare.frequency)
    allow_linear(linear, sum_of(terms, latest.coefficients, delay + 1, #terms), latest, moving, count)
  end)

  local model, coefficients = { rig = { delay = fit.coefficients[delay] }, doubt = {} }, fit.coefficients
  for i = 1, delay - 1 do
    model.rig[RIGID[i] or LOSSES[i - #RIGID]] = coefficients[i]
  end
  model.delay = math.abs(model.rig.delay) > 3 * fit.deviations[delay] and model.rig.delay or 0
  local fluid = sum_of(terms, coefficients, delay + 1, #terms)
  local left = states.combine({ measured, sum_of(terms, coefficients, 1, #terms) }, { 1, -1 })
  local shares = add_left_over(fluid, left, noise, count)
  model.fluid = as_cycle(tare, fluid, moving)

  -- The fluid's power is partly that of its own terms, and partly what the rig's terms leave of the tare's.
  local weights = { power = {}, power_heave = {}, power_pitch = {} }
  for i, term in ipairs(around and terms or {}) do
    local own, across, moment = states.powers(term.loads, moving), shares.lift or shares.normal or 0, shares.moment or 0
    weights.power_heave[i] = own.power_heave * ((i > delay and 1 or 0) - across)
    weights.power_pitch[i] = own.power_pitch * ((i > delay and 1 or 0) - moment)
    weights.power[i] = weights.power_heave[i] + weights.power_pitch[i]
  end
  local powers, damped =
    states.powers(fluid, moving), states.powers(sum_of(terms, coefficients, #RIGID + 1, #RIGID + 2), moving)
  for _, name in ipairs(POWERS) do
    local fitted, size = around and 2 * fit.deviation(weights[name]) or 0, math.abs(powers[name])
    -- Nothing in the data tells the rig's damping from the fluid's.
    model.doubt[name] =
      uncertainty.root_sum_square { fitted, POWER_DOUBT * size, math.min(math.abs(damped[name]), SHAPE_DOUBT * size) }
    model.fitted_doubt = model.fitted_doubt or fitted
  end
  return model
end

---What the rig's terms read in some motion.
---@param model wm.TareModel
---@param tare wm.Average that it was fitted to
---@param mean wm.Channels one cycle of the motion
---@param frequency number
---@return wm.Channels loads and powers, on the tare's points
function tare_model.readings(model, tare, mean, frequency)
  local moving, sensed = frame_of(tare, mean, frequency)
  local loads = sensed(inertia.readings(model.rig, moving, inertia.LOADS, tare))
  local rigid = {}
  for _, name in ipairs(RIGID) do
    rigid[name] = model.rig[name]
  end
  local lag = states.lagging(sensed(inertia.readings(rigid, moving, inertia.LOADS, tare)), frequency)
  return as_cycle(tare, states.combine({ loads, lag }, { 1, model.rig.delay }), moving)
end

return tare_model
