-- Fits corrections to a motion until it puts the foil where a series of frames shows it.
local core = require "wingmill.core"
local denoise = require "wingmill.signal.denoise"
local motion = require "wingmill.rig.motion"
local rhythm = require "wingmill.piv.rhythm"
local sightings = require "wingmill.piv.sightings"
local tables = require "wingmill.support.tables"

local pose_fit = {}

local TURN, MOST_STEPS = 2 * math.pi, 16

---The share of the stream that may pass both through a foil and along it, before its walls count as blurred.
local BLURRED = 0.03

local ZEROS = {
  __index = function()
    return 0
  end,
}

---A motion and its corrections. Each of `values` is 0 until it is set:
---
---    x, y                    the pivot at zero heave, m
---    lag, pitch_lag          s by which the whole motion is late, and the pitch later still
---    rate                    the frequency's relative error, which changes no phase at the middle of the series
---    heave_gain, pitch_gain  those of the amplitudes
---    mean_pitch              rad
---    arm                     m by which the pivot lies farther forward in the foil
---    aside                   m by which the mask stands off the foil's upper face
---    tilt                    rad by which the heave leans downstream
---    heave_cos_3, ...        further harmonics of `frequency`
---@class wm.PoseFit
---@field sightings wm.Sightings
---@field t wm.Array of the frames
---@field base fun(t: wm.Array): wm.Channels heave and pitch, with their rates and accelerations
---@field frequency number?
---@field values table<string, number>
---@field errors table<string, number> standard errors
---@field free string[]
---@field blurred boolean? the flow nowhere sticks to the foil, so the fit leans with the stream

---@param seen wm.Sightings
---@param t wm.Array
---@param base fun(t: wm.Array): wm.Channels
---@param frequency number?
---@return wm.PoseFit
function pose_fit.new(seen, t, base, frequency)
  local values = setmetatable({}, ZEROS)
  return { sightings = seen, t = t, base = base, frequency = frequency, values = values, errors = {}, free = {} }
end

---@param self wm.PoseFit
---@return number s
function pose_fit.middle(self)
  return (self.t:min() + self.t:max()) / 2
end

---One axis at some times, and how it and its rate change with each correction.
---@param self wm.PoseFit
---@param axis string
---@param t wm.Array
---@param base wm.Channels? at those times, where the axes keep the same one
---@return wm.Array[] coordinate it, its rate and its acceleration
---@return table<string, wm.Array[]> slopes
---@return wm.Channels base
local function axis_at(self, axis, t, base)
  local values, since = self.values, t - pose_fit.middle(self)
  local own = t + since * values.rate - (values.lag + values[axis .. "_lag"])
  base = base or self.base(own)
  local gain, pace, slopes = 1 + values[axis .. "_gain"], 1 + values.rate, {}
  local x, rate, acceleration = base[axis] * gain, base[axis .. "_rate"] * gain, base[axis .. "_acceleration"] * gain
  for _, name in ipairs(self.free) do
    local kind, order = name:match("^" .. axis .. "_(%l+)_(%d+)$")
    if kind then
      local w = TURN * self.frequency * tonumber(order)
      local angle = own * w - (kind == "sin" and TURN / 4 or 0)
      local wave, slope = core.map(angle, "cos"), core.map(angle, "sin") * -w
      x, rate = x + wave * values[name], rate + slope * values[name]
      acceleration, slopes[name] = acceleration - wave * (w * w * values[name]), { wave, slope * pace }
    end
  end
  slopes[axis .. "_gain"] = { base[axis], base[axis .. "_rate"] * pace }
  slopes.lag, slopes.rate = { -rate, acceleration * -pace }, { rate * since, acceleration * since * pace + rate }
  slopes[axis .. "_lag"] = slopes.lag
  slopes[axis == "heave" and "y" or "mean_pitch"] = { t * 0 + 1, t * 0 }
  return { x + values["mean_" .. axis], rate * pace, acceleration * pace ^ 2 }, slopes, base
end

---The corrected heave and pitch at some times.
---@param self wm.PoseFit
---@param t wm.Array
---@return table<string, wm.Array[]> pose by axis: the coordinate, its rate and its acceleration
---@return table<string, table<string, wm.Array[]>> slopes
function pose_fit.at(self, t)
  local heave, of_heave, base = axis_at(self, "heave", t)
  local pitch, of_pitch = axis_at(self, "pitch", t, self.values.pitch_lag == 0 and base or nil)
  return { heave = heave, pitch = pitch }, { heave = of_heave, pitch = of_pitch }
end

---@param self wm.PoseFit
---@return number m from the pivot back to mid-chord
local function arm_of(self)
  return (0.5 - self.sightings.foil.pivot) * self.sightings.foil.chord + self.values.arm
end

---@param self wm.PoseFit
---@param pose table<string, wm.Array[]>
---@return wm.Array[] mid-chord's x and y, the pitch, and their rates
local function state_of(self, pose)
  local heave, pitch, arm, values = pose.heave, pose.pitch, arm_of(self), self.values
  local cosine, sine = core.map(pitch[1], "cos"), core.map(pitch[1], "sin")
  local back, down = cosine * arm + sine * values.aside, sine * arm - cosine * values.aside
  return {
    back + heave[1] * values.tilt + values.x,
    heave[1] - down + values.y,
    pitch[1],
    heave[2] * values.tilt - down * pitch[2],
    heave[2] - back * pitch[2],
    pitch[2],
  }
