-- A channel that is logged faster than it is updated is a staircase, and lags by half a step.
local array = require "wingmill.values.array"
local core = require "wingmill.core"

local holds = {}

---All in samples, and positions count from 0.
---@class wm.Hold
---@field period number from one update to the next
---@field lag number of the staircase behind its updates
---@field doubt number by which the updates may have been made earlier or later
---@field first integer the first position that lies between updates
---@field last integer the last
---@field positions wm.Array of the updates

---@param x wm.Array
---@return wm.Hold? nil when the channel is not seen to be held
function holds.find(x)
  local positions, period, doubt = core.find_updates(x)
  return positions
    and {
      period = period,
      lag = (period - doubt) / 2,
      doubt = doubt,
      first = math.max(math.ceil(positions[1]), 0),
      last = math.min(math.floor(positions[#positions]), #x - 1),
      positions = positions,
    }
end

---The samples nearest to a share of the way through each hold.
---@param x wm.Array
---@param hold wm.Hold
---@param share number
---@return wm.Array
local function within(x, hold, share)
  local at = hold.positions
  local lengths = core.join { at:slice(2) - at:slice(1, -2), { math.min(hold.period, #x - 1 - at[#at]) } }
  local nearest = array.clamped(at + 1 + (lengths - 1) * share - 1e-6, 0.25, #x - 0.75)
  return core.interpolate(x, nearest - nearest % 1)
end

---Whether a channel changes only when another is updated. One with few digits hides its own hold.
---@param x wm.Array
---@param hold wm.Hold
---@return boolean
function holds.share(x, hold)
  local change = within(x, hold, 0.9) - within(x, hold, 0.1)
  return hold.period >= 3 and #core.blank(change, change:abs(), 0, 0.003 * x:std()):finite() < 0.02 * #change
end

---The curve through a held channel's updates, level beyond the first and the last.
---@param x wm.Array
---@param hold wm.Hold
---@return wm.Array
function holds.release(x, hold)
  local curve =
    core.interpolate(within(x, hold, 0.4), array.steps(hold.first, 1, hold.last - hold.first + 1), hold.positions)
  return core.join { array.new(hold.first, curve[1]), curve, array.new(#x - 1 - hold.last, curve[#curve]) }
end

return holds
