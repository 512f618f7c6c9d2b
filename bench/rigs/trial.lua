-- Draws a synthetic rig at random, records it, and reduces it as a user would.
local synthetic = require "bench.rigs.synthetic"
local wm = require "wingmill"

local trial = {}

---@param low number
---@param high number
---@return number
local function between(low, high)
  return low * (high / low) ^ math.random()
end

---A flow by the vortex solver, made symmetric, with its motion in chords.
---@return table
function trial.draw_flow()
  local case =
    { k = between(0.08, 0.17), heave = between(0.5, 1), pivot = math.random(2) == 1 and 0.5 or between(0.3, 0.5) }
  case.pitch = math.atan(2 * math.pi * case.k * case.heave) + math.rad(between(18, 42))
  local cycle = wm.simulate({
    foil = wm.foil { chord = 1, span = 1, pivot = case.pivot, section = "ellipse", thickness = 0.1 },
    flow = wm.flow { speed = 1, density = 1 },
    motion = wm.motion { frequency = case.k, heave = case.heave, pitch_deg = math.deg(case.pitch) },
  }).cycle --[[@as table]]
  case.flow = {}
  for name, x in pairs { lift = cycle.cl, drag = cycle.cd, moment = cycle.cm } do
    local fit = wm.signal.fourier_fit(x, { t = cycle.phase, frequency = 1, harmonics = 9 })
    case.flow[name] = { name == "drag" and { 0, fit.mean, 0 } or nil }
    for order = name == "drag" and 2 or 1, 9, 2 do
      table.insert(case.flow[name], { order, fit.cosines[order], fit.sines[order] })
    end
  end
  return case
end

---A clean rig, in air with an inertia of 3 to 25 times the fluid's load, or in water with one of 0.1 to 2 times.
---@param case table from draw_flow
---@return bench.Trial
function trial.draw(case)
  local in_water, chord = math.random(2) == 1, between(0.06, 0.2)
  local speed = in_water and between(0.3, 1.2) or between(1.2, 5)
  ---@type bench.Rig
  local rig = {
    chord = chord,
    span = chord * between(2, 6),
    pivot = case.pivot,
    speed = speed,
    density = in_water and 998 or 1.2,
    frequency = case.k * speed / chord,
    heave = case.heave * chord,
    pitch = case.pitch,
    flow = case.flow,
    mass = 0,
    moment_of_inertia = 0,
    rate = case.k * speed / chord * between(70, 400),
    cycles = math.floor(between(10, 30)),
    noise = between(0.005, in_water and 0.05 or 0.2),
    gusts = between(0.003, 0.03),
    turning = math.random(2) == 1,
  }
  local inertia = 2 * synthetic.unit_force(rig) * (in_water and between(0.1, 2) or between(3, 25))
  rig.mass = inertia / (rig.heave * (2 * math.pi * rig.frequency) ^ 2)
  rig.moment_of_inertia = rig.mass * (chord * between(0.1, 0.3)) ^ 2
  return {
    rig = rig,
    removal = ({ "tare", "tare", "given", "fitted" })[math.random(4)],
    run = {},
    tare = { still = true },
    edits = {},
    cp = synthetic.cp(rig),
    told = { shared = {}, run = {}, tare = {}, inertia = {} },
  }
end

---The logs of one recording. A second logger starts later, and its Unix time is out by up to half its step.
---@param drawn bench.Trial
---@param own bench.Recording
---@return table<string, wm.Array>[]
local function logs_of(drawn, own)
  local log = synthetic.recording(drawn.rig, own)
  local logs = { log(drawn.rig.rate) }
  if drawn.encoder_rate then
    local encoder = log(drawn.encoder_rate, math.random() / drawn.rig.frequency)
    local t = encoder.t + (1.7e9 + (math.random() - 0.5) / drawn.encoder_rate)
    logs[1].t, logs[1].heave, logs[1].pitch = logs[1].t + 1.7e9, nil, nil
    logs[2] = { t = t, heave = encoder.heave, pitch = encoder.pitch }
  end
  for _, edit in ipairs(drawn.edits) do
    for _, each in ipairs(logs) do
      edit(each)
    end
  end
  return logs
end

---@param drawn bench.Trial
---@return { run: table, tare: table? }
function trial.record(drawn)
  return { run = logs_of(drawn, drawn.run), tare = drawn.removal ~= "given" and logs_of(drawn, drawn.tare) or nil }
end

---@param into table
---@param ... table
---@return table
local function merged(into, ...)
  for _, source in ipairs { ... } do
    for key, item in pairs(source) do
      into[key] = item
    end
  end
  return into
end

---@param logs table<string, wm.Array>[]
---@param told table
---@return wm.Record
local function record_of(logs, told)
  local records = {}
  for i, log in ipairs(logs) do
    records[i] =
      wm.record(merged({}, log, { pitch = told.unwrap and log.pitch and wm.signal.unwrap(log.pitch) or nil }))
  end
  return records[2] and wm.join(records) or records[1]
end

---@param drawn bench.Trial
---@param recorded { run: table, tare: table? }
---@param is_told boolean
---@return wm.Result
function trial.reduce(drawn, recorded, is_told)
  local rig, told = drawn.rig, is_told and drawn.told or { shared = {}, run = {}, tare = {}, inertia = {} }
  local shared, run = merged({ columns = drawn.columns }, told.shared), record_of(recorded.run, told)
  local the_foil = wm.foil { chord = rig.chord, span = rig.span, pivot = rig.pivot }
  local settings = merged({ foil = the_foil, flow = wm.flow { speed = rig.speed, density = rig.density } }, shared)
  if told.split then
    run = wm.split(run)[1]
  end
  settings.runs = { merged({ run }, told.run) }
  local tares = recorded.tare and { merged({ record_of(recorded.tare, told) }, told.tare) }
  if drawn.removal == "tare" then
    settings.tares = tares
  elseif drawn.removal == "fitted" then
    settings.inertia, settings.tare_fluid = wm.inertia.fit(assert(tares), merged({ foil = the_foil }, shared)), nil
  else
    settings.inertia = merged({ mass = rig.mass, moment_of_inertia = rig.moment_of_inertia }, told.inertia)
  end
  return wm.reduce(settings)
end

return trial
