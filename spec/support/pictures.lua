-- Draws pictures, and reads SVG ones back.
local helper = require "spec.support.helper"
local wm = require "wingmill"

local pictures = { POSSIBLE = helper.shell "command -v gnuplot" ~= "" }

function pictures.draw(source, settings, extension)
  local path = helper.path(extension or "svg")
  wm.plot(source, helper.with(settings or {}, { file = path }))
  return (helper.contents(path))
end

--- Each text of an SVG, with its place, anchor and direction.
function pictures.texts(svg)
  local found = {}
  local pattern = '<g transform="translate%(([-0-9.]+),([-0-9.]+)%)([^>]*)>%s*<text>(.-)</text>'
  for x, y, style, content in svg:gmatch(pattern) do
    found[#found + 1] = {
      x = tonumber(x),
      y = tonumber(y),
      anchor = style:match 'text%-anchor="(%a+)"',
      turned = style:find "rotate" ~= nil,
      text = content:gsub("<.->", ""):gsub("&lt;", "<"):gsub("&gt;", ">"):gsub("&amp;", "&"):gsub("\u{2060}", ""),
    }
  end
  return found
end

--- The texts of a picture, one a line.
function pictures.words(source, settings)
  local lines = {}
  for i, each in ipairs(pictures.texts(pictures.draw(source, settings))) do
    lines[i] = each.text
  end
  return "\n" .. table.concat(lines, "\n") .. "\n"
end

function pictures.holds(all, ...)
  for _, fragment in ipairs { ... } do
    assert(all:find(fragment, 1, true), ("%q is not in: %s"):format(fragment, all:sub(1, 2000)))
  end
end

function pictures.swirl(time)
  local along, u, v = wm.linspace(-0.2, 0.2, 31), {}, {}
  for _, y in ipairs(along) do
    for _, x in ipairs(along) do
      local strength = 40 * math.exp(-((x - time) ^ 2 + y ^ 2) / 0.004)
      u[#u + 1], v[#v + 1] = 1 - strength * y, strength * (x - time)
    end
  end
  u[100] = 0 / 0
  return wm.piv.field { x = along, y = along, u = u, v = v, t = time }
end

return pictures
