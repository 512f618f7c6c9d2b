-- Pictures of fields and of a moving foil: one frame, or an animation with one view and one colour scale.
local axis = require "wingmill.plot.axis"
local colours = require "wingmill.plot.colours"
local core = require "wingmill.core"
local derive = require "wingmill.piv.derive"
local errors = require "wingmill.support.errors"
local field = require "wingmill.values.field"
local overlays = require "wingmill.plot.overlays"
local panels = require "wingmill.plot.panels"
local plane = require "wingmill.plot.plane"
local pressure = require "wingmill.piv.pressure"
local script = require "wingmill.plot.script"
local section = require "wingmill.plot.section"
local tables = require "wingmill.support.tables"

local frames = {}

local POSES = 40

---Nodes along the longer side that a coarse layer is interpolated up to.
local STILL_NODES, MOVING_NODES = 400, 200

---The share of the values at each end that may lie beyond the colour scale, and how many are looked at.
local CLIPPED, SAMPLES = 0.005, 20000

---@param frame wm.Field
---@return wm.Array
local function speed_of(frame)
  return core.map(frame.u * frame.u + frame.v * frame.v, "sqrt")
end

---@param fields wm.Field[]
---@param i integer
---@param settings wm.PlotOptions
---@return wm.Array with the unsteady term, where the neighbouring frames have times that rise
local function pressure_of(fields, i, settings)
  local t, before, after = fields[i].t, fields[i - 1], fields[i + 1]
  return pressure.of(fields[i], {
    flow = settings.flow or errors.raise "the pressure needs a `flow`",
    before = t and before and before.t and before.t < t and before or nil,
    after = t and after and after.t and after.t > t and after or nil,
  })
end

