-- Reduces one run and its tare. synthetic_experiment.lua writes a pair to try it on.
local wm = require "wingmill"

local result = wm.reduce {
  foil = wm.foil { chord = 0.125, span = 0.25, pivot = 0.5 },
  flow = wm.flow { speed = 3.0, fluid = "air" },
  runs = { "run.csv" },
  tares = { "tare.csv" },
  tare_fluid = "air", -- round the foil in the tare: "air" in a tunnel or a drained flume, "water" in a full one
  columns = { t = "Time", heave = "Heave", pitch = "Pitch", lift = "Fy", drag = "Fx", moment = "Mz" },
}
print(result)
wm.write("cycle.csv", result.cycle)
