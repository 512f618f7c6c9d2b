-- The vortex solver beside published efficiencies.
local model = require "wingmill.simulate.model"
local page = require "bench.validation.page"
local rigs = require "bench.validation.rigs"

local percent = page.percent

page.text [[
## Efficiencies, by the vortex solver

### Kinsey and Dumas (2008)

Two-dimensional Navier-Stokes at Re 1100. The aim is 5 points. Ramesh's published vortex code gives 46 and 18 %.
]]
local rows = { { "case", "source", "efficiency", "mean cd", "peak cl", "peak cm", "aim" } }
for _, case in ipairs(rigs.KINSEY_DUMAS) do
  local found = page.run(rigs.kinsey_dumas(case[2], case[3]))
  rows[#rows + 1] = { case[1], "published", percent(case[4]), case[5], case[6], case[7], "" }
  local row = page.loads_row("model", found)
  row[#row + 1] = page.verdict(math.abs(found.efficiency - case[4]) <= 0.05)
  rows[#rows + 1] = row
end
page.table(rows)

page.text [[
### Experiments

The model is two-dimensional, and is run here in an open stream. Totpal's figures are the heave's share, at the best
of pitch amplitudes of 45, 60 and 75° and phases of 30 to 120°. Kim's are based on the leading edge's excursion.
]]
rows = { { "study", "case", "measured", "model" } }
for _, case in ipairs { { 0.083, "15.5 %, cp 0.173" }, { 0.063, "9.45 %, cp 0.109" }, { 0.042, "7.39 %, cp 0.085" } } do
  local efficiency, cp = -1, -1
  for pitch = 45, 75, 15 do
    for phase = 30, 120, 15 do
      local found = page.run(rigs.totpal(case[1], nil, pitch, phase), { cycles = 4 })
      efficiency, cp = math.max(efficiency, found.efficiency_heave), math.max(cp, found.cp_heave)
    end
  end
  rows[#rows + 1] = { "Totpal", "rigid, k " .. case[1], case[2], ("%s, cp %.3f"):format(percent(efficiency), cp) }
end
local bare = { finite_span = true }
rows[#rows + 1] =
  { "Kim", "k 0.13, 70°, with `finite_span`", "30 %", percent(page.run(rigs.kim(0.13, 70), bare).efficiency) }
for _, case in ipairs { { 0.09, "25 %" }, { 0.13, "37 %" }, { 0.17, "41 %" } } do
  local best = -1
  for pitch = 45, 85, 5 do
    best = math.max(best, page.run(rigs.kim(case[1], pitch), bare).efficiency_heave)
  end
  rows[#rows + 1] = { "Kim", "the heave's share at its best pitch, k " .. case[1], case[2], percent(best) }
end
rows[#rows + 1] = {
  "Upfal",
  "k 0.105, 75°, heave 1.5",
  "cp 0.98",
  ("cp %.2f"):format(page.run(rigs.upfal("elastic", 0.105, 1.5, 75)).cp),
}
page.table(rows)

page.text [[
### Finite span

The factor is fitted to Kim's efficiencies at aspect ratios of 4.5 and 2.5. These are at 3.5, which was held out.
]]
rows = { { "end plates, chords", "measured", "by the factor", "error, points" } }
for i, measured in ipairs { 0.27, 0.28, 0.34, 0.35, 0.33 } do
  local found = model.KIM_LIMIT * model.span_factor(3.5, (i - 1) / 4)
  rows[i + 1] = { (i - 1) / 4, percent(measured), percent(found), ("%+.1f"):format(100 * (found - measured)) }
end
page.table(rows)
