-- Writes docs/validation.md. Given the names of some sections, it runs those and keeps the others as they stand.
local page = require "bench.validation.page"
local tables = require "wingmill.support.tables"

local PATH = "docs/validation.md"

---Each file in bench/validation/, and the heading that it writes.
local SECTIONS = {
  { "viscous", "The viscous solver" },
  { "workshop", "The workshop's NACA 0012, by the viscous solver" },
  { "flume", "A flume with walls" },
  { "efficiencies", "Efficiencies, by the vortex solver" },
  { "structures", "Structures, by the vortex solver" },
}

local names, wanted, kept = tables.pluck(SECTIONS, 1), tables.places { ... }, {}
for name in pairs(wanted) do
  assert(tables.places(names)[name], ("there is no section %q, only %s"):format(name, table.concat(names, ", ")))
end
for _, section in ipairs(next(wanted) and SECTIONS or {}) do
  local name, heading = table.unpack(section)
  kept[name] = not wanted[name]
    and assert(page.section(PATH, heading), ("%s has no %q to keep; name %s too"):format(PATH, heading, name))
end

require("wingmill").on_warning(function() end)

page.text [[
# Validation

`make validate` writes this page. No constant is fitted case by case. [Simulation](simulation.md) says what each solver
leaves out, and [Accuracy and speed](measurements.md) compares them with theory.

## How far to trust each solver

**The viscous solver**

- Trust its efficiency to about a point for a rigid foil in laminar, two-dimensional flow, at the default resolution and
  near the published cases' Reynolds number. Peak loads are less sure: allow a tenth. Give `grid_error = true` for a
  figure that you will publish.
- It does not predict a rig, having no turbulence or tips. With a flume's walls it is still 5.6 points low there, and a
  third low in drag. Beside the other experiments, in an open stream, it is from 4.5 points low to 13 high.

**The vortex solver**

- Trust it in attached flow, where it matches theory, and elsewhere to find the promising part of a map.
- Do not publish its figures for stalled flow. Beside these experiments its efficiency is from 11 points low to 18 high,
  it can misplace the best frequency, and its peak lift can be nearly double. Its cores were chosen on cases that
  include A, so that case is not a blind test.

**Flaps, membranes and mounts** match theory in small motions. In stall they hang on damping, friction and sizes that
the papers leave out, and several aims below are missed. Measure those on your own rig.
]]
for _, name in ipairs(names) do
  if kept[name] then
    page.text(kept[name])
  else
    require("bench.validation." .. name)
  end
end
page.write(PATH)