end

---@param self wm.PoseFit
---@return wm.Array[]
function pose_fit.state(self)
  return state_of(self, (pose_fit.at(self, self.t)))
end

---What a unit of each free correction does to some equations.
---@param self wm.PoseFit
---@param equations wm.Equations
---@param pose table<string, wm.Array[]>
---@param slopes table<string, table<string, wm.Array[]>>
---@return wm.Array[]
local function columns_of(self, equations, pose, slopes)
  local rows, arm = equations.rows, arm_of(self)
  ---@param x wm.Array
  ---@return wm.Array
  local function tiled(x)
    return core.join(#rows == 3 and { x, x, x } or { x, x, x, x, x, x })
  end
  local cosine, sine = tiled(core.map(pose.pitch[1], "cos")), tiled(core.map(pose.pitch[1], "sin"))
  local own = { x = rows[1], arm = rows[1] * cosine - rows[2] * sine, tilt = rows[1] * tiled(pose.heave[1]) }
  own.aside = rows[1] * sine + rows[2] * cosine
  local of = { heave = { rows[2], rows[5] }, pitch = { rows[3] - own.aside * arm + own.arm * self.values.aside } }
  if rows[6] then
    local spin, swing = tiled(pose.pitch[2]), rows[4] * sine + rows[5] * cosine
    own.arm, own.tilt = own.arm - swing * spin, own.tilt + rows[4] * tiled(pose.heave[2])
    of.pitch = { of.pitch[1] + (rows[5] * sine - rows[4] * cosine) * spin * arm, rows[6] - swing * arm }
  end
  return tables.map(self.free, function(name)
    local column = own[name]
    for _, axis in ipairs(motion.AXES) do
      for k, row in ipairs(slopes[axis][name] and of[axis] or {}) do
        column = column and column + row * tiled(slopes[axis][name][k]) or row * tiled(slopes[axis][name][k])
      end
    end
    return column
  end)
end

---@param self wm.PoseFit
---@param equations_at fun(seen: wm.Sightings, state: wm.Array[], before: wm.Equations?): wm.Equations
---@param enough number a step of this many standard errors is the last
---@return wm.Equations the last
local function iterate(self, equations_at, enough)
  local equations
  for _ = 1, MOST_STEPS do
    local pose, slopes = pose_fit.at(self, self.t)
    equations = equations_at(self.sightings, state_of(self, pose), equations)
    local columns, target = columns_of(self, equations, pose, slopes), equations.target
    local changes, errors = core.least_squares(columns, target, true)
    for i, name in ipairs(self.free) do
      self.values[name], self.errors[name] = self.values[name] + changes[i], errors[i]
    end
    local moved = core.calibrate(columns, changes, changes * 0)
    if core.dot(moved, moved) <= (enough * (target - moved):rms()) ^ 2 then
      break
    end
  end
  return equations
end

---Frees some more corrections, and fits all that are free to the places that were seen.
---@param self wm.PoseFit changed
---@param names string[]
function pose_fit.to_places(self, names)
  table.move(names, 1, #names, #self.free + 1, self.free)
  iterate(self, sightings.of_places, 5)
end

---A search of the flow leans towards the foil's dead water. Its velocity, in all the frames together, does not.
---@param self wm.PoseFit changed
function pose_fit.to_slip(self)
  if self.sightings.by == "flow" then
    local usual = iterate(self, sightings.of_slip, 1.5).usual --[[@as number[] ]]
    local speed = self.sightings.arguments[3][1]:finite():rms()
    self.blurred = math.min(usual[1], usual[2]) > BLURRED * speed
  end
end

---What a fit leaves of each axis, in metres.
---@param fit wm.PoseFit
---@return table<string, wm.Array>
function pose_fit.left_over(fit)
  local seen, state = fit.sightings, pose_fit.state(fit)
  return { heave = seen.y - state[2], pitch = (seen.pitch - state[3]) * sightings.lever(seen) }
end

---Whether a fit leaves little more than the sightings' noise.
---@param fit wm.PoseFit
---@param slack number how much more, in least travels
---@return boolean
function pose_fit.explains(fit, slack)
  for _, left in pairs(pose_fit.left_over(fit)) do
    -- A search of the flow goes astray in a few frames, which a median leaves out.
    local size = fit.sightings.by == "mask" and left:rms() or 1.4826 * left:abs():median()
    if size > 1.5 * denoise.level(left) + slack * rhythm.least_travel(fit.sightings) then
      return false
    end
  end
  return true
end

---The 95 % half-width of each correction; 0 for one that was not fitted. The frames share their errors in part, and
---more so the flow's, so the standard errors are doubled or trebled first.
---@param self wm.PoseFit
---@return table<string, number>
function pose_fit.half_widths(self)
  local widths = setmetatable({}, ZEROS)
  for name, x in pairs(self.errors) do
    widths[name] = x * (self.sightings.by == "mask" and 4 or self.blurred and 20 or 6)
  end
  return widths
end

return pose_fit
