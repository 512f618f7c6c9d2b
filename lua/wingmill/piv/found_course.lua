-- The motion with no period that fits a foil's sightings.
local array = require "wingmill.values.array"
local core = require "wingmill.core"
local denoise = require "wingmill.signal.denoise"
local motion = require "wingmill.rig.motion"
local pose_fit = require "wingmill.piv.pose_fit"
local posture = require "wingmill.rig.posture"
local record = require "wingmill.values.record"
local rhythm = require "wingmill.piv.rhythm"
local sightings = require "wingmill.piv.sightings"
local tables = require "wingmill.support.tables"
local warnings = require "wingmill.support.warnings"

local found_course = {}

---@param t wm.Array
---@return wm.Channels
local function still(t)
  local pose = {}
  for _, name in ipairs(motion.COLUMNS) do
    pose[name] = t * 0
  end
  return pose
end

---Sightings are too rough to differentiate twice, so a few waves of twice the series' length are fitted to them.
---@param seen wm.Sightings
---@param t wm.Array
---@param axes string[] that move
---@return wm.PoseFit? nil if it needs more than a few
local function few_waves(seen, t, axes)
  local fit, fits = pose_fit.new(seen, t, still, 0.5 / (t[#t] - t[1])), false
  local x, y = rhythm.pivots(seen)
  fit.values.x, fit.values.y, fit.values.mean_pitch, fit.free =
    x:median(), y:mean(), seen.pitch:mean(), { "x", "y", "mean_pitch" }
  for k = 1, math.min(#t // 5, 10) do
    local names = {}
    for _, axis in ipairs(axes) do
      table.move({ ("%s_cos_%d"):format(axis, k), ("%s_sin_%d"):format(axis, k) }, 1, 2, #names + 1, names)
    end
    pose_fit.to_places(fit, names)
    -- One wave more than the sightings need takes up what lies below their noise.
    if fits then
      break
    end
    fits = pose_fit.explains(fit, seen.by == "mask" and 0.2 or 2)
  end
  if fits then
    pose_fit.to_slip(fit)
  end
  return fits and fit or nil
end

---The heave is taken as 0 in the first frame, unless the foil is seen to swing to and fro.
---@param seen wm.Sightings
---@param t wm.Array
---@param swings boolean
---@return wm.Located
function found_course.answer(seen, t, swings)
  local x, y = rhythm.pivots(seen)
  local columns, least, axes =
    tables.merge(seen.bends, { heave = y, pitch = seen.pitch }), rhythm.least_travel(seen), {}
  for _, name in ipairs(tables.present(posture.COORDINATES, columns)) do
    local lever = name == "heave" and 1 or name == "camber" and seen.foil.chord or sightings.lever(seen)
    local each = core.despike(columns[name], 5, 6)
    axes[#axes + 1] = each:std() * lever >= least and name or nil
    columns[name] = axes[#axes] == name and denoise.smooth(each) or array.new(#t, each:mean())
  end
  axes = tables.present(motion.AXES, tables.places(axes))
  local fit = #axes > 0 and few_waves(seen, t, axes)
  if fit then
    local pose = pose_fit.at(fit, t)
    columns.heave, columns.pitch = pose.heave[1] + fit.values.y, pose.pitch[1]
  elseif fit == nil and seen.by == "flow" then
    warnings.warn "the flow shows a long motion with no period only roughly; mask the foil, or give the motion's record"
  end
  local level = swings and columns.heave:mean() or columns.heave[1]
  columns.t, columns.heave = t, columns.heave - level
  return {
    motion = record.of(columns, { "t", table.unpack(posture.COORDINATES) }),
    pivot_position = { fit and fit.values.x or x:median(), level },
    start_time = t[1],
    uncertainty = { x = 2 * least, y = 2 * least },
  }
end

return found_course
