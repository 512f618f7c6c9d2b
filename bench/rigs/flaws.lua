-- The flaws that the study deals out. Each spoils a trial, says how a user would tell of it, and names the words by
-- which a warning would point to it.
local synthetic = require "bench.rigs.synthetic"

---@class bench.Trial
---@field rig bench.Rig
---@field removal "tare"|"given"|"fitted"
---@field run bench.Recording
---@field tare bench.Recording
---@field edits (fun(log: table<string, wm.Array>))[] of every recording
---@field encoder_rate number? where the encoders have a logger of their own
---@field columns table?
---@field cp number the truth
---@field words string[]? by which a warning would point to a flaw, where they depend on the trial
---@field told { shared: table, run: table, tare: table, inertia: table, split: boolean?, unwrap: boolean? }

---@class bench.Flaw
---@field name string
---@field words string[]
---@field fits (fun(trial: bench.Trial): boolean?)? whether it can befall this rig
---@field spoil fun(trial: bench.Trial)
---@field excludes string? flaws that share a word here are not dealt together, since one cure would undo the other's

---@param low number
---@param high number
---@return number
local function between(low, high)
  return low + (high - low) * math.random()
end

---@param low number
---@param high number
---@return number
local function either_way(low, high)
  return between(low, high) * (math.random(2) * 2 - 3)
end

---@param trial bench.Trial
---@return boolean
local function has_tare(trial)
  return trial.removal ~= "given"
end

---@param trial bench.Trial
---@return boolean?
local function turns(trial)
  return trial.rig.turning
end

---@param rig bench.Rig
---@return table<string, number> of up to a quarter of the unit force, each by itself
local function offsets(rig)
  local force = synthetic.unit_force(rig) / 4
  return { normal = either_way(0, force), axial = either_way(0, force), moment = either_way(0, force * rig.chord / 4) }
end

