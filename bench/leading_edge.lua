-- How far the leading-edge vortex's times move with the grid, the frame rate and noise, on simulated frames.
local wm = require "wingmill"

local CHORD, SPEED = 0.125, 1.25
local case = {
  foil = wm.foil { chord = CHORD, span = 0.25, thickness = 0.05 },
  flow = wm.flow { speed = SPEED, density = 1.2, kinematic_viscosity = SPEED * CHORD / 1000 },
  motion = wm.motion { frequency = 1.4, heave = 0.075, pitch_deg = 75 },
}
local simulated = wm.simulate {
  foil = case.foil,
  flow = case.flow,
  motion = case.motion,
  solver = "viscous",
  resolution = 80,
  cycles = 2,
  fields = { phases = 96, box = { -0.125, 0.2, -0.2, 0.2 }, spacing = CHORD / 60 },
}

---@return number
local function gaussian()
  return math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
end

math.randomseed(1)
local inceptions, detachments = {}, {}
for _, cells in ipairs { 20, 30, 60 } do
  for _, step in ipairs { 1, 2, 4 } do
    for _, noise in ipairs { 0, 0.01, 0.03 } do
      local frames = {}
      for i = math.random(step), 96, step do
        local frame = wm.piv.regrid(simulated.fields[i], { spacing = CHORD / cells }) --[[@as table]]
        frame.u = frame.u + wm.array(#frame.u, gaussian) * (noise * SPEED)
        frame.v = frame.v + wm.array(#frame.v, gaussian) * (noise * SPEED)
        frames[#frames + 1] = frame
      end
      local found = wm.piv.leading_edge_vortex(frames, case)
      table.insert(inceptions, found.inception_phase)
      table.insert(detachments, found.detachment_phase)
    end
  end
end
for _, each in ipairs { { "inception", wm.array(inceptions) }, { "detachment", wm.array(detachments) } } do
  print(("%s: phase %.3f to %.3f over %d series"):format(each[1], each[2]:min(), each[2]:max(), #each[2]))
end
