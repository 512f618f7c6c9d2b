-- Stands in for Totpal's days in the wind tunnel. All that it writes is SYNTHETIC.
local lab = require "support.lab"
local wm = require "wingmill"

local tunnel = {}

local REPEATS, NEWTONS_PER_VOLT = 3, 4.44

---The load cell's lift, which holds the foil's inertia.
---@param history wm.Record
---@return wm.Array
local function felt(history)
  local sine = history.pitch:map(math.sin)
  local centre = history.heave + 0.125 / 6 * (sine + (history.pitch + (history.leading_flap or 0)):map(math.sin))
  local tail = history.heave - 0.125 / 3 * sine
  local moment_of_mass = 0.0381 * (centre + tail) + 0.151 * history.heave
  return history.lift - wm.signal.derivative(moment_of_mass, { t = history.t, order = 2 })
end

---@param path string
---@param truth wm.Result
local function record(path, truth)
  local history = lab.settled(truth)
  local volts = lab.noisy(felt(history) / NEWTONS_PER_VOLT + 0.2, 0.002)
  wm.write(path, wm.record { t = history.t, heave = history.heave, pitch = history.pitch, volts = volts })
end

---Writes totpal-runs.csv, and beside it the runs, tares and films.
---@param foils table<string, wm.Foil>
---@param flow wm.Flow
function tunnel.run(foils, flow)
  local log <close> = assert(io.open("totpal-runs.csv", "w"))
  log:write "Synthetic runs of Totpal's foil\n\nRun,Tare,Speed (m/s),Foil,Pitch (deg),Phase (deg),Repeat\n"
  local phases = lab.quick and { 75, 90 } or wm.linspace(30, 120, 7)
  local made = wm.sweep {
    over = { foil = { "rigid", "flap" }, pitch = lab.quick and { 45, 60 } or { 45, 60, 75 }, phase = phases },
    run = function(point)
      local motion = wm.motion { frequency = 2, heave = 0.0375, pitch_deg = point.pitch, phase_deg = point.phase }
      local case = { foil = foils[point.foil], flow = flow, motion = motion, cycles = 9 }
      local name, truth = ("totpal-%s-%g-%g"):format(point.foil, point.pitch, point.phase), wm.simulate(case)
      for i = 1, REPEATS do
        record(("%s-run-%d.csv"):format(name, i), truth)
      end
      wm.write(name .. "-film.csv", lab.film(truth))
      case.solver = "none"
      record(name .. "-tare.csv", wm.simulate(case))
      return { name = name }
    end,
  }
  for row = 1, #made do
    local point = made:row(row)
    for i = 1, REPEATS do
      local files = ("%s-run-%d.csv,%s-tare.csv"):format(point.name, i, point.name)
      log:write(("%s,%.4f,%s,%g,%g,%d\n"):format(files, flow.speed, point.foil, point.pitch, point.phase, i))
    end
  end
end

return tunnel
