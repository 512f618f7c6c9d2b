-- Sums that are zero in a true flow: the difference of two windows' loads, and the change of a window's circulation
-- less its flux. What is left of them measures the errors of the frames, which the loads share.
local array = require "wingmill.values.array"
local core = require "wingmill.core"
local series = require "wingmill.impulse.series"
local tables = require "wingmill.support.tables"
local warnings = require "wingmill.support.warnings"

local residues = {}

---The power of the chord that gives a circulation's residue the unit of each load.
local LEVERS = { lift = 1, drag = 1, moment = 2 }

---@class wm.Residue: wm.LoadParts
---@field rate wm.Array d/dt of the impulse, over the mean cycle or else in each frame
---@field outflow wm.Array the flux, likewise

---@class wm.Residues
---@field own table<string, wm.Residue> each load, in the first window
---@field of table<string, wm.Residue[]> by load, and for "circulation"

---@param timing wm.Timing
---@param impulse wm.Array
---@param flux wm.Array
---@return wm.Residue
local function residue(timing, impulse, flux)
  return { impulse = impulse, flux = flux, rate = series.raw_rate(timing, impulse), outflow = series.raw(timing, flux) }
end

---@param all wm.WindowSums[] under smooth windows
---@param timing wm.Timing
---@return wm.Residues
function residues.of(all, timing)
  local found = { own = {}, of = {} }
  for name in pairs(LEVERS) do
    local first = all[1].totals[name]
    found.own[name] = residue(timing, first.impulse, first.flux)
    found.of[name] = tables.map({ all[2].totals[name], all[3].totals[name] }, function(other)
      return residue(timing, other.impulse - first.impulse, other.flux - first.flux)
    end)
  end
  found.of.circulation = tables.map(all, function(window)
    return residue(timing, window.totals.circulation.impulse, window.totals.circulation.flux)
  end)
  return found
end

---@param parts wm.Residue
---@return wm.Array
local function roughness(parts)
  return (parts.rate + parts.outflow):diff():diff()
end

---Takes from each load the mixture of residues that leaves it smoothest. Vortices that cross a window's edge between
---two frames, or between two nodes, put the same spikes in both. No share grows far beyond 1, so a small residue cannot
---take off a true load of the same shape.
---@param found wm.Residues
---@param chord number
---@return table<string, wm.LoadParts>
function residues.steadied(found, chord)
  local totals = {}
  for name, power in pairs(LEVERS) do
    local own, all, units = found.own[name], { table.unpack(found.of[name]) }, { 1, 1 }
    for _, each in ipairs(found.of.circulation) do
      all[#all + 1], units[#all + 1] = each, chord ^ power
    end
    local target = roughness(own)
    local shares = core.least_squares(
      tables.map(all, function(each, k)
        local restraint = array.new(#all)
        restraint[k] = 2 * target:rms()
        return core.join { roughness(each) * units[k], restraint }
      end),
      core.join { target, array.new(#all) },
      true
    )
    totals[name] = { impulse = own.impulse, flux = own.flux }
    for k, each in ipairs(all) do
      totals[name].impulse = totals[name].impulse - each.impulse * (shares[k] * units[k])
      totals[name].flux = totals[name].flux - each.flux * (shares[k] * units[k])
    end
  end
  return totals
end

---The slow part of a signal, which is the least aliased, without its mean.
---@param x wm.Array
---@param timing wm.Timing
---@return wm.Array
local function slow(x, timing)
  if not timing.order then
    return x:slice(3, -3) - x:slice(3, -3):mean()
  end
  local cosines, sines = core.series_of_cycle(x, math.max(#x // 6, 2))
  return core.join { cosines:slice(2), sines:slice(2) }
end

---An impulse is linear in the velocities and a flux is square, so the two cancel only at the true scale.
---@param found wm.Residues
---@param timing wm.Timing
---@return number excess the least share by which the velocities are too large; negative if they are too small
function residues.check_scale(found, timing)
  local rates, outflows = {}, {}
  for _, each in ipairs { found.of.lift[1], found.of.lift[2], found.of.drag[1], found.of.drag[2] } do
    rates[#rates + 1], outflows[#outflows + 1] = -slow(each.rate, timing), slow(each.outflow, timing)
  end
  local rate, outflow = core.join(rates), core.join(outflows)
  -- Noise in either pulls a regression on it towards zero, so the truth lies between the two regressions.
  local low, error = core.least_squares({ rate }, outflow, true)
  local high = core.dot(outflow, outflow) / core.dot(rate, outflow)
  local excess = low[1] > 0 and high < 1.2 * low[1] and (math.max(low[1] - 1, 0) + math.min(high - 1, 0)) or 0
  if math.abs(excess) > 0.008 + 3 * error[1] then
    local format = "the velocities are %.3g times the speed at which the flow moves from frame to frame, and cp is "
      .. "several times as far out; check the time between the pulses, the frames' scale and the frame rate"
    warnings.warn(format, (low[1] + high) / 2)
  end
  return excess
end

return residues
