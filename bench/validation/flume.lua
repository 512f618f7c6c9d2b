-- Both solvers, between walls, beside the Breuer Lab's flume. Its data are not in the repository.
local page = require "bench.validation.page"
local tables = require "wingmill.support.tables"
local wm = require "wingmill"

local DATA, VISCOUS_ROWS = "../shared/data/flume/single.csv", 20
local CHANNEL = { across = 0.8, along_span = 0.55, water_depth = 0.55 }

local all, points = wm.read(DATA), {}
for i = 1, #all do
  points[#points + 1] = all.efficiency[i] > 0.1 and all:row(i) or nil
end

---@param point table
---@param solver string
---@param channel table?
---@return wm.Result
local function predict(point, solver, channel)
  return wm.simulate {
    foil = wm.foil { chord = point.chord, span = point.span, thickness = 0.083 },
    flow = wm.flow { speed = point.speed, fluid = "water", channel = channel },
    motion = wm.motion {
      frequency = point.k * point.speed / point.chord,
      heave = point.heave_chords * point.chord,
      pitch_deg = point.pitch_deg,
    },
    solver = solver,
  }
end

---@param name string
---@param some table[]
---@param solver string
---@param channel table?
---@return table
local function compare(name, some, solver, channel)
  local efficiency, drag = wm.array(#some), wm.array(#some)
  for i, point in ipairs(some) do
    local found = predict(point, solver, channel)
    efficiency[i], drag[i] = 100 * (found.efficiency - point.efficiency), 100 * (found.mean_cd / point.mean_cd - 1)
  end
  local bias, rms = ("%+.1f"):format(efficiency:mean()), ("%.1f"):format(efficiency:rms())
  return { name, #some, bias, rms, ("%+.0f %%"):format(drag:mean()), ("%.0f %%"):format(drag:rms()) }
end

local spread = {}
for i = 1, VISCOUS_ROWS do
  spread[i] = points[math.floor((i - 0.5) * #points / VISCOUS_ROWS) + 1]
end

page.text [[
## A flume with walls

Plates of aspect ratio 6 at Re 20,000, in a flume 0.8 m across and 0.55 m deep (Breuer Lab, Brown University:
Flume_team_repo; not refereed, and its own bias may be 7 %). The points are those above 10 %, and the viscous solver's
are evenly spaced among them. Assumed: a thickness of 0.083. Nothing is fitted. The aims are 3.5 points RMS for the
vortex solver, and for the viscous one 3 points and 15 % of the drag. All three are missed. The walls add what
momentum theory says that they should, which is only a small part of the gap; its cause is not known.
]]
page.table {
  { "solver", "points", "efficiency: bias", "RMS", "mean drag: bias", "RMS" },
  compare("vortex, open stream", points, "vortex"),
  compare("vortex, with `channel`", points, "vortex", CHANNEL),
  compare("viscous, with `channel`", spread, "viscous", CHANNEL),
}

local sizes = { points[1], points[#points] }
local rows = { { "chord", "vortex", "viscous" } }
for i, point in ipairs(sizes) do
  local same = tables.merge(point, { k = 0.12, pitch_deg = 65, heave_chords = 1 })
  rows[i + 1] = { ("%.4g m"):format(point.chord) }
  for _, solver in ipairs { "vortex", "viscous" } do
    table.insert(rows[i + 1], page.percent(predict(same, solver, CHANNEL).efficiency))
  end
end
page.text [[
Near its best points the larger foil measures 2.5 points more efficient. At k 0.12, 65° and a heave of a chord:
]]
page.table(rows)