---@type bench.Flaw[]
return {
  {
    name = "a tare in still fluid",
    words = { "tare_fluid" },
    fits = has_tare,
    spoil = function(trial)
      trial.tare.fluid =
        { drag = between(2, 6), mass = between(0.7, 1.2), lag = between(0, 0.1), linear = between(0, 0.1) }
      trial.told.shared.tare_fluid = trial.rig.density > 100 and "water" or "air"
    end,
  },
  {
    name = "zeros that moved",
    words = { "`zero`", "zero =" },
    fits = turns,
    excludes = "zero",
    spoil = function(trial)
      trial.run.zero, trial.tare.zero = offsets(trial.rig), offsets(trial.rig)
      trial.told.run.zero = synthetic.at_rest(trial.rig, trial.run.zero)
      trial.told.tare.zero = synthetic.at_rest(trial.rig, trial.tare.zero)
    end,
  },
  {
    name = "zeros that drift",
    words = { "`zero`", "zero =" },
    fits = turns,
    excludes = "zero motion",
    spoil = function(trial)
      trial.run.drift = offsets(trial.rig)
      trial.told.run.zero =
        { before = synthetic.at_rest(trial.rig, {}), after = synthetic.at_rest(trial.rig, trial.run.drift) }
    end,
  },
  {
    name = "weight on a turning sensor",
    words = { "`weight`" },
    fits = turns,
    spoil = function(trial)
      trial.run.weight, trial.tare.weight, trial.told.inertia.weight = true, true, 9.81 * trial.rig.mass
    end,
  },
  {
    name = "a sensor mounted askew",
    words = { "sensor_angle_deg" },
    spoil = function(trial)
      trial.told.shared.sensor_angle_deg = either_way(1, 8)
      trial.run.askew = math.rad(trial.told.shared.sensor_angle_deg)
      trial.tare.askew = trial.run.askew
    end,
  },
  {
    name = "a speed off the nominal",
    words = { "columns.speed" },
    spoil = function(trial)
      trial.run.speed = 1 + either_way(0.01, 0.06)
      trial.columns = { heave = "heave", pitch = "pitch", moment = "moment" }
      for _, name in ipairs(trial.rig.turning and { "normal", "axial" } or { "lift", "drag" }) do
        trial.columns[name] = name
      end
      trial.told.run.columns = { speed = "speed" }
    end,
  },
  {
    name = "a tare at another pace",
    words = { "is at another" },
    fits = has_tare,
    spoil = function(trial)
      trial.tare.faster, trial.tare.larger = 1 + either_way(0, 0.015), 1 + either_way(0, 0.02)
    end,
  },
  {
    name = "friction under a tare",
    words = { "friction" },
    fits = has_tare,
    spoil = function(trial)
      trial.run.friction = between(0.005, 0.03) * synthetic.unit_force(trial.rig) * trial.rig.chord
      trial.tare.friction = trial.run.friction
    end,
  },
  {
    name = "a delay under a tare",
    words = { "`delay`" },
    fits = has_tare,
    spoil = function(trial)
      local delay = between(0.001, 0.01)
      trial.run.delay, trial.tare.delay = delay, delay
      trial.told.shared.delay = trial.rig.turning and { normal = delay, axial = delay, moment = delay }
        or { lift = delay, drag = delay, moment = delay }
    end,
    excludes = "lag",
  },
  {
    name = "loads held between updates",
    words = { "held" },
    excludes = "lag",
    spoil = function(trial)
      trial.run.held = math.min(trial.rig.frequency * between(12, 40), trial.rig.rate / 1.5)
      trial.tare.held = trial.run.held
    end,
  },
  {
    name = "two clocks",
    words = { "clock" },
    excludes = "time",
    spoil = function(trial)
      trial.encoder_rate = trial.rig.rate * between(0.3, 0.9)
    end,
  },
  {
    name = "time in ms",
    words = { "in ms" },
    excludes = "time",
    spoil = function(trial)
      local name = math.random(2) == 1 and "millis" or "time"
      trial.told.shared.units = { t = "ms" }
      table.insert(trial.edits, function(log)
        log[name], log.t = log.t * 1000, nil
      end)
    end,
  },
  {
    name = "a soft balance",
    words = { "balance =" },
    spoil = function(trial)
      local balance = { frequency = trial.rig.frequency * between(3.5, 12), damping_ratio = between(0.01, 0.08) }
      trial.run.balance, trial.tare.balance, trial.told.shared.balance = balance, balance, balance
    end,
  },
  {
    name = "steps in frequency",
    words = { "wm.split" },
    excludes = "motion",
    spoil = function(trial)
      trial.run.steps, trial.told.split = { 1, 1 + either_way(0.04, 0.3), 1 + either_way(0.04, 0.3) }, true
    end,
  },
  {
    name = "a passive foil's pauses",
    words = { "pause" },
    excludes = "motion",
    fits = function(trial)
      return trial.removal ~= "tare" and trial.rig.density > 100
    end,
    spoil = function(trial)
      local length, every, rested = between(0.3, 2), math.random(3, 6), 0
      trial.rig.cycles, trial.run.pauses = 3 * trial.rig.cycles, {}
      for cycle = every, trial.rig.cycles, every do
        trial.run.pauses[cycle], rested = length, rested + length
      end
      trial.cp = trial.cp * trial.rig.cycles / (trial.rig.cycles + rested)
    end,
  },
  {
    name = "a reversed channel",
    words = {},
    spoil = function(trial)
      local roles = trial.rig.turning and { "heave", "pitch", "normal", "axial", "moment" }
        or { "heave", "pitch", "lift", "moment" }
      local role = roles[math.random(#roles)]
      trial.told.shared.sign, trial.words = { [role] = -1 }, { ("fit sign = { %s = -1 }"):format(role) }
      table.insert(trial.edits, 1, function(log)
        log[role] = log[role] and log[role] * -1
      end)
    end,
    excludes = "zero",
  },
  {
    name = "an encoder that wraps",
    words = { "wm.signal.unwrap" },
    spoil = function(trial)
      trial.told.unwrap = true
      table.insert(trial.edits, function(log)
        log.pitch = log.pitch and log.pitch % (2 * math.pi)
      end)
    end,
  },
}
