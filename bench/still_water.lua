-- Reduces synthetic runs by tares whose still fluid is a Navier-Stokes flow, which the tare's model only resembles.
local synthetic = require "bench.rigs.synthetic"
local wm = require "wingmill"

wm.on_warning(function() end)
math.randomseed(1)

local CHORD, SPAN, FREQUENCY, CREEP = 0.1, 0.4, 0.6, 0.01

---@param rig bench.Rig
---@return table its cycle of loads in water that barely moves
local function in_still_water(rig)
  return wm.simulate({
    foil = wm.foil { chord = CHORD, span = SPAN, pivot = rig.pivot, section = "ellipse", thickness = 0.1 },
    flow = wm.flow { speed = CREEP, density = 998, kinematic_viscosity = 4e-5 },
    motion = wm.motion { frequency = FREQUENCY, heave = rig.heave, pitch_deg = math.deg(rig.pitch) },
    solver = "viscous",
    resolution = 48,
    cycles = 10,
    step_chords = CREEP / (FREQUENCY * CHORD * 1600),
  }).cycle --[[@as table]]
end

---@param rig bench.Rig
---@param still table
---@param delay number
---@return wm.Record
local function tare_of(rig, still, delay)
  local log = synthetic.recording(rig, { still = true, delay = delay })(rig.rate)
  local start = wm.signal.fourier_fit(log.heave, { t = log.t, harmonics = 1 }).phase_angles[1] / (2 * math.pi)
  for _, name in ipairs { "lift", "drag", "moment" } do
    local series = wm.signal.fourier_fit(still[name], { t = still.phase, frequency = 1, harmonics = 15 })
    log[name] = log[name] + series:at((log.t - delay) * FREQUENCY + start) * (rig.density / 998)
  end
  return wm.record(log)
end

print "| heave, pitch, pivot | fluid | mass | delay | not told | told | its lift |"
print "| --- | --- | --- | --- | --- | --- | --- |"
for _, motion in ipairs { { 0.6, 75, 0.5 }, { 1, 65, 0.33 } } do
  local rig = synthetic.plain()
  rig.frequency, rig.heave, rig.pitch, rig.pivot = FREQUENCY, motion[1] * CHORD, math.rad(motion[2]), motion[3]
  local still, cp = in_still_water(rig), synthetic.cp(rig)
  for _, case in ipairs { { 998, 1.5, 0 }, { 998, 15, 0.003 }, { 1.2, 0.15, 0.002 } } do
    local density, mass, delay = table.unpack(case)
    local fluid = density > 100 and "water" or "air"
    rig.density, rig.mass, rig.moment_of_inertia = density, mass, 8e-4 * mass
    local settings = {
      foil = wm.foil { chord = CHORD, span = SPAN, pivot = rig.pivot },
      flow = wm.flow { speed = rig.speed, density = density },
      runs = wm.record(synthetic.recording(rig, { delay = delay })(rig.rate)),
      tares = tare_of(rig, still, delay),
    }
    local untold = wm.reduce(settings)
    assert(tostring(untold.warnings):find "tare_fluid", "the cause was not named")
    settings.tare_fluid = fluid
    local told = wm.reduce(settings)
    local lift = synthetic.loads(rig, told.cycle.phase * (2 * math.pi), 0).lift
    print(
      ("| %g c, %g°, %g | %s | %g kg | %g ms | %+.0f %% | %+.1f ± %.1f %% | %.0f %% |"):format(
        motion[1],
        motion[2],
        motion[3],
        fluid,
        mass,
        1000 * delay,
        100 * (untold.cp / cp - 1),
        100 * (told.cp / cp - 1),
        100 * told.uncertainty.cp / cp,
        100 * (told.cycle.lift - lift):rms() / lift:max()
      )
    )
  end
end
