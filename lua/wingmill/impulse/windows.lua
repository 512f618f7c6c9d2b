-- The integrals of the vortex-impulse method, as sums of a quantity times a function of x and a function of y.
--
-- For a weight p, G[p] = d/dt Int p w - Int w u . grad p - nu Int w laplacian(p). Then, per unit density and span,
-- lift is G[phi x], drag is -G[phi y], and the anticlockwise moment about the origin is G[phi (x^2 + y^2) / 2].
local core = require "wingmill.core"
local field = require "wingmill.values.field"

local windows = {}

---The C's numbers for u, v, u v, (v^2 - u^2) / 2, the vorticity w, u w and v w.
local U, V, UV, STRESS, W, UW, VW = 0, 1, 2, 3, 4, 5, 6

---One sum over a frame.
---@class wm.Term
---@field load "lift"|"drag"|"moment"|"circulation"
---@field part "impulse"|"flux"|"leak" an impulse is differentiated in time, and a flux is not
---@field factor number
---@field quantity integer
---@field along_x wm.Array
---@field along_y wm.Array

---Each load's weight is a sum of factor * X_a(x) * Y_b(y), where X_a is the window times x^a / a!.
local WEIGHTS = { { "lift", 1, 1, 0 }, { "drag", -1, 0, 1 }, { "moment", 1, 2, 0 }, { "moment", 1, 0, 2 } }

---@param s wm.Array
---@return wm.Array[] from 0: a step from s = 0 to 1 with three smooth derivatives, and the first two
local function step(s)
  s = (s:abs() - (s - 1):abs() + 1) / 2
  local r = 1 - s
  local both = s * r
  return {
    [0] = (s * s) ^ 2 * (35 + s * (-84 + s * (70 - 20 * s))),
    140 * both * both * both,
    420 * both * both * (r - s),
  }
end

---Each power's profile from that of the window: (X x)' = X' x + X, and so on.
---@param window wm.Array[] the window and its derivatives
---@param x wm.Array from the origin
---@return wm.Array[][] by power, and then by derivative
local function with_powers(window, x)
  local profiles = { [0] = window, {}, {} }
  for power = 1, 2 do
    local lower = profiles[power - 1]
    for d = 0, 2 do
      profiles[power][d] = (lower[d] * x + (d > 0 and d * lower[d - 1] or 0)) / power
    end
  end
  -- The third derivative is sharp. As a difference it sums to zero on any grid, so a uniform stream feels nothing.
  for power = 0, 2 do
    local padded = core.join { { 0 }, profiles[power][2], { 0 } }
    profiles[power][3] = (padded:slice(3) - padded:slice(1, -3)) / (2 * (x[2] - x[1]))
  end
  return profiles
end

---A window along one axis is { from, flat from, flat to, to }.
---@param axis wm.Array
---@param ends number[]
---@param origin number
---@return wm.Array[][]
local function smooth_profiles(axis, ends, origin)
  local rise, fall = ends[2] - ends[1], ends[4] - ends[3]
  local up, down, window = step((axis - ends[1]) / rise), step((axis - ends[3]) / fall), {}
  for d = 0, 2 do
    window[d] = up[d] / rise ^ d - down[d] / fall ^ d
  end
  return with_powers(window, axis - origin)
end

