-- Totpal (2017): from a run log and its volts to a report and a map, rigid and with a leading flap. The log and its
-- files are SYNTHETIC. Writes totpal.html, totpal.csv and totpal.pdf.
package.path = (arg[0]:match "^.*/" or "") .. "?.lua;" .. package.path
local wm = require "wingmill"

local rigid = wm.foil { chord = 0.125, span = 0.25, thickness = 0.05 }
local flap = wm.flap { length = 1 / 3, mass = 0.0381, stiffness = 0.13, damping_ratio = 0.1 }
local foils = { rigid = rigid, flap = rigid:with { leading_flap = flap } }
local flow = wm.flow { speed = 2 * 0.125 / 0.083, fluid = "air" }
require("support.totpal_tunnel").run(foils, flow)

local campaign = wm.campaign {
  log = "totpal-runs.csv",
  by = { "foil", "pitch_deg", "phase_deg" },
  foil = rigid,
  flow = flow,
  per_point = function(point)
    return { foil = foils[point.foil] }
  end,
  columns = { t = "t", heave = "heave", pitch = "pitch", lift = "volts" },
  scale = { lift = 4.44 },
  tare_fluid = "none",
  store = "totpal.sweep",
}
wm.report("totpal.html", campaign, { title = "Totpal's foil, from synthetic volts" })
wm.write("totpal.csv", campaign)
local stiff = campaign:filter { foil = "rigid" }
wm.plot(stiff, { file = "totpal.pdf", width_mm = 85, x = "phase_deg", y = "pitch_deg", data = true })

local best = stiff:best()
print(("The rigid foil is best at a pitch of %g and a phase of %g deg."):format(best.pitch_deg, best.phase_deg))
print "The paper has 45 and 90, with an efficiency of 15.5 % and a cp of 0.173, from the heave alone."
print(campaign:result(best))
