-- A SYNTHETIC rig whose true loads are known, with whatever flaws it is given. The physics is written out here, and
-- shares nothing with the reduction that it tests.
local wm = require "wingmill"

local synthetic = {}

local STEPS_A_CYCLE, STRIPS, GRAVITY = 256, 20, 9.81

---The harmonics of each load's coefficient: { order, cosine, sine }, against the phase of the heave.
---@alias bench.Flow table<"lift"|"drag"|"moment", number[][]>

---@class bench.Rig
---@field chord number
---@field span number
---@field pivot number
---@field speed number
---@field density number
---@field frequency number
---@field heave number m
---@field pitch number rad
---@field flow bench.Flow
---@field mass number
---@field moment_of_inertia number
---@field rate number Hz
---@field cycles number
---@field noise number of the load cell, as a share of the force whose coefficient is 1
---@field gusts number the share by which the fluid's loads wander
---@field turning boolean? the sensor pitches with the foil

---How one recording departs from that.
---@class bench.Recording
---@field still boolean? the flow is off
---@field fluid { drag: number, mass: number, lag: number, linear: number }? the still fluid round a tare
---@field speed number? as a share of the rig's; it is logged
---@field faster number? its frequency, likewise
---@field larger number? its amplitudes, likewise
---@field steps number[]? shares of the frequency, through which it steps
---@field pauses table<integer, number>? periods for which it rests, after some of its cycles
---@field weight boolean? the span is horizontal
---@field friction number? N m, in the pitch's bearing
---@field askew number? rad by which the sensor is mounted nose-up
---@field zero table<string, number>?
---@field drift table<string, number>? of the zeros, from its start to its end
---@field balance { frequency: number, damping_ratio: number }?
---@field delay number? s
---@field held number? Hz at which the loads are updated

---A quiet rig in water, whose loads are roughly a stalled plate's.
---@return bench.Rig
function synthetic.plain()
  return {
    chord = 0.1,
    span = 0.4,
    pivot = 0.5,
    speed = 0.5,
    density = 998,
    frequency = 0.65,
    heave = 0.07,
    pitch = math.rad(68),
    flow = {
      lift = { { 1, -0.3, -1.6 }, { 3, -0.2, -0.4 }, { 5, 0.1, 0.05 } },
      drag = { { 0, 1.9, 0 }, { 2, -1.5, 0.1 }, { 4, 0.1, 0 } },
      moment = { { 1, -0.03, -0.35 }, { 3, 0.04, 0.06 } },
    },
    mass = 1.5,
    moment_of_inertia = 1.2e-3,
    rate = 120,
    cycles = 14,
    noise = 0.01,
    gusts = 0.002,
  }
end

---@param count integer
---@param deviation number
---@return wm.Array
function synthetic.noise(count, deviation)
  return wm.array(count, function()
    return deviation * math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
  end)
end

---@param rig bench.Rig
---@return number N for a coefficient of 1
function synthetic.unit_force(rig)
  return rig.density * rig.speed ^ 2 * rig.span * rig.chord / 2
end

---@param rig bench.Rig
---@param phase wm.Array rad
---@param jitter wm.Array|number rad by which the higher harmonics come early
---@return table<string, wm.Array> the stream's loads
function synthetic.loads(rig, phase, jitter)
  local loads = {}
  for name, harmonics in pairs(rig.flow) do
    local sum = phase * 0
    for _, each in ipairs(harmonics) do
      local angle = (each[1] > 2 and phase + jitter or phase) * each[1]
      sum = sum + angle:map(math.cos) * each[2] + angle:map(math.sin) * each[3]
    end
    loads[name] = sum * (synthetic.unit_force(rig) * (name == "moment" and rig.chord or 1))
  end
  return loads
end

---With h = h0 cos x and theta = -theta0 sin x.
---@param rig bench.Rig
---@return number
function synthetic.cp(rig)
  local phase = wm.linspace(1, 64, 64) * (math.pi / 32)
  local loads = synthetic.loads(rig, phase, 0)
  local work = (loads.lift * phase:map(math.sin) * rig.heave + loads.moment * phase:map(math.cos) * rig.pitch):mean()
  return -2 * math.pi * rig.frequency * work / (synthetic.unit_force(rig) * rig.speed)
end

