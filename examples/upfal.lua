-- Upfal et al. (2024): a membrane's map of efficiency, and three membranes side by side. All of it is SIMULATED.
-- Writes upfal.png and upfal-membranes.png.
package.path = (arg[0]:match "^.*/" or "") .. "?.lua;" .. package.path
local lab = require "support.lab"
local wm = require "wingmill"

local membranes = {
  elastic = wm.membrane { modulus = 150e3, thickness = 5e-4, mass = 0.012 },
  slack = wm.membrane { rest_length = 1.05, mass = 0.012 },
  taut = wm.membrane { rest_length = 1, mass = 0.012 },
}
local frame = wm.foil { chord = 0.075, span = 0.3, thickness = 6.35 / 75 }
local flow = wm.flow { speed = 0.28, fluid = "water" }

---@param point table
---@return wm.Result
local function run(point)
  local frequency, heave = point.k * flow.speed / frame.chord, frame.chord
  return wm.simulate {
    foil = frame:with { membrane = membranes.elastic },
    flow = flow,
    motion = wm.motion { frequency = frequency, heave = heave, pitch_deg = point.pitch_deg },
    cycles = 4,
  }
end

local count = lab.quick and 3 or 7
local map =
  wm.sweep { over = { k = wm.linspace(0.08, 0.17, count), pitch_deg = wm.linspace(50, 80, count) }, run = run }
local best = map:best()
local rows = {
  { "best efficiency at a heave of 1 chord, %", 31.7, 100 * best.efficiency },
  { "  at k and pitch", "0.11, 65", ("%.3g, %g"):format(best.k, best.pitch_deg) },
}
wm.plot(map, { file = "upfal.png", title = "Upfal's elastic membrane, simulated" })

-- The paper names these shapes, but not their sharpness.
local slow = wm.motion {
  frequency = 0.04 * 0.32 / frame.chord,
  heave = 1.2 * frame.chord,
  pitch_deg = 57,
  heave_shape = wm.waveform.upfal(-0.95),
  pitch_shape = wm.waveform.upfal(3),
}
local kinds, results = { "elastic", "slack", "taut" }, {}
for i, kind in ipairs(kinds) do
  results[i] = wm.simulate {
    foil = frame:with { membrane = membranes[kind] },
    flow = flow:with { speed = 0.32 },
    motion = slow,
    cycles = 4,
  }
  rows[#rows + 1] =
    { kind .. " at k 0.04, 44 deg of attack: efficiency, %", i == 3 and "the least" or "", 100 * results[i].efficiency }
end
rows[#rows + 1] = { "the elastic one's peak stretch", 1.16, results[1].cycle.stretch:max() }
lab.compare("Upfal", rows)
wm.plot(results, {
  file = "upfal-membranes.png",
  labels = kinds,
  y = { "cl", "camber", "stretch" },
  title = "Three membranes, simulated",
})
