-- The vortex solver beside the measured motion of flaps, a passive foil and membranes.
local page = require "bench.validation.page"
local rigs = require "bench.validation.rigs"
local wm = require "wingmill"

page.text [[
## Structures, by the vortex solver

### Totpal's leading flap

At k 0.042 and 45°. Assumed: a uniform flap and a rounded nose. The hinge's damping is not published, so two ratios
are shown; at the lower one the model's flap flutters in stall, which the rig's did not. The ringing is the largest
harmonic above the first. The aim for the peak is 40 %.
]]

---@param angle wm.Array over one cycle
---@return integer
local function ringing(angle)
  local phases = wm.linspace(0, #angle - 1, #angle) * (2 * math.pi / #angle)
  return wm.array(8, function(i)
    local turned = phases * (i + 1)
    return (angle * turned:map(math.cos)):mean() ^ 2 + (angle * turned:map(math.sin)):mean() ^ 2
  end):argmax() + 1
end

local rigid = page.run(rigs.totpal(0.042))
local rows = { { "spring, N m/rad", "damping ratio", "figure", "measured", "model", "aim" } }
for _, case in ipairs { { 0.13, 12, 12, 5, "12°" }, { 0.07, 30, 39, 3, "30 to 39°" } } do
  local stiffness, low, high, harmonic, measured = table.unpack(case)
  for _, ratio in ipairs { 0.02, 0.1 } do
    local rig = rigs.totpal(0.042, { stiffness = stiffness, damping_ratio = ratio })
    local found = page.run(rig, { cycles = 12 })
    local angle = found.history.leading_flap
    local peak, rings = math.deg(angle:slice(#angle // 2):abs():max()), ringing(found.cycle.leading_flap)
    local beside = ("%.3f, rigid %.3f"):format(found.cp_heave, rigid.cp_heave)
    rows[#rows + 1] = {
      stiffness,
      ratio,
      "peak",
      measured,
      ("%.1f°"):format(peak),
      page.verdict(peak > 0.6 * low and peak < 1.4 * high),
    }
    rows[#rows + 1] = { "", "", "ringing", harmonic .. " f", rings .. " f", page.verdict(rings == harmonic) }
    rows[#rows + 1] =
      { "", "", "heave cp", "below the rigid foil's", beside, page.verdict(found.cp_heave < rigid.cp_heave) }
  end
end
page.table(rows)

page.text [[
### Siala's flaps

Measured: nearly the same deflection with and without flow. Assumed: Totpal's flap, with a natural frequency of 8.4 Hz.
]]
rows = { { "flap", "peak with no fluid", "k 0.10", "k 0.14", "k 0.18" } }
for _, name in ipairs { "leading_flap", "trailing_flap" } do
  local row = { name:match "%a+" }
  for i, k in ipairs { 0.14, 0.10, 0.14, 0.18 } do
    local found = page.run(rigs.siala(k, name), { cycles = 12, solver = i == 1 and "none" or "vortex" })
    row[i + 1] = ("%.1f°"):format(math.deg(found.cycle[name]:abs():max()))
  end
  rows[#rows + 1] = row
end
page.table(rows)

page.text [[
### Qadri's passive foil

With blocks of 0.45 kg and stops at 43°. Assumed: an arm of half a chord, a carriage of 0.5 kg, no friction,
4e-4 kg m² in pitch, and stops that give back half the speed. The walls of the 0.3 m channel are left out. The aim is
20 %. The paper sizes neither the arm nor the friction, and the last three columns show that the answer hangs on both:
the modelled foil has barely the momentum to flip. With no friction nothing sets a least speed.
]]

---@param found wm.Result
---@return string
local function frequency(found)
  return found.cycle and ("%.3f Hz"):format(found.frequency) or found.state
end

rows = { { "speed, m/s", "measured", "model", "aim", "arm of 0.05 m", "arm of 0.09 m", "1 N of friction" } }
for _, case in ipairs { { 0.45 }, { 0.57, 0.648 }, { 0.65, 0.742 }, { 0.78, 0.847 } } do
  local speed, measured = case[1], case[2]
  local found = page.run(rigs.qadri(speed))
  rows[#rows + 1] = {
    speed,
    measured and measured .. " Hz" or "no flapping",
    frequency(found),
    page.verdict(measured and math.abs(found.frequency / measured - 1) < 0.2 or not (measured or found.cycle)),
    frequency(page.run(rigs.qadri(speed, 0.05))),
    frequency(page.run(rigs.qadri(speed, 0.09))),
    frequency(page.run(rigs.qadri(speed, nil, 1))),
  }
end
page.table(rows)

page.text [[
### Upfal's membranes

At k 0.04, 0.32 m/s and a heave of 1.2 chords, with a trapezoidal pitch and a triangular heave. Assumed: shape
parameters of 3 and -0.95, a pivot at mid-chord, 12 g of membrane, and the 6.35 mm tube as the nose.
The aim for the stretch is 0.03. Measured: both cambering foils beat the taut one at every angle.
]]
rows =
  { { "angle of attack at mid-stroke", "measured stretch", "model", "aim", "efficiency: elastic", "slack", "taut" } }
for _, case in ipairs { { 14, 1.05, "level" }, { 29 }, { 44, 1.16, "peak" } } do
  local attack, measured, kind = table.unpack(case)
  local elastic = page.run(rigs.upfal_series("elastic", attack))
  local stretch = kind == "level" and elastic.cycle.stretch:median() or elastic.cycle.stretch:max()
  rows[#rows + 1] = {
    attack .. "°",
    measured and ("%s %.2f"):format(kind, measured) or "",
    ("%s %.3f"):format(kind == "level" and "median" or "peak", stretch),
    measured and page.verdict(math.abs(stretch - measured) <= 0.03) or "",
    page.percent(elastic.efficiency),
    page.percent(page.run(rigs.upfal_series("slack", attack)).efficiency),
    page.percent(page.run(rigs.upfal_series("taut", attack)).efficiency),
  }
end
page.table(rows)