---The phase on a fine clock. A pause begins and ends smoothly, at the top of the stroke.
---@param rig bench.Rig
---@param own bench.Recording
---@return wm.Array phase
---@return number step s
local function phases(rig, own)
  local step, list, turns, steps = 1 / (rig.frequency * STEPS_A_CYCLE), {}, math.random(), own.steps or { 1 }
  local first, resting = turns, 0
  while turns - first < (rig.cycles + 0.5) * #steps do
    local pace = steps[math.min(math.floor((turns - first) / (rig.cycles + 0.5)) + 1, #steps)] * (own.faster or 1)
    local before = turns
    turns = turns + (resting > 0 and 0 or pace / STEPS_A_CYCLE)
    resting = math.floor(turns) > math.floor(before) and STEPS_A_CYCLE * ((own.pauses or {})[math.floor(turns)] or 0)
      or resting - 1
    list[#list + 1] = 2 * math.pi * turns
  end
  local phase = wm.array(list)
  local smooth = own.pauses or own.steps
  return smooth and wm.signal.butterworth(phase, { rate = STEPS_A_CYCLE, cutoff = 3, order = 2 }) --[[@as wm.Array]]
    or phase,
    step
end

---Morison's loads, strip by strip, with some linear drag and a lag.
---@param rig bench.Rig
---@param fluid table
---@param phase wm.Array
---@param omega number
---@return wm.Array normal
---@return wm.Array moment
local function still_fluid(rig, fluid, phase, omega)
  local x = phase - fluid.lag
  local cosine, sine = x:map(math.cos), x:map(math.sin)
  local theta, h1, theta1 = sine * -rig.pitch, sine * (-rig.heave * omega), cosine * (-rig.pitch * omega)
  local across = h1 * theta:map(math.cos)
  local gain = cosine * (-rig.heave * omega ^ 2) * theta:map(math.cos) - h1 * theta1 * theta:map(math.sin)
  local normal, moment = x * 0, x * 0
  for i = 1, STRIPS do
    local along = (i - 0.5) / STRIPS
    local arm = (along - rig.pivot) * rig.chord
    local v, a = across - theta1 * arm, gain + theta * (omega ^ 2 * arm)
    local drag = v * (v:abs() + fluid.linear * rig.heave * omega) * (fluid.drag / 2)
    local push = (drag + a * (fluid.mass * 2 * rig.chord * math.sqrt(along * (1 - along))))
      * (-rig.density * rig.span * rig.chord / STRIPS)
    normal, moment = normal + push, moment - push * arm
  end
  return normal, moment
end

---A mass on a spring, by the trapezoidal rule.
---@param load wm.Array
---@param step number
---@param balance table
---@return wm.Array
local function through_balance(load, step, balance)
  local w, zeta = math.pi * balance.frequency * step, balance.damping_ratio
  local x, v = load[1], 0
  return wm.array(#load, function(i)
    local push = (load[i] + load[math.max(i - 1, 1)]) * w
    local next_v = (v * (1 - 2 * zeta * w - w * w) + push - 2 * w * x) / (1 + 2 * zeta * w + w * w)
    x, v = x + w * (v + next_v), next_v
    return x
  end)
end

---@param count integer
---@param deviation number
---@param cutoff number in cycles of the motion
---@return wm.Array
local function wander(count, deviation, cutoff)
  local knots = math.ceil(2 * cutoff * count / STEPS_A_CYCLE) + 6
  local settings = { t = wm.linspace(0, 1, knots), to = wm.linspace(0, 1, count) }
  return (wm.signal.resample(synthetic.noise(knots, deviation), settings)) --[[@as wm.Array]]
end

---The motion, and what the sensor feels, on a fine clock.
---@param rig bench.Rig
---@param own bench.Recording
---@return table<string, wm.Array> motion
---@return table<string, wm.Array> loads
---@return number step
local function felt(rig, own)
  local phase, step = phases(rig, own)
  local size, n, twice = own.larger or 1, #phase, { rate = 1 / step, order = 2 }
  local h, theta = phase:map(math.cos) * (size * rig.heave), phase:map(math.sin) * (-size * rig.pitch)
  local strength = own.still and 0 or (wander(n, rig.gusts, 0.5) + 1) * (own.speed or 1) ^ 3
  local stream = synthetic.loads(rig, phase, wander(n, rig.gusts, 1))
  local lift = stream.lift * strength - wm.signal.derivative(h, twice) * rig.mass
  local drag = stream.drag * strength
  local moment = stream.moment * strength - wm.signal.derivative(theta, twice) * rig.moment_of_inertia
  local cosine, sine = theta:map(math.cos), theta:map(math.sin)
  if own.fluid then
    local normal, turn = still_fluid(rig, own.fluid, phase, 2 * math.pi * rig.frequency)
    lift, drag, moment = lift + normal * cosine, drag + normal * sine, moment + turn
  end
  moment = moment + phase:map(math.cos) / (phase:map(math.cos):abs() + 1e-3) * (own.friction or 0)
  local weight = own.weight and rig.mass * GRAVITY or 0
  local angle = (rig.turning and theta or theta * 0) + (own.askew or 0)
  cosine, sine, lift = angle:map(math.cos), angle:map(math.sin), lift - weight
  local loads = { moment = moment }
  loads[rig.turning and "normal" or "lift"] = lift * cosine + drag * sine + weight * math.cos(own.askew or 0)
  loads[rig.turning and "axial" or "drag"] = drag * cosine - lift * sine - weight * math.sin(own.askew or 0)
  return { heave = h, pitch = theta }, loads, step
end

---@param rig bench.Rig
---@param name string
---@return number
local function noise_of(rig, name)
  return rig.noise * synthetic.unit_force(rig) * (name == "moment" and rig.chord / 10 or 1)
end

---One recording, as a function of the clock that logs it. Half of a soft balance's noise shakes it.
---@param rig bench.Rig
---@param own bench.Recording
---@return fun(rate: number, from: number?): table<string, wm.Array> log its channels, with `t`, from a time in s
function synthetic.recording(rig, own)
  local moves, loads, step = felt(rig, own)
  local fine = wm.linspace(0, #moves.heave - 1, #moves.heave) * step
  for _, name in ipairs(own.balance and { "lift", "drag", "normal", "axial", "moment" } or {}) do
    loads[name] = loads[name]
      and through_balance(loads[name] + synthetic.noise(#fine, noise_of(rig, name)), step, own.balance)
  end
  local settling, stale = (own.balance and 4 or 0.25) / rig.frequency, math.random()
  return function(rate, from)
    local count = math.floor((fine[#fine] - settling - (from or 0) - 0.25 / rig.frequency) * rate)
    local t = wm.linspace(0, count - 1, count) / rate + (from or 0)
    local log, sensed = { t = t }, t + (settling - (own.delay or 0))
    sensed = own.held and sensed - ((t * own.held + stale) % 1) / own.held or sensed
    for _, name in ipairs { "heave", "pitch", "lift", "drag", "normal", "axial", "moment" } do
      local fine_values, at = moves[name] or loads[name], { t = fine, to = moves[name] and t + settling or sensed }
      local x = fine_values and wm.signal.resample(fine_values, at) --[[@as wm.Array?]]
      if x and moves[name] then
        local tick = name == "heave" and rig.chord / 6000 or 2 * math.pi / 20000
        log[name] = x + tick / 2 - (x + tick / 2) % tick
      elseif x then
        x = x + synthetic.noise(count, noise_of(rig, name) / (own.balance and 2 or 1))
        x = x + ((own.zero or {})[name] or 0) + (t / t[count]) * ((own.drift or {})[name] or 0)
        for i = 2, own.held and count or 0 do
          x[i] = math.abs(sensed[i] - sensed[i - 1]) < 1e-9 and x[i - 1] or x[i]
        end
        log[name] = x
      end
    end
    log.speed = own.speed and synthetic.noise(count, 0.01 * rig.speed) + own.speed * rig.speed
    return log
  end
end

---A second at rest.
---@param rig bench.Rig
---@param zero table<string, number>
---@return wm.Record
function synthetic.at_rest(rig, zero)
  local columns = {}
  for _, name in ipairs(rig.turning and { "normal", "axial", "moment" } or { "lift", "drag", "moment" }) do
    columns[name] = synthetic.noise(math.ceil(rig.rate), noise_of(rig, name)) + (zero[name] or 0)
  end
  return wm.record(columns)
end

return synthetic
