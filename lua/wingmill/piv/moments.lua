-- The running mean of some frames, their Reynolds stresses, and the uncertainty of that mean.
-- Frames that follow closely are not independent, so the uncertainty comes from the means of batches of them.
local array = require "wingmill.values.array"
local core = require "wingmill.core"
local field = require "wingmill.values.field"
local tables = require "wingmill.support.tables"
local uncertainty = require "wingmill.values.uncertainty"

local moments = {}

---At this many batches, neighbours are joined in pairs.
local MOST_BATCHES = 16

---Longer batches that raise the variance of the mean by this factor over a group, or by that at one node, show
---that the shorter ones were not independent.
local RISE, SLOW = 1.15, 3

---Beyond so many values, Student's t is within 0.2 % of its limit.
local MANY = 1000

---The count, mean and sum of squares at each node.
---@alias wm.Sums wm.Array[]

---@class wm.Batch
---@field frames integer
---@field totals table<string, wm.Array> of each component's valid values
---@field counts table<string, wm.Array>

---@class wm.Moments
---@field grid number[]
---@field unit string
---@field sums table<string, wm.Sums> of each component
---@field products table<string, wm.Array> the sum of the products of two components' deviations
---@field masked wm.Array 1 where every frame was masked
---@field open wm.Batch? the batch that frames are joining
---@field batches wm.Batch[] earlier ones, of `length` frames each
---@field length integer
---@field passes table<string, wm.Sums> of the means of batches that `end_pass` closed

