-- Colours. The maps are paths through CIELAB along which lightness changes evenly.
local axis = require "wingmill.plot.axis"
local script = require "wingmill.plot.script"

local colours = {}

colours.GAP = "#b4b4b4"

---Okabe and Ito's colours, which stay apart for the colour-blind, in an order that alternates dark and light.
local LINES = { "#0072b2", "#e69f00", "#000000", "#cc79a7", "#009e73", "#56b4e9", "#d55e00" }

local STOPS = 32

---@param lightness number 0 to 100
---@param chroma number
---@param hue_deg number
---@return string sRGB, as "#rrggbb"
local function from_lab(lightness, chroma, hue_deg)
  local middle, hue, xyz = (lightness + 16) / 116, math.rad(hue_deg), {}
  for i, f in ipairs { middle + chroma * math.cos(hue) / 500, middle, middle - chroma * math.sin(hue) / 200 } do
    xyz[i] = (f > 6 / 29 and f ^ 3 or 108 / 841 * (f - 4 / 29)) * ({ 0.9505, 1, 1.089 })[i]
  end
  local code = "#"
  for _, row in ipairs { { 3.2406, -1.5372, -0.4986 }, { -0.9689, 1.8758, 0.0415 }, { 0.0557, -0.204, 1.057 } } do
    local linear = math.min(math.max(row[1] * xyz[1] + row[2] * xyz[2] + row[3] * xyz[3], 0), 1)
    local encoded = linear > 0.0031308 and 1.055 * linear ^ (1 / 2.4) - 0.055 or 12.92 * linear
    code = code .. ("%02x"):format(math.floor(255 * encoded + 0.5))
  end
  return code
end

---Violet through teal to yellow.
---@param s number 0 to 1
---@return string
local function sequential(s)
  return from_lab(30 + 63 * s, 30 + 16 * (2 * s - 1) ^ 2 + 32 * s ^ 3, 310 - 210 * s)
end

---Blue through white to red, equally dark at equal distances from the middle.
---@param s number 0 to 1
---@return string
local function diverging(s)
  local away = math.abs(2 * s - 1)
  local chroma = math.sin(2 * away)
  return from_lab(98 - 66 * away, chroma * (s < 0.5 and 44 or 60), s < 0.5 and 255 + 25 * away or 48 - 18 * away)
end

---The colour of one line among several. Too many for distinct hues run through the sequential map in order.
---@param index integer
---@param count integer
---@return string
function colours.line(index, count)
  return count <= #LINES and LINES[index] or sequential(0.9 * (index - 1) / (count - 1))
end

---Limits for a colour bar: symmetric about zero for values of both signs.
---@param limits number[]
---@param signed boolean? symmetric in any case
---@return number[]
function colours.balance(limits, signed)
  local reach = math.max(-limits[1], limits[2])
  return (signed or limits[1] < 0 and limits[2] > 0) and { -reach, reach } or limits
end

---Sets the colours. The map that diverges has zero white; the other can be read in grey as it is.
---@param out wm.Script
---@param limits number[]
---@param diverges boolean?
function colours.palette(out, limits, diverges)
  local low, high, stops = limits[1], limits[2], {}
  local reach = diverges and math.max(-low, high)
  for i = 0, STOPS do
    local s = i / STOPS
    local colour = reach and diverging(0.5 + (low + s * (high - low)) / (2 * reach)) or sequential(s)
    stops[i + 1] = script.phrase('%s "%s"', s, colour)
  end
  -- A GIF has 256 colours in all, and an odd count keeps one for zero.
  script.add(out, "set palette defined (%s) maxcolors %s", table.concat(stops, ", "), out.format == "gif" and 127 or 0)
  axis.set(out, "cb", limits)
end

return colours
