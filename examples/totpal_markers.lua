-- Totpal (2017): a flapped foil's inertia removed by its tare, and by its filmed markers. The volts and the film are
-- SYNTHETIC, and are those that totpal.lua writes.
local wm = require "wingmill"

local rigid = wm.foil { chord = 0.125, span = 0.25, thickness = 0.05 }
local rig = {
  foil = rigid:with { leading_flap = wm.flap { length = 1 / 3, mass = 0.0381, stiffness = 0.13, damping_ratio = 0.1 } },
  flow = wm.flow { speed = 2 * 0.125 / 0.083, fluid = "air" },
  runs = "totpal-flap-45-90-run-1.csv",
  tares = "totpal-flap-45-90-tare.csv",
  columns = { t = "t", heave = "heave", pitch = "pitch", lift = "volts" },
  scale = { lift = 4.44 },
}
local by_tare = wm.reduce(rig)

local film = wm.read "totpal-flap-45-90-film.csv" --[[@as wm.Record]]
rig.tares = nil
rig.inertia = wm.markers.foil(film, {
  markers = { "A", "B", "C", "D" },
  scale = 0.00017,
  y_axis = "up",
  foil = rigid,
  masses = { leading_flap = 0.0381, body = 0.061, trailing_flap = 0.0381, rod = 0.09 },
})
print(("The stiff flap's cp is %.3f by its tare and %.3f by its markers."):format(by_tare.cp, wm.reduce(rig).cp))
