-- Fits a rigid body's properties to the mean cycles of some tares, by least squares on their harmonics.
local average = require "wingmill.signal.average"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local inertia = require "wingmill.loads.inertia"
local periodic = require "wingmill.values.periodic"
local regression = require "wingmill.loads.regression"
local states = require "wingmill.loads.states"
local tables = require "wingmill.support.tables"

local rigid_fit = {}

-- Above the fifth harmonic a tare holds the rig's vibration and the encoder's steps, not rigid inertia.
local HARMONICS = 5
local POINTS = 720
rigid_fit.HARMONICS = HARMONICS

---An offset or a friction is kept when it is this many standard errors from zero.
local SIGNIFICANT = 3

---One load channel of one tare, and what a unit of each property adds to it.
---@class wm.Equation
---@field channel string
---@field measured wm.Array
---@field terms wm.Channels
---@field weight number
---@field noise number in one of its harmonics

---@param x wm.Array
---@return wm.Array the cosines and sines of its first harmonics
local function harmonics_of(x)
  return regression.harmonics(x, HARMONICS)
end

---Drag that goes as the square of the speed, of no set size. It shows whether the losses are a fluid's.
local QUADRATIC = { "heave_quadratic", "pitch_quadratic" }

---@param moving wm.Channels
---@return table<string, wm.Channels>
local function quadratic_terms(moving)
  local v, none = moving.heave_rate * moving.pitch:map(math.cos), moving.pitch * 0
  return {
    heave_quadratic = states.in_stream({ normal = -v * v:abs(), axial = none, moment = none }, moving.pitch),
    pitch_quadratic = { lift = none, drag = none, moment = -moving.pitch_rate * moving.pitch_rate:abs() },
  }
end

