-- Holds the flow's stated speed against what the frames show ahead of the foil.
local array = require "wingmill.values.array"
local core = require "wingmill.core"
local field = require "wingmill.values.field"
local posture = require "wingmill.rig.posture"
local warnings = require "wingmill.support.warnings"

local inflow = {}

local ACROSS, ALONG, MOST_FRAMES, TOLERANCE = 16, 6, 128, 0.03

---The mean flow at a lattice of nodes, from the frames' left edge to some x.
---@param fields wm.Field[]
---@param limit number
---@return table<string, wm.Array> x, y, u and v, where there is data
local function mean_ahead(fields, limit)
  local grid = field.grid(fields[1])
  local places, columns = array.steps(0, 1, ACROSS * ALONG), math.max((limit - grid[3]) / grid[5], 0)
  local i, j = places % ALONG / (ALONG - 1) * columns, (places - places % ALONG) / (#places - ALONG) * (grid[2] - 1)
  i, j = i - i % 1, j - j % 1
  local found, nodes, gaps = { x = grid[3] + i * grid[5], y = grid[4] + j * grid[6] }, j * grid[1] + i + 1, 0
  for _, name in ipairs { "u", "v" } do
    local count, mean, squares = array.new(#nodes), array.new(#nodes), array.new(#nodes)
    for k = 1, #fields, (#fields - 1) // MOST_FRAMES + 1 do
      core.accumulate(core.take(fields[k][name], nodes), count, mean, squares)
    end
    -- A border of zeros is a mask.
    found[name], gaps = mean, gaps + core.blank(count * 0, name == "u" and mean or count, 0, 0)
  end
  for name, x in pairs(found) do
    found[name] = (x + gaps):finite()
  end
  return found
end

---The foil slows the stream ahead of it by several per cent. There the flow has no vorticity, so u - i v is a series
---in z, whose constant is the speed far away. Walls add to that constant, and show in the first positive power.
---@param mean table<string, wm.Array> with x and y in chords from the pivot
---@param order integer the last negative power
---@return number speed
---@return number error its standard error, were there no walls
local function far_speed(mean, order)
  local none, square = mean.x * 0, mean.x ^ 2 + mean.y ^ 2
  local columns, real, imaginary = { core.join { none + 1, none }, core.join { none, none + 1 } }, none + 1, none
  for _ = 1, order do
    real, imaginary = (real * mean.x + imaginary * mean.y) / square, (imaginary * mean.x - real * mean.y) / square
    table.move({ core.join { real, imaginary }, core.join { -imaginary, real } }, 1, 2, #columns + 1, columns)
  end
  local target = core.join { mean.u, -mean.v }
  local open, errors = core.least_squares(columns, target, true)
  columns[#columns + 1] = core.join { mean.x, mean.y }
  local terms = core.least_squares(columns, target, true)
  -- A source of a / z between walls brings b z with it, and raises the constant by sqrt(3 a b).
  local walls = terms[3] * terms[#terms] > 0 and math.sqrt(3 * terms[3] * terms[#terms]) or nil
  return walls and terms[1] - (terms[3] > 0 and walls or -walls) or open[1], errors[1]
end

---@param settings wm.ImpulseOptions
---@param whole boolean the frames cover a cycle, so that the wake's vortices average out
function inflow.check(settings, whole)
  local fields, chord, speed, pivot = settings.fields, settings.foil.chord, settings.flow.speed, posture.pivot(settings)
  local edge, nose = fields[1].x[1], pivot[1] - settings.foil.pivot * chord
  local mean = mean_ahead(fields, math.min(edge + 0.7 * (nose - edge), fields[1].x[fields[1].nx]))
  if #mean.u == 0 then
    return
  end
  local seen, margin = mean.u:median(), 0.3 * speed
  if #mean.u >= ACROSS * ALONG / 2 and nose - edge > 0.2 * chord then
    mean.x, mean.y = (mean.x - pivot[1]) / chord, (mean.y - pivot[2]) / chord
    -- Close to the foil more terms are needed, and walls cannot be told from them.
    local near = nose - edge < 0.8 * chord
    local first, second, error = far_speed(mean, near and 6 or 3), far_speed(mean, near and 7 or 4)
    local own = TOLERANCE * speed * (near and 2 or whole and 1 or 1.5) + error
    seen, margin = own < margin and (first + second) / 2 or seen, math.min(own, margin)
  end
  if margin > 1.8 * TOLERANCE * speed then
    local format = "the frames show too little ahead of the foil to check the flow's speed to better than %.0f %%"
    warnings.note(format, 100 * margin / speed)
  end
  if math.abs(seen - speed) > margin then
    local format = "the frames show a stream of %.3g m/s at their left edge, with the foil's own slowing of it taken "
      .. "off, but the flow's speed is %.3g m/s; check that, and the velocities' scale, units and axes"
    warnings.warn(format, seen, speed)
  end
end

return inflow
