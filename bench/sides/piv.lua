-- Gamma2, pressure and impulse on the frames in FOLDER. Prints each one's seconds and a figure to compare.
local support = require "bench.support"
local wm = require "wingmill"

local frame, fields = wm.piv.read(arg[1] .. "/frame.txt"), wm.piv.read_series { arg[1] .. "/frames.mat" }
local flow = wm.flow { speed = 1.25, density = 1.2, kinematic_viscosity = 1.5e-5 }

local seconds, layer = support.best_time(30, function()
  return wm.piv.gamma2(frame, { radius_cells = 3 })
end)
print(seconds, layer:finite():max())

seconds, layer = support.best_time(30, function()
  return wm.piv.pressure(frame, { flow = flow })
end)
print(seconds, layer:min() - layer:median())

-- The synthetic frames solve no equation of motion, and the impulse says so.
wm.on_warning(function() end)
local foil = wm.foil { chord = 0.125, span = 1, section = "ellipse", thickness = 0.12 }
local motion = wm.motion { frequency = 1.4, heave = 0.075, pitch_deg = 75 }
local seen
seconds, seen = support.best_time(10, function()
  return wm.impulse { foil = foil, flow = flow, motion = motion, fields = fields, harmonics = 12 }
end)
print(seconds, seen.history.lift:rms())

local found
seconds, found = support.best_time(10, function()
  return wm.piv.locate(fields, { foil = foil })
end)
print(seconds, found.motion.frequency)
print(support.best_time(10, function()
  return wm.impulse({ foil = foil, flow = flow, fields = fields, harmonics = 12, locate = true }).history.lift:rms()
end))
