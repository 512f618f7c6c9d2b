-- Writes SYNTHETIC camera data of a foil in a wind tunnel, for the examples in wm.help and docs/reference.md:
-- frame-1.dat to frame-24.dat, one cycle of simulated PIV; and markers.csv, four points along the chord, in metres.
local wm = require "wingmill"

local foil = wm.foil { chord = 0.125, span = 0.25 }
local flow = wm.flow { speed = 3, fluid = "air" }
local motion = wm.motion { frequency = 3, heave = 0.06, pitch_deg = 65 }

local fields = { phases = 24, box = { -0.2, 0.28, -0.22, 0.22 }, spacing = 0.008 }
local result = wm.simulate { foil = foil, flow = flow, motion = motion, cycles = 3, fields = fields }
for i, field in ipairs(result.fields) do
  local frame = wm.piv.field { x = field.x, y = field.y, u = field.u, v = field.v, t = (i - 1) / 24 / motion.frequency }
  wm.write(("frame-%d.dat"):format(i), wm.piv.mask(frame, { foil = foil, motion = motion, rim = 0.005 }))
end

local states = motion:at(wm.linspace(0, 2, 501))
local track = { t = states.t }
for i, name in ipairs { "A", "B", "C", "D" } do
  local behind_pivot = ((i - 1) / 3 - foil.pivot) * foil.chord
  track[name .. "_x"] = behind_pivot * states.pitch:map(math.cos)
  track[name .. "_y"] = states.heave - behind_pivot * states.pitch:map(math.sin)
end
wm.write("markers.csv", wm.record(track))
print "Wrote synthetic frame-1.dat to frame-24.dat, and markers.csv."
