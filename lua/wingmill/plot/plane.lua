-- What maps and fields share: a frame with a colour bar, and a layer drawn in it.
local array = require "wingmill.values.array"
local axis = require "wingmill.plot.axis"
local colours = require "wingmill.plot.colours"
local core = require "wingmill.core"
local gnuplot = require "wingmill.plot.gnuplot"
local script = require "wingmill.plot.script"
local tables = require "wingmill.support.tables"

local plane = {}

---Margins, in pixels.
local LEFT, RIGHT, BOTTOM, LINE = 105, 150, 72, 22

---Opens a picture of one frame.
---@param out wm.Script
---@param lines integer of its heading
---@param aspect number? the frame's height over its width, where x and y have one scale
---@param barless boolean? there is no colour bar
function plane.begin(out, lines, aspect, barless)
  local top, right, most = 24 + LINE * lines, barless and 30 or RIGHT, out.format == "gif" and 560 or 720
  local across = math.max(math.min(most, most / (aspect or 1)), 300)
  gnuplot.begin(out, LEFT + across + right, top + BOTTOM + math.min(across * (aspect or 0.72), most))
  local width, height = table.unpack(out.size)
  local w, h = math.max(width - LEFT - right, 20), math.max(height - top - BOTTOM, 20)
  if aspect then
    w, h = math.min(w, h / aspect), math.min(h, w * aspect)
  end
  local x, y = (width - right + LEFT - w) / 2, (height - top + BOTTOM - h) / 2
  script.add(out, "set lmargin at screen %s; set rmargin at screen %s", x / width, (x + w) / width)
  script.add(out, "set bmargin at screen %s; set tmargin at screen %s", y / height, (y + h) / height)
  local format = "set colorbox user origin %s, %s size %s, %s; set tics front; set cblabel offset 1"
  script.add(out, format, (x + w + 16) / width, y / height, 20 / width, h / height)
  script.add(out, 'set label 1 "" at screen 0.5, %s center', (y + h + top - 22) / height)
  script.add(out, "unset key; %s", out.format == "text" and "unset colorbox" or "")
end

---@param out wm.Script
---@param heading string
function plane.head(out, heading)
  script.add(out, "set label 1 %s", script.quote(heading))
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

---The parts that show a layer in colour, with its gaps in grey. Text has contours instead.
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
  return { image .. " with image", gaps and script.phrase(format, gaps, grid[6] / 2, colours.GAP) }
end

return plane