---@param frame wm.Field
---@return wm.Moments
function moments.new(frame)
  local masked = array.new(#frame.u, 1)
  local self = { grid = field.grid(frame), unit = frame.unit, masked = masked, length = 1 }
  return tables.merge(self, { sums = {}, products = {}, batches = {}, passes = {} })
end

---@param sums wm.Sums? changed in place
---@param values wm.Array
---@return wm.Sums
local function accumulated(sums, values)
  sums = sums or { array.new(#values), array.new(#values), array.new(#values) }
  core.accumulate(values, table.unpack(sums))
  return sums
end

---@param first wm.Batch?
---@param second wm.Batch
---@return wm.Batch
local function joined(first, second)
  if not first then
    return second
  end
  local both = { frames = first.frames + second.frames, totals = {}, counts = {} }
  for _, part in ipairs { "totals", "counts" } do
    both[part] = tables.merge(first[part])
    for name, layer in pairs(second[part]) do
      both[part][name] = layer + (first[part][name] or 0)
    end
  end
  return both
end

---@param batches wm.Batch[]
---@return wm.Batch[] an odd one joins the last pair
local function paired(batches)
  local fewer = {}
  for i, batch in ipairs(batches) do
    local at = math.min((i + 1) // 2, #batches // 2)
    fewer[at] = joined(fewer[at], batch)
  end
  return fewer
end

---@param self wm.Moments
---@param frame wm.Field
---@param batched boolean? it may not be independent of the frame before
function moments.add(self, frame, batched)
  local status, values, before = field.status(frame), {}, {}
  local gaps = core.blank(status * 0, status, field.MASKED, field.FILLED)
  for _, name in ipairs(tables.present(field.COMPONENTS, frame)) do
    values[name] = frame[name] + gaps
    before[name] = values[name] - (self.sums[name] and self.sums[name][2] or 0)
    self.sums[name] = accumulated(self.sums[name], values[name])
  end
  for _, pair in ipairs(values.w and { "uv", "uw", "vw" } or { "uv" }) do
    local first, second = pair:sub(1, 1), pair:sub(2)
    local product = core.fill(before[first] * (values[second] - self.sums[second][2]), 0)
    self.products[pair] = product + (self.products[pair] or 0)
  end
  self.masked = self.masked * field.where(status, field.MASKED)
  if batched then
    local alone = { frames = 1, totals = {}, counts = {} }
    for name, layer in pairs(values) do
      alone.totals[name], alone.counts[name] = core.fill(layer, 0), core.fill(layer * 0 + 1, 0)
    end
    self.open = joined(self.open, alone)
  end
end

---After each frame of one unbroken series. Batches grow with the series, so that there are never many.
---@param self wm.Moments
function moments.end_frame(self)
  if self.open.frames == self.length then
    self.batches[#self.batches + 1], self.open = self.open, nil
  end
  if #self.batches == MOST_BATCHES then
    self.batches, self.length = paired(self.batches), 2 * self.length
  end
end

---After the frames that one cycle gives to a phase, which count as one.
---@param self wm.Moments
function moments.end_pass(self)
  for name, total in pairs(self.open.totals) do
    self.passes[name] = accumulated(self.passes[name], total / self.open.counts[name])
  end
  self.open = nil
end

---@param squares wm.Array
---@param count wm.Array
---@return wm.Array
local function unbiased(squares, count)
  return core.blank(squares / (count - 1), count, 0, 1)
end

---@param sums wm.Sums
---@return wm.Array
local function variance_of_mean(sums)
  return unbiased(sums[3], sums[1]) / sums[1]
end

---@param sums wm.Sums of independent values
---@return wm.Array
local function half_width(sums)
  local count, factors = array.clamped(sums[1], 0, MANY), { 0 / 0, 0 / 0 }
  for n = 2, math.floor(count:max() + 0.5) do
    factors[n + 1] = uncertainty.factor(n - 1)
  end
  local listed = core.to_array(factors)
  local student = core.sample({ #listed, 2, 0, 0, 1, 1 }, core.join { listed, listed }, count, count * 0, true)
  return student * core.map(variance_of_mean(sums), "sqrt")
end

---@param batches wm.Batch[]
---@param name string
---@return wm.Sums? of their means
local function sums_over(batches, name)
  local sums
  for _, batch in ipairs(batches) do
    sums = batch.totals[name] and accumulated(sums, batch.totals[name] / batch.counts[name]) or sums
  end
  return sums
end

---By how much longer batches raise the variance of the mean, at each node.
---@param shorter wm.Sums
---@param longer wm.Sums
---@return wm.Array NaN where there is none to raise
local function rise(shorter, longer)
  local ratio = variance_of_mean(longer) / variance_of_mean(shorter)
  return ratio + ratio * 0
end

---@param rises wm.Array
---@param group wm.Array 1 at its nodes, and otherwise 0
---@return number
local function mean_over(rises, group)
  local known = core.blank(rises, group, 0, 0):finite()
  return #known > 0 and known:mean() or 1
end

---The half-width from the shortest batches that are independent. One node's few batches cannot show that, so a group is
---asked: the nodes that are plainly slow, as in a wake, and then the rest. If the longest batches are not independent,
---the variance is taken to rise on, as a geometric series of ten times at most.
---@param self wm.Moments
---@param name string
---@return wm.Array
local function of_series(self, name)
  local batches, frames = tables.merge(self.batches), self.sums[name]
  local found = half_width(frames)
  if #batches < MOST_BATCHES // 2 then
    return found
  end
  batches[#batches] = joined(self.open, batches[#batches])
  local short, long = sums_over(batches, name) or frames, sums_over(paired(batches), name) or frames
  local first_rises, second_rises = rise(frames, short), rise(short, long)
  local slow = field.above(core.fill(first_rises, 0), SLOW)
  for _, group in ipairs { slow, 1 - slow } do
    local first, second, width = mean_over(first_rises, group), mean_over(second_rises, group), nil
    if second > RISE and (first > RISE or self.length == 1) then
      width = half_width(long) / math.sqrt(math.max(2 - second, 0.1))
    elseif first > RISE then
      width = half_width(short) / math.sqrt(math.min(2 - second, 1))
    end
    found = width and core.fill(core.blank(found, group, 1, 1), width) or found
  end
  return found
end

---@param self wm.Moments
---@param min_count integer
---@return wm.Field
function moments.finish(self, min_count)
  local count = self.sums.u[1]
  local parts = { unit = self.unit, count = count }
  parts.status = field.where(count, 0, min_count - 1) * (field.REJECTED - self.masked)
  for name, sums in pairs(self.sums) do
    parts[name], parts[name .. name] = core.blank(sums[2], sums[1], 0, 0), unbiased(sums[3], sums[1])
    parts[name .. "_scatter"] = name ~= "w" and core.map(parts[name .. name], "sqrt") or nil
    parts[name .. "_uncertainty"] = self.passes[name] and half_width(self.passes[name]) or of_series(self, name)
  end
  for pair, product in pairs(self.products) do
    -- The products hold only where both components were valid in the same frames.
    parts[pair] = core.blank(unbiased(product, count), count - self.sums[pair:sub(2)][1], 1, math.huge)
  end
  return field.on(self.grid, parts)
end

return moments
