-- A balance as a mass on a spring: undoing its response, and finding it in the noise.
local array = require "wingmill.values.array"
local check = require "wingmill.support.check"
local core = require "wingmill.core"
local options = require "wingmill.support.options"
local tables = require "wingmill.support.tables"

local resonance = {}

---@class wm.Balance
---@field frequency number Hz: its natural frequency, with the foil on it and in the same fluid
---@field damping_ratio number? 0 by default

resonance.check = options.schema("wm.Balance", {
  frequency = options.required(check.positive),
  damping_ratio = options.default(check.between(0, 2, "a ratio from 0 to 2"), 0),
})

---load = reading + 2 zeta reading' / omega + reading'' / omega^2
---@param reading wm.Array already filtered, since this amplifies noise
---@param step number s
---@param spring wm.Balance
---@return wm.Array
function resonance.undo(reading, step, spring)
  local omega = 2 * math.pi * spring.frequency
  return core.calibrate(
    { reading, core.derivative(reading, step, 1), core.derivative(reading, step, 2) },
    { 1, 2 * (spring.damping_ratio or 0) / omega, 1 / omega ^ 2 },
    { 0, 0, 0 }
  )
end

---A peak must be this many times the noise's density on both sides of it, and more in a short record.
local PROMINENT = 8

---The median, over a band, of bins that are spaced by 1 / cycles of a harmonic. A tone does not move it.
---@param density wm.Array
---@param cycles integer
---@param from number in harmonics
---@param to number
---@return number
local function level(density, cycles, from, to)
  return density:slice(math.floor(from * cycles + 0.5) + 1, math.floor(to * cycles + 0.5) + 1):median()
end

---@class wm.Ring
---@field harmonic number of the motion, at which the noise peaks
---@field prominence number the peak's density over that beside it

---A flow that varies from cycle to cycle spreads each harmonic to both sides alike. A resonance has no such twin.
---@param density wm.Array
---@param cycles integer
---@param strengths wm.Array of the mean cycle's harmonics, from 0, in the units of the density
---@param at number
---@param half number
---@return boolean
local function is_sideband(density, cycles, strengths, at, half)
  local peak = level(density, cycles, at - half, at + half)
  for harmonic = math.ceil(at - 1.2), math.min(math.floor(at + 1.2), #strengths - 1) do
    local twin = math.max(math.min(2 * harmonic - at, (#density - 2) / cycles - half), half)
    -- Noise leaves as much as itself in the mean cycle, and a real harmonic stands far above that.
    if strengths[harmonic + 1] > 12 * peak and level(density, cycles, twin - half, twin + half) > peak / PROMINENT then
      return true
    end
  end
  return false
end

---Looks for a broad peak in what differs from cycle to cycle.
---@param noise wm.Array whole cycles, less their mean
---@param mean wm.Array that mean cycle
---@param cycles integer
---@param highest number the harmonic up to which the noise is unfiltered
---@return wm.Ring?
function resonance.find(noise, mean, cycles, highest)
  local density, strengths = core.spectrum(noise, "hann") ^ 2, core.spectrum(mean, "rectangular") ^ 2
  highest = math.min(highest, (#density - 2) / cycles)
  local usual = level(density, cycles, 0, highest)
  local best, prominence, reach, at = nil, PROMINENT + 40 / cycles, 0, 1.5
  while at < 16 do
    local half = math.max(0.06 * at, 3.5 / cycles)
    local below, above = math.min(0.75 * at, at - 2 * half), math.max(1.25 * at, at + 2 * half)
    local inside = below - 6 / cycles > 0.3 and above + 8 / cycles < highest
    local peak = inside and level(density, cycles, at - half, at + half) or 0
    if peak > 2 * usual then
      local sides = math.max(
        level(density, cycles, math.max(math.min(0.35 * at, below - 10 / cycles), 0.3), below),
        level(density, cycles, above, math.min(math.max(1.8 * at, above + 10 / cycles), highest))
      )
      local ratio = peak / sides
      if ratio > prominence and not is_sideband(density, cycles, strengths, at, half) then
        best, prominence, reach = at, ratio, half
      end
    end
    at = at * 1.03
  end
  if not best then
    return nil
  end
  local first, last = math.floor((best - 1.5 * reach) * cycles), math.ceil((best + 1.5 * reach) * cycles)
  local near = density:slice(first + 1, last + 1)
  return { harmonic = core.dot(near, array.steps(first, 1, #near)) / near:sum() / cycles, prominence = prominence }
end

---The resonance of each load, from one for all or one for each role.
---@param given wm.Balance|table<string, wm.Balance>|nil
---@param role string
---@return wm.Balance?
function resonance.of_role(given, role)
  return given and (given.frequency and given or given[role])
end

---@param roles string[]
---@return wm.Check of one resonance, or of one for each of some roles
function resonance.check_for(roles)
  local fields = {}
  for _, role in ipairs(roles) do
    fields[role] = resonance.check
  end
  local check_by_role = options.schema(nil, fields)
  return function(given, name)
    return (#tables.present(roles, check.table(given, name)) > 0 and check_by_role or resonance.check)(given, name)
  end
end

return resonance