---@param terms wm.Term[]
---@param load string
---@param sign number
---@return fun(part: string, factor: number, quantity: integer, along_x: wm.Array, along_y: wm.Array)
local function adder(terms, load, sign)
  return function(part, factor, quantity, along_x, along_y)
    terms[#terms + 1] =
      { load = load, part = part, factor = sign * factor, quantity = quantity, along_x = along_x, along_y = along_y }
  end
end

---The smooth window, integrated by parts so that no velocity is differentiated:
---
---    G[p] = d/dt Int (u p_y - v p_x) + Int [u v (p_xx - p_yy) + (v^2 - u^2) p_xy] - nu Int (u q_y - v q_x)
---
---where q is the Laplacian of p. The circulation's G[phi] is 0 in a true flow.
---@param frame wm.Field
---@param window { x: number[], y: number[] }
---@param origin number[]
---@param viscosity number
---@param leaks boolean? also Int u . grad(phi y) and Int u . grad(phi x), which are 0 where mass is conserved
---@return wm.Term[]
function windows.smooth(frame, window, origin, viscosity, leaks)
  local along_x, along_y = smooth_profiles(frame.x, window.x, origin[1]), smooth_profiles(frame.y, window.y, origin[2])
  local terms = {}
  for _, weight in ipairs { { "circulation", 1, 0, 0 }, table.unpack(WEIGHTS) } do
    local add, X, Y = adder(terms, weight[1], weight[2]), along_x[weight[3]], along_y[weight[4]]
    add("impulse", 1, U, X[0], Y[1])
    add("impulse", -1, V, X[1], Y[0])
    add("flux", 1, UV, X[2], Y[0])
    add("flux", -1, UV, X[0], Y[2])
    add("flux", 2, STRESS, X[1], Y[1])
    if viscosity > 0 then
      add("flux", -viscosity, U, X[2], Y[1])
      add("flux", -viscosity, U, X[0], Y[3])
      add("flux", viscosity, V, X[3], Y[0])
      add("flux", viscosity, V, X[1], Y[2])
    end
  end
  for _, weight in ipairs(leaks and { { "lift", 0, 1 }, { "drag", 1, 0 } } or {}) do
    local add, X, Y = adder(terms, weight[1], 1), along_x[weight[2]], along_y[weight[3]]
    add("leak", 1, U, X[1], Y[0])
    add("leak", 1, V, X[0], Y[1])
  end
  return terms
end

---@param axis wm.Array
---@param ends number[]
---@param origin number
---@return wm.Array[][] by power: [0] over the inside, [1] its slope there, and [2] and [3] the same on the two edges
local function sharp_profiles(axis, ends, origin)
  local cell = axis[2] - axis[1]
  local low, high =
    field.where(axis, ends[1] - cell / 2, ends[1] + cell / 2), field.where(axis, ends[4] - cell / 2, ends[4] + cell / 2)
  local inside = field.where(axis, ends[1] - cell / 2, ends[4] + cell / 2) - (low + high) / 2
  local x, edges, profiles = axis - origin, (high - low) / cell, {}
  for power, pair in pairs { [0] = { 1, 0 }, { x, 1 }, { x * x / 2, x } } do
    profiles[power] = { [0] = inside * pair[1], inside * pair[2], edges * pair[1], edges * pair[2] }
  end
  return profiles
end

---A sharp box on whole nodes, inviscid at its edge. With S = (v^2 - u^2) / 2:
---
---    G[p] = d/dt Int p w + Loop p w u . n - Loop [(p_x u v + p_y S) n_x + (p_x S - p_y u v) n_y]
---
---Siala's reduced form is the lift without the flux of vorticity.
---@param frame wm.Field
---@param window { x: number[], y: number[] }
---@param origin number[]
---@param reduced boolean
---@return wm.Term[]
function windows.sharp(frame, window, origin, reduced)
  local along_x, along_y = sharp_profiles(frame.x, window.x, origin[1]), sharp_profiles(frame.y, window.y, origin[2])
  local terms = {}
  for _, weight in ipairs(reduced and { WEIGHTS[1] } or WEIGHTS) do
    local add, X, Y = adder(terms, weight[1], weight[2]), along_x[weight[3]], along_y[weight[4]]
    add("impulse", 1, W, X[0], Y[0])
    add("flux", -1, UV, X[3], Y[0])
    add("flux", -1, STRESS, X[2], Y[1])
    add("flux", -1, STRESS, X[1], Y[2])
    add("flux", 1, UV, X[0], Y[3])
    if not reduced then
      add("flux", 1, UW, X[2], Y[0])
      add("flux", 1, VW, X[0], Y[2])
    end
  end
  return terms
end

---Adds up the sums of some terms, by load and by part.
---@param terms wm.Term[]
---@param sums wm.Array[] from `first` on, one for each term
---@param first integer
---@param cell_area number
---@return table<string, table<string, wm.Array>>
function windows.totals(terms, sums, first, cell_area)
  local groups = {}
  for k, term in ipairs(terms) do
    groups[term.load] = groups[term.load] or {}
    groups[term.load][term.part] = groups[term.load][term.part] or { {}, {} }
    table.insert(groups[term.load][term.part][1], sums[first + k - 1])
    table.insert(groups[term.load][term.part][2], term.factor * cell_area)
  end
  for _, parts in pairs(groups) do
    for part, group in pairs(parts) do
      parts[part] = core.calibrate(group[1], group[2], core.linspace(0, 0, #group[2]))
    end
  end
  return groups
end

return windows