---@param tare wm.Average
---@param equations wm.Equation[] added to
---@param found table<string, boolean> the properties that show in some tare; added to
function rigid_fit.add(tare, equations, found)
  local measured, loads = {}, tables.present(inertia.LOADS, tare.mean)
  local heaves, pitches = average.moves(tare.mean, "heave"), average.moves(tare.mean, "pitch")
  local moving = states.of_cycle(tare.mean, tare.frequency, periodic.phases(POINTS))
  for _, load in ipairs(loads) do
    measured[load] = periodic.resample(tare.mean[load], POINTS)
  end
  local terms = quadratic_terms(moving)
  for _, name in ipairs(inertia.WITH_WEIGHT) do
    terms[name] = inertia.readings({ [name] = 1 }, moving, loads, tare)
  end
  -- A pitching sensor's zeros are constant only in its own axes, so the fit is made there.
  measured = states.as_sensed(measured, moving.pitch, tare.pitching_sensor)
  for name, each in pairs(terms) do
    terms[name] = states.as_sensed(each, moving.pitch, tare.pitching_sensor)
  end
  for _, channel in ipairs(tables.sorted_keys(measured)) do
    local equation = { channel = channel, measured = measured[channel], terms = {}, weight = 0, noise = 0 }
    equation.noise = average.noise(tare, channel)
    for name, readings in pairs(terms) do
      equation.terms[name] = readings[channel]
    end
    equations[#equations + 1] = equation
  end
  local lift, moment = tare.mean.lift ~= nil, tare.mean.moment ~= nil
  local swings = moving.pitch:std() > 0.05
  for name, shows in pairs {
    mass = heaves and lift,
    heave_damping = heaves and lift,
    heave_friction = heaves and lift,
    moment_of_inertia = pitches and moment,
    pitch_damping = pitches and moment,
    pitch_friction = pitches and moment,
    imbalance = pitches and lift or heaves and moment,
    weight = swings and tare.pitching_sensor,
    weight_moment = swings and moment,
  } do
    found[name] = found[name] or shows or nil
  end
end

---@param equation wm.Equation
---@param properties table<string, number>
---@return wm.Array
local function left_over(equation, properties)
  local left = equation.measured
  for _, name in ipairs(tables.sorted_keys(properties)) do
    left = left - equation.terms[name] * properties[name]
  end
  return left
end

---Least squares, with each channel weighted by how well it can be fitted.
---@param equations wm.Equation[]
---@param names string[]
---@return table<string, number> properties
---@return table<string, number> standard_errors
local function solve(equations, names)
  local properties, standard_errors = {}, {}
  for _ = 1, 4 do
    for _, equation in ipairs(equations) do
      local size = harmonics_of(equation.measured):rms()
      equation.weight = size > 0 and 1 / math.max(harmonics_of(left_over(equation, properties)):rms(), 1e-4 * size) or 0
    end
    local columns = {}
    for i = 0, #names do
      columns[i] = core.join(tables.map(equations, function(equation)
        return harmonics_of(i == 0 and equation.measured or equation.terms[names[i]]) * equation.weight
      end))
    end
    local solution, errors_found = core.least_squares(columns, columns[0])
    for i, name in ipairs(names) do
      properties[name], standard_errors[name] = solution[i], errors_found[i]
    end
  end
  return properties, standard_errors
end

---The term that least deserves its place, if any does not. Friction cannot be negative.
---@param names string[]
---@param properties table<string, number>
---@param standard_errors table<string, number>
---@return string?
local function weakest(names, properties, standard_errors)
  local worst, least = nil, SIGNIFICANT
  for _, name in ipairs(names) do
    local ratio = properties[name] / math.max(standard_errors[name], 1e-300)
    ratio = name:find "friction" and ratio or math.abs(ratio)
    if (name == "imbalance" or name:find "friction" or name:find "^weight") and ratio < least then
      worst, least = name, ratio
    end
  end
  return worst
end

---@param equations wm.Equation[]
---@param properties table<string, number>
---@return table<string, number> zero
---@return table<string, number> residual
function rigid_fit.what_is_left(equations, properties)
  local levels, left, whole = {}, {}, {}
  for _, equation in ipairs(equations) do
    local x, channel = left_over(equation, properties), equation.channel
    levels[channel] = core.join { levels[channel] or {}, { x:mean() } }
    left[channel] = core.join { left[channel] or {}, harmonics_of(x) }
    whole[channel] = core.join { whole[channel] or {}, harmonics_of(equation.measured) }
  end
  local zero, residual = {}, {}
  for channel, each in pairs(levels) do
    zero[channel], residual[channel] = each:mean(), left[channel]:rms() / whole[channel]:rms()
  end
  return zero, residual
end

---A pitching sensor's two forces are weighted apart, and a delay turns them through the wrong angle, so what the fit
---leaves of them may still do work. This much more damping leaves none, as subtracting the tare would.
---@param equations wm.Equation[]
---@param properties table<string, number>
---@return number
local function missed_damping(equations, properties)
  local work, unit = 0, 0
  for _, equation in ipairs(equations) do
    if equation.channel == "normal" or equation.channel == "axial" then
      local term = equation.terms.heave_damping - equation.terms.heave_damping:mean()
      work, unit = work + core.dot(left_over(equation, properties), term), unit + core.dot(term, term)
    end
  end
  return unit > 0 and work / unit or 0
end

---Fits some properties, and drops one by one those that the data do not bear out.
---@param equations wm.Equation[]
---@param names string[] changed in place to those that are kept
---@return table<string, number> properties
---@return table<string, number> standard_errors
function rigid_fit.solve(equations, names)
  while #names > 0 do
    local properties, standard_errors = solve(equations, names)
    local dropped = weakest(names, properties, standard_errors)
    if not dropped then
      properties.heave_damping = properties.heave_damping
        and properties.heave_damping + missed_damping(equations, properties)
      return properties, standard_errors
    end
    table.remove(names, tables.places(names)[dropped])
  end
  return {}, {}
end

---The most of the tares' losses that may be drag which goes as the square of the speed. It is 0 if they lose nothing
---beyond their noise.
---@param equations wm.Equation[]
---@param names string[] the properties that were kept
---@return number
function rigid_fit.fluid_share(equations, names)
  local kept, tried, drag, loss, noise = tables.places(names), tables.merge(names), 0, 0, 0
  for _, name in ipairs(QUADRATIC) do
    tried[#tried + 1] = kept[name:gsub("quadratic", "damping")] and name or nil
  end
  local ok, properties, standard_errors = errors.try(solve, equations, tried)
  for _, equation in ipairs(ok and equations or {}) do
    local axis = equation.channel == "moment" and "pitch" or "heave"
    local name, against = axis .. "_quadratic", equation.terms[axis .. "_damping"]
    local most = properties[name] and math.max(properties[name] + 2 * standard_errors[name], 0) or 0
    -- What a rigid body cannot fit is a fluid's work, and a fluid can also mimic friction.
    local misfit =
      math.sqrt(math.max(harmonics_of(left_over(equation, properties)):rms() ^ 2 - 4 * equation.noise ^ 2, 0))
    drag = drag + most * (equation.terms[name] * against):mean() + 10 * misfit * against:rms()
    loss = loss + ((equation.measured - equation.measured:mean()) * against):mean()
    noise = noise + (equation.noise * against:rms()) ^ 2 / 2
  end
  return drag > 0 and loss > 3.5 * math.sqrt(noise) and math.min(drag / loss, 1) or 0
end

return rigid_fit