---@param fields wm.Field[]
---@param settings wm.PlotOptions
---@return wm.Array[] layers
---@return { label: string, signed: boolean?, limits: number[]? }
local function layers_of(fields, settings)
  local in_pixels = fields[1].unit == "px"
  local name, velocity = settings.layer or in_pixels and "speed" or "vorticity", in_pixels and " (px)" or " (m/s)"
  if type(name) ~= "string" then
    if #fields > 1 or #name ~= #fields[1].u then
      errors.raise("an array as `layer` needs one field, and its %d values; it has %d", #fields[1].u, #name)
    end
    return { name + name * 0 }, { label = "" }
  end
  local kind = ({
    vorticity = { label = "vorticity (1/s)", signed = true, of = derive.vorticity },
    gamma2 = { label = "Γ₂", signed = true, limits = { -1, 1 }, of = derive.gamma2 },
    pressure = { label = "pressure (Pa)", signed = true },
    speed = { label = "speed" .. velocity, of = speed_of },
  })[name] or { label = name .. velocity }
  return tables.map(fields, function(frame, i)
    return name == "pressure" and pressure_of(fields, i, settings) or kind.of and kind.of(frame) or frame[name]
  end),
    kind
end

---Limits that a few wild vectors or a thin boundary layer do not set.
---@param layers wm.Array[]
---@return number[]
local function robust_span(layers)
  local sample = core
    .join(tables.map(layers, function(layer)
      local values = layer:finite()
      local stride = #values * #layers // SAMPLES + 1
      return #values < stride and values or core.slice(values, 1, #values // stride, stride)
    end))
    :to_list()
  table.sort(sample)
  local skipped = math.floor(CLIPPED * #sample)
  local low, high = sample[1 + skipped], sample[#sample - skipped]
  return axis.span(low and low < high and { core.to_array { low, high } } or layers, 0)
end

---@param frame wm.Field
---@param layer wm.Array
---@param nodes integer
---@return number[] grid
---@return wm.Array layer
local function refined(frame, layer, nodes)
  local grid = field.grid(frame)
  local nx, ny, times = grid[1], grid[2], math.floor(nodes / math.max(grid[1], grid[2]) + 0.5)
  if times <= 1 then
    return grid, layer
  end
  local fine = { (nx - 1) * times + 1, (ny - 1) * times + 1, grid[3], grid[4], grid[5] / times, grid[6] / times }
  local i, j = core.mesh { fine[1], fine[2], 0, 0, 1, 1 }
  return fine, plane.sample({ nx, ny, 0, 0, 1, 1 }, layer, i / times, j / times)
end

---@param moment { t: number?, phase: number? }
---@return string?
local function caption(moment)
  if moment.phase then
    return "phase " .. ("%.3f"):format(moment.phase + 0.0):gsub("[^0-9-]+", ".")
  end
  return moment.t and ("t = %s s"):format(axis.number(moment.t, 4))
end

---@param settings wm.PlotOptions
---@param x number[] limits of the data
---@param y number[]
---@return number[] box
local function view_of(settings, x, y)
  x, y = axis.limits(settings.limits.x, x), axis.limits(settings.limits.y, y)
  return { x[1], x[2], y[1], y[2] }
end

---@param out wm.Script
---@param box number[]
---@param unit string
---@param groups string[][] of parts
local function finish(out, box, unit, groups)
  local parts = {}
  for _, group in ipairs(groups) do
    table.move(group, 1, #group, #parts + 1, parts)
  end
  axis.set(out, "x", ("x (%s)"):format(unit), { box[1], box[2] })
  axis.set(out, "y", ("y (%s)"):format(unit), { box[3], box[4] })
  script.plot(out, parts)
  -- The next frame reuses the names, so gnuplot holds one frame's data at a time.
  out.blocks = 0
end

---@param out wm.Script
---@param fields wm.Field[]
---@param settings wm.PlotOptions
---@param shape_in (fun(frame: wm.Field): wm.Point)? the foil
function frames.fields(out, fields, settings, shape_in)
  local first, layers, kind = fields[1], layers_of(fields, settings)
  local box = view_of(settings, { first.x[1], first.x[first.nx] }, { first.y[1], first.y[first.ny] })
  local limits = axis.limits(settings.limits.z, kind.limits or colours.balance(robust_span(layers), kind.signed))
  local fastest = settings.vectors and robust_span(tables.map(fields, speed_of))[2]
  plane.begin(out, select(2, panels.heading(settings.title, caption(first))), (box[4] - box[3]) / (box[2] - box[1]))
  for i, frame in ipairs(fields) do
    local grid, layer =
      refined(frame, layers[i], out.format == "text" and 0 or #fields > 1 and MOVING_NODES or STILL_NODES)
    local groups = {
      plane.paint(out, grid, layer, limits),
      settings.streamlines and overlays.streamlines(out, frame, box) or {},
      settings.vectors and overlays.vectors(out, frame, box, fastest) or {},
      settings.vortices and overlays.vortices(out, frame) or {},
      shape_in and section.draw(out, shape_in(frame)) or {},
    }
    plane.head(out, (panels.heading(settings.title, caption(frame))))
    colours.bar(out, settings.labels and settings.labels[1] or kind.label, limits, kind.signed)
    finish(out, box, first.unit, groups)
  end
end

---A result's fields with its foil; or, without fields, the foil through one cycle.
---@param out wm.Script
---@param source wm.Result
---@param settings wm.PlotOptions
function frames.result(out, source, settings)
  if not source.cycle then
    errors.raise "this result has no cycle to animate"
  elseif source.fields then
    local fields = field.check_series(source.fields, "the result's fields")
    table.sort(fields, function(a, b)
      return a.phase < b.phase
    end)
    return frames.fields(out, fields, tables.merge({ flow = source.inputs.flow }, settings), function(frame)
      return section.of_result(source, frame.phase)
    end)
  elseif settings.layer or settings.vectors or settings.streamlines or settings.vortices then
    errors.raise "this result has no fields to draw; ask wm.simulate for `fields`"
  end
  local shapes, room = {}, source.inputs.foil.chord / 3
  for i = 1, POSES do
    shapes[i] = section.of_result(source, (i - 1) / POSES)
  end
  local x, y = axis.span(tables.pluck(shapes, "x"), 0), axis.span(tables.pluck(shapes, "y"), 0)
  local box = view_of(settings, { x[1] - room, x[2] + room }, { y[1] - room, y[2] + room })
  plane.begin(out, select(2, panels.heading(settings.title, "phase")), (box[4] - box[3]) / (box[2] - box[1]), true)
  for i, shape in ipairs(shapes) do
    plane.head(out, (panels.heading(settings.title, caption { phase = (i - 1) / POSES })))
    finish(out, box, "m", { section.draw(out, shape) })
  end
end

return frames
