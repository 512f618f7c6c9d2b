-- What maps and fields share: a frame with a colour bar, and a layer drawn in it.
local array = require "wingmill.values.array"
local axis = require "wingmill.plot.axis"
local colours = require "wingmill.plot.colours"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local gnuplot = require "wingmill.plot.gnuplot"
local page = require "wingmill.plot.page"
local script = require "wingmill.plot.script"
local tables = require "wingmill.support.tables"
local ticks = require "wingmill.plot.ticks"
local wording = require "wingmill.plot.wording"

local plane = {}

---In dots: the colour bar, the space before it, and that between the lines that hatch a gap.
local BAR, BAR_GAP, HATCH = 14, 12, 7

---@class wm.Scale
---@field label wm.Label
---@field limits number[]

---@class wm.Plane
---@field x wm.Scale
---@field y wm.Scale
---@field z wm.Scale? of the colour bar
---@field notes wm.Label[] one for each frame
---@field true_shape boolean? x and y have one scale

---Fits the text round the frame. Margins and ticks depend on each other, so the first passes guess the margins.
---@param out wm.Script
---@param view wm.Plane
---@param settings wm.PlotOptions
---@return table
local function lay_out(out, view, settings)
  local aspect = view.true_shape and (view.y.limits[2] - view.y.limits[1]) / (view.x.limits[2] - view.x.limits[1])
  local most, plain = out.format == "gif" and 560 or 720, out.format == "text"
  local plan = { width = out.width or math.floor(math.max(math.min(most, most / (aspect or 1)), 300)) + 200 }
  local room, lines, given = plan.width - 2 * page.EDGE, 0, settings.axes
  plan.headings = tables.map(view.notes, function(note)
    local heading = page.wrap(out, wording.heading(settings, note), room)
    lines = math.max(lines, #heading)
    return heading
  end)
  plan.x_lines = page.wrap(out, wording.of(settings, given.x) or view.x.label, room)
  plan.top = page.EDGE + lines * page.LINE + (plain and page.LINE or 12)
  plan.bottom = page.EDGE + #plan.x_lines * page.LINE + ticks.BELOW + (plain and page.LINE or 0)
  plan.left, plan.right = 80, 80
  for pass = 1, 4 do
    local w = math.max(plan.width - plan.left - plan.right, 20)
    local h = out.height and out.height - plan.top - plan.bottom
      or math.min(w * (aspect or 0.8), out.dot_mm and 1.3 * plan.width or most)
    plan.height = plan.top + plan.bottom + h
    page.check_room(out, w, out.height and h or math.huge)
    h = math.max(h, 20)
    plan.w, plan.h = aspect and math.min(w, h / aspect) or w, aspect and math.min(h, w * aspect) or h
    if pass < 4 then
      local length = math.max(plan.h + 2 * page.LINE, 5 * page.LINE)
      plan.x_ticks = ticks.choose(out, view.x.limits, plan.w, false)
      plan.y_ticks = ticks.choose(out, view.y.limits, plan.h, true)
      plan.y_lines = page.wrap(out, wording.of(settings, given.y and given.y[1]) or view.y.label, length)
      plan.left = page.EDGE + #plan.y_lines * page.LINE + ticks.width(out, plan.y_ticks) + ticks.BESIDE
      plan.right = page.EDGE + math.max(ticks.width(out, plan.x_ticks) / 2, plain and 24 or 6)
      if view.z and not plain then
        plan.z_ticks = ticks.choose(out, view.z.limits, plan.h, true)
        plan.z_lines = page.wrap(out, wording.of(settings, given.z) or view.z.label, length)
        plan.bar = BAR_GAP + BAR + ticks.BESIDE + ticks.width(out, plan.z_ticks)
        plan.right = page.EDGE + plan.bar + #plan.z_lines * page.LINE
      end
    end
  end
  return plan
end

---Opens a picture of one frame.
---@param out wm.Script
---@param view wm.Plane
---@param settings wm.PlotOptions
---@return fun(frame: integer, parts: string[]) draw
function plane.begin(out, view, settings)
  if settings.axes.y and #settings.axes.y ~= 1 then
    errors.raise("`axes.y` holds %d, for 1 panel", #settings.axes.y)
  end
  local plan = lay_out(out, view, settings)
  gnuplot.begin(out, plan.width, plan.height)
  local w, h, plain = plan.w, plan.h, out.format == "text"
  local x, y = (out.width - plan.right + plan.left - w) / 2, (out.height - plan.top + plan.bottom - h) / 2
  page.frame(out, x, y, w, h)
  script.add(out, "set tics front")
  if plan.bar then
    script.add(out, "set colorbox user origin %s size %s", page.at(out, x + w + BAR_GAP, y), page.at(out, BAR, h))
    ticks.set(out, "cb", plan.z_ticks)
  else
    script.add(out, "unset colorbox")
  end
  ticks.set(out, "x", plan.x_ticks)
  ticks.set(out, "y", plan.y_ticks)
  return function(frame, parts)
    page.write(out, plan.headings[frame], x + w / 2, y + h + plan.top - page.EDGE)
    page.write(out, plan.x_lines, x + w / 2, y - ticks.BELOW - (plain and page.LINE / 2 or 0))
    if plain then
      page.put(out, plan.y_lines[1] or {}, "graph 0.02, 1")
    else
      page.write_up(out, plan.y_lines, x - plan.left + page.EDGE, y + h / 2)
      page.write_up(out, plan.z_lines or {}, x + w + (plan.bar or 0), y + h / 2)
    end
    axis.set(out, "x", view.x.limits)
    axis.set(out, "y", view.y.limits)
    if view.z then
      axis.set(out, "cb", view.z.limits)
    end
    script.plot(out, parts)
    script.add(out, "unset label")
    -- The next frame reuses the names, so gnuplot holds one frame's data at a time.
    out.blocks = 0
  end
end

---Interpolates between the nodes that have values. A place whose nearest node has none is a gap.
---@param grid number[]
---@param layer wm.Array
---@param x wm.Array
---@param y wm.Array
---@return wm.Array
function plane.sample(grid, layer, x, y)
  local weight = core.sample(grid, core.fill(layer * 0 + 1, 0), x, y, false)
  return core.sample(grid, core.fill(layer, 0), x, y, false) / weight + core.sample(grid, layer, x, y, true) * 0
end

---Round values between some limits.
---@param limits number[]
---@param count integer at most
---@return number[]
function plane.levels(limits, count)
  local step, levels = axis.step(limits, count), {}
  for i = math.ceil(limits[1] / step), math.floor(limits[2] / step) do
    levels[#levels + 1] = i * step
  end
  return levels
end

---@param grid number[]
---@param layer wm.Array
---@return number[][] the x, y and half-length of each run of missing values along a row
local function runs_of_gaps(grid, layer)
  local x, y, half, nx = {}, {}, {}, grid[1]
  local inverse = core.blank(array.new(#layer), core.fill(layer * 0, 1), 0, 0)
  for row = 0, grid[2] - 1 do
    local done = 0
    while done < nx do
      local first = core.first_bad(core.slice(layer, row * nx + done + 1, nx - done))
      if not first then
        break
      end
      done = done + first - 1
      local run = (core.first_bad(core.slice(inverse, row * nx + done + 1, nx - done)) or nx - done + 1) - 1
      x[#x + 1], y[#y + 1] = grid[3] + (done + (run - 1) / 2) * grid[5], grid[4] + row * grid[6]
      half[#half + 1], done = run * grid[5] / 2, done + run
    end
  end
  return { x, y, half }
end

---Slanted lines across a layer's gaps, which in grey would otherwise pass for a value.
---@param out wm.Script
---@param grid number[]
---@param layer wm.Array
---@return string? data
local function hatching(out, grid, layer)
  local w, h = out.frame[1], out.frame[2]
  local steps, lines = math.ceil(h / 2), math.ceil((w + h) / HATCH)
  local along, start = core.mesh { steps + 2, lines, 0, -h, h / steps, HATCH }
  local i, j = (start + along) / w * (grid[1] - 1), along / h * (grid[2] - 1)
  local gaps = core.blank(array.new(#layer), core.fill(layer * 0, 1), 0, 0)
  local within = core.sample({ grid[1], grid[2], 0, 0, 1, 1 }, gaps, i, j, true)
  return script.columns(out, { grid[3] + i * grid[5] + within, grid[4] + j * grid[6] })
end

---The parts that show a layer in colour, with its gaps grey and hatched. Text has contours instead.
---@param out wm.Script
---@param grid number[]
---@param layer wm.Array
---@param limits number[] of the colours
---@return string[]
function plane.paint(out, grid, layer, limits)
  if out.format == "text" then
    local levels = tables.filter(plane.levels(limits, 8), function(level)
      return level ~= 0
    end)
    local lines = #layer:finite() > 0 and script.contours(out, script.layer(out, grid, layer), levels)
    return { lines and lines .. ' using 1:2:($3 < 0 ? "-" : "+") with labels' or nil }
  end
  -- Terminals differ in what they make of NaN in an image, so the gaps are painted over.
  local image, gaps = script.layer(out, grid, layer), script.columns(out, runs_of_gaps(grid, layer))
  local format = '%s using 1:2:3:(%s) with boxxyerror lw 0.8 lc "%s" fs solid border'
  local hatched = gaps and hatching(out, grid, layer)
  return {
    image .. " with image",
    gaps and script.phrase(format, gaps, grid[6] / 2, colours.GAP),
    hatched and hatched .. ' with lines lw 0.8 lc "white"',
  }
end

return plane
