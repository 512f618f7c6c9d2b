-- Picks the picture for a value, and has gnuplot draw it.
local check = require "wingmill.support.check"
local destination = require "wingmill.formats.destination"
local errors = require "wingmill.support.errors"
local field = require "wingmill.values.field"
local flow = require "wingmill.rig.flow"
local foil = require "wingmill.rig.foil"
local frames = require "wingmill.plot.frames"
local gnuplot = require "wingmill.plot.gnuplot"
local motion = require "wingmill.rig.motion"
local options = require "wingmill.support.options"
local panels = require "wingmill.plot.panels"
local posture = require "wingmill.rig.posture"
local section = require "wingmill.plot.section"
local sweep = require "wingmill.plot.sweep"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"
local traces = require "wingmill.plot.traces"

local plot = {}

local FORMATS = tables.places { "png", "svg", "pdf", "gif" }
local TRACED = tables.places { "wm.Array", "wm.Record", "wm.Result", "wm.PhaseAverage" }

---@class wm.PlotLimits
---@field x number[]? { from, to }, in the unit that the axis shows; either may be infinite
---@field y number[]? the same, up the side
---@field z number[]? of the colours
local check_limits = options.schema("wm.PlotLimits", { x = check.range, y = check.range, z = check.range })

local check_layer_name = check.one_of("vorticity", "gamma2", "pressure", "speed", "u", "v")

---@class wm.PlotOptions
---@field file string? ending in .png, .svg, .pdf or .gif; without one, a window or else text
---@field title string? plain text
---@field size integer[]? { width, height } in pixels
---@field limits wm.PlotLimits? of the axes and the colours
---@field x string|integer? the column along the bottom
---@field y (string|integer)[]? columns, each in a panel; or a map's second parameter
---@field z string|integer? the figure that a map shows
---@field kind "cycle"|"history"|"curves"|"map"? the first two of a result, the others of a sweep
---@field minimise boolean? the least value of a map's figure is its best
---@field labels string[]? a name for each source; of a field, for its colour bar
---@field layer "vorticity"|"gamma2"|"pressure"|"speed"|"u"|"v"|wm.Numbers? what colours a field
---@field vectors boolean? draw arrows on a field
---@field streamlines boolean? draw them on a field
---@field vortices boolean? outlines them
---@field flow wm.Flow? for the pressure
---@field foil wm.Foil? with `motion`, is drawn on fields
---@field motion wm.Motion? with `foil`, to draw it on a field
---@field flaps wm.Record|wm.Markers? one cycle of the flaps' angles
---@field pivot_position number[]? { x, y } in m: where the pivot is at zero heave
local check_options = options.schema("wm.PlotOptions", {
  file = check.text,
  title = check.text,
  size = function(given, name)
    local size = check.list_of(check.integer(300, 8000))(given, name)
    return #size == 2 and size or check.refuse(given, name, "{ width, height }")
  end,
  limits = options.default(check_limits, {}),
  x = check.column,
  y = function(given, name)
    local keys = check.list_of(check.column)(given, name)
    return #keys > 0 and keys or errors.raise("%s is an empty list", name)
  end,
  z = check.column,
  kind = check.one_of("cycle", "history", "curves", "map"),
  minimise = check.boolean,
  labels = check.list_of(check.text),
  layer = function(given, name)
    return (type(given) == "string" and check_layer_name or check.array)(given, name)
  end,
  vectors = check.boolean,
  streamlines = check.boolean,
  vortices = check.boolean,
  flow = flow.check,
  foil = foil.check,
  motion = motion.check,
  flaps = posture.FIELDS.flaps,
  pivot_position = check.point,
})

---The options and kinds that each picture takes, beside file, title, size and limits.
local TAKEN = {
  ["traces"] = "x y labels",
  ["a result"] = "x y labels kind cycle history",
  ["a sweep"] = "x y z minimise kind curves map",
  ["a field"] = "labels layer vectors streamlines vortices flow foil motion flaps pivot_position",
  ["a result's animation"] = "labels layer vectors streamlines vortices",
}

