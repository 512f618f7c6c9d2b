-- Finds the vortices of a field.
local check = require "wingmill.support.check"
local core = require "wingmill.core"
local derive = require "wingmill.piv.derive"
local field = require "wingmill.values.field"
local options = require "wingmill.support.options"
local prepare = require "wingmill.piv.prepare"
local show = require "wingmill.support.show"
local tables = require "wingmill.support.tables"
local value = require "wingmill.support.value"
local warnings = require "wingmill.support.warnings"

local vortices = {}

---@class wm.Vortex
---@field x number m: the peak of its smoothed vorticity
---@field y number
---@field circulation number m^2/s within the region; positive anticlockwise
---@field radius number m, of a circle of the region's area
local new_vortex = value.report("wm.Vortex", function(self)
  local format = "vortex of %s m^2/s at (%s, %s) m, radius %s m"
  return format:format(
    show.number(self.circulation),
    show.number(self.x),
    show.number(self.y),
    show.number(self.radius)
  )
end)

---Discs, in cells: a small one that resolves a clean core, and a large one that sees a vortex through a noisy core.
local FINE, COARSE = 2, 6

---@class wm.VortexOptions
---@field radius_cells integer? of Gamma2's disc, in cells; by default 2, and 6 for what that misses
---@field threshold number? of |Gamma2|; 2/pi by default
---@field min_nodes integer? nodes that a region needs; 9 by default
local check_options = options.schema("wm.VortexOptions", {
  threshold = options.default(check.between(0.1, 0.999), 2 / math.pi),
  min_nodes = options.default(check.integer(1), 9),
  radius_cells = check.integer(1, 32),
})

---@param frame wm.Field
---@param vorticity wm.Array
---@param radius integer
---@param settings wm.VortexOptions
---@param layers wm.Array[]?
---@return wm.Vortex[]
local function regions(frame, vorticity, radius, settings, layers)
  local gamma2, found = derive.gamma2(frame, { radius_cells = radius }), {}
  local columns =
    core.find_vortices(field.grid(frame), gamma2, vorticity, settings.threshold, settings.min_nodes, layers)
  local x, y, circulation, area = table.unpack(columns)
  for i = 1, #x do
    found[i] = new_vortex { x = x[i], y = y[i], circulation = circulation[i], radius = math.sqrt(area[i] / math.pi) }
    found[i].integrals = layers and tables.pluck({ table.unpack(columns, 5) }, i)
  end
  return found
end

---Puts a large disc's vortex in place of the small disc's fragments of it, where those hold under half of it.
---@param fine wm.Vortex[]
---@param whole wm.Vortex
---@return wm.Vortex[]
local function with_missed(fine, whole)
  local held = 0
  local others = tables.filter(fine, function(part)
    local distance = math.sqrt((part.x - whole.x) ^ 2 + (part.y - whole.y) ^ 2)
    local share = part.circulation / whole.circulation
    held = held + (share > 0 and distance < 2 * whole.radius + part.radius and share or 0)
    return distance > whole.radius
  end)
  others[#others + 1] = whole
  return held < 0.5 and others or fine
end

---@param frame wm.Field
---@param settings wm.VortexOptions? checked
---@param layers wm.Array[]? up to four, whose `integrals` over each vortex are wanted
---@return wm.Vortex[]
function vortices.in_frame(frame, settings, layers)
  settings = settings or check_options(nil)
  -- A core often loses its seeding. The circulation round a hole does not depend on how the hole is filled.
  frame = core.first_bad(frame.u) and prepare.fill_gaps(frame, { max_cells = 8 }) or frame
  local whole = frame
  if core.first_bad(frame.u) then
    -- A masked hole is filled for its vorticity alone, so it counts only where a vortex encloses it.
    whole = prepare.fill_gaps(
      field.like(frame, { status = field.REJECTED * field.where(field.status(frame), 1, 2) }),
      { max_cells = 8 }
    )
  end
  local vorticity = derive.vorticity(whole)
  local found = regions(frame, vorticity, settings.radius_cells or FINE, settings, layers)
  for _, coarse in ipairs(settings.radius_cells and {} or regions(frame, vorticity, COARSE, settings, layers)) do
    found = with_missed(found, coarse)
  end
  table.sort(found, function(a, b)
    return math.abs(a.circulation) > math.abs(b.circulation)
  end)
  return found
end

---A core that has lost its seeding leaves a vortex about half its vectors. One with under this share rests on a few.
local FEWEST_VECTORS = 0.25
---Vortices weaker than this share of the strongest are not doubted.
local WEAKEST = 0.1

---The connected regions of |Gamma2| > 2/pi, strongest first. That of a Lamb-Oseen vortex ends at its peak swirl, and
---holds 71.5 % of its circulation.
---@param frame wm.Field
---@param settings wm.VortexOptions?
---@return wm.Vortex[]
---@usage
---strongest = wm.piv.vortices(wm.piv.read "frame-7.dat")[1]
---print(strongest.x, strongest.y, strongest.circulation)
function vortices.find(frame, settings)
  local valid = field.where(field.status(field.check_si(frame)), 0)
  local found, shares = vortices.in_frame(frame, check_options(settings), { valid }), {}
  for i, each in ipairs(found) do
    shares[i], each.integrals = each.integrals[1] / (math.pi * each.radius ^ 2), nil
  end
  for i, each in ipairs(found) do
    if shares[i] < FEWEST_VECTORS and math.abs(each.circulation / found[1].circulation) > WEAKEST then
      local format = "vortex %d, at (%.3g, %.3g) m, is mostly interpolation, for %.0f %% of it has vectors; unless "
        .. "that is an empty core, leave the place out by the `box` of wm.piv.regrid, or the `min_count` of an average"
      warnings.warn(format, i, each.x, each.y, 100 * math.max(shares[i], 0))
      break
    end
  end
  return show.list(found)
end

return vortices