---@param settings wm.PlotOptions
---@param picture string
local function refuse_unused(settings, picture)
  local taken = " file title size limits " .. TAKEN[picture] .. " "
  for _, key in ipairs(tables.sorted_keys(settings)) do
    if not taken:find(" " .. key .. " ", 1, true) then
      errors.raise('the option "%s" does not apply to %s', key, picture)
    end
  end
  if settings.kind and not taken:find(" " .. settings.kind .. " ", 1, true) then
    errors.raise('the kind "%s" does not apply to %s', settings.kind, picture)
  end
end

---@param source any
---@return any[]
local function sources_of(source)
  local listed = tables.is_list(source) and type(source[1]) ~= "number"
  if listed and #source == 0 then
    errors.raise "there is nothing to plot in an empty list"
  end
  return tables.map(listed and source or { source }, function(item)
    return tables.is_list(item) and check.array(item, "what is plotted") or item
  end)
end

---@param sources any[]
---@param settings wm.PlotOptions
---@param animated boolean
---@return fun(out: wm.Script)
local function of_fields(sources, settings, animated)
  local fields = field.check_series(sources, "the frames")
  refuse_unused(settings, "a field")
  if #fields > 1 and not animated then
    errors.raise("a series of %d fields is an animation; give a `file` that ends in .gif, or plot one of them", #fields)
  elseif
    (settings.foil or settings.motion or settings.flaps or settings.pivot_position)
    and not (settings.foil and settings.motion)
  then
    errors.raise "to draw the foil, give both `foil` and `motion`"
  end
  return function(out)
    frames.fields(out, fields, settings, settings.foil and function(frame)
      return section.in_frame(settings, field.check_si(frame))
    end)
  end
end

---@param sources any[]
---@param settings wm.PlotOptions
---@param animated boolean
---@return fun(out: wm.Script)
local function choose(sources, settings, animated)
  local first, class, picture = sources[1], check.class_of(sources[1]), "traces"
  if class == "wm.Field" then
    return of_fields(sources, settings, animated)
  end
  for i = 1, math.max(#sources, 1) do
    local own = check.class_of(sources[i])
    if not TRACED[own] then
      check.refuse(sources[i], "what is plotted", "an array, a record, a result, a phase average or a field")
    end
    picture = own == "wm.Result" and "a result" or picture
  end
  if animated and (class ~= "wm.Result" or #sources > 1) then
    errors.raise "a .gif animates fields or one result; for a still picture use .png, .svg or .pdf"
  elseif animated then
    refuse_unused(settings, "a result's animation")
    return function(out)
      frames.result(out, first, settings)
    end
  elseif class == "wm.Record" and #sources == 1 and #sweep.parameters(first) > 0 then
    refuse_unused(settings, "a sweep")
    return function(out)
      sweep.draw(out, first, settings)
    end
  end
  refuse_unused(settings, picture)
  return function(out)
    panels.draw(out, traces.chart(sources, settings), settings)
  end
end

---@alias wm.Plotted wm.Numbers|wm.Record|wm.Result|wm.PhaseAverage|wm.Field

---Draws the picture that suits a value: traces, a spectrum, a cycle with its scatter, a sweep's curves or map, a
---field, or an animation. The items of a list are overlaid, or are the frames of a .gif. It needs gnuplot.
---@param source wm.Plotted|wm.Plotted[]
---@param settings wm.PlotOptions?
---@usage
---local t = wm.linspace(0, 2, 200)
---wm.plot(wm.record { t = t, lift = (t * 6.28):map(math.sin) }, { file = "lift.png", title = "Lift" })
function plot.plot(source, settings)
  settings = check_options(settings)
  local format = settings.file and destination.extension(settings.file)
  if settings.file and not FORMATS[format] then
    errors.raise("%s does not end in .png, .svg, .pdf or .gif", text.quote(settings.file))
  end
  local draw = choose(sources_of(source), settings, format == "gif")
  gnuplot.render(format or gnuplot.has_window() and "window" or "text", settings, draw)
end

return plot
