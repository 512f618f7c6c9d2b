-- The foil: its size, its section and where it pivots.
local check = require "wingmill.support.check"
local errors = require "wingmill.support.errors"
local flap = require "wingmill.rig.flap"
local geometry = require "wingmill.rig.geometry"
local membrane = require "wingmill.rig.membrane"
local options = require "wingmill.support.options"
local show = require "wingmill.support.show"
local value = require "wingmill.support.value"

local foil = {}

---@class wm.FoilOptions
---@field chord number m
---@field span number? m; measured loads need it
---@field pivot number? a fraction of the chord from the leading edge; 0.5 by default
---@field section "plate"|"ellipse"|"naca"? "plate" by default; "naca" is symmetric and four-digit
---@field thickness number? a fraction of the chord; an ellipse and a NACA section need it
---@field leading_flap wm.Flap? hinged to the front of the body, within the chord
---@field trailing_flap wm.Flap? hinged to its rear, likewise
---@field membrane wm.Membrane? from edge to edge, in place of flaps
local check_options = options.schema("wm.FoilOptions", {
  chord = options.required(check.positive),
  span = check.positive,
  pivot = options.default(check.between(-5, 5, "a fraction of the chord, from -5 to 5"), 0.5),
  section = options.default(check.one_of("plate", "ellipse", "naca"), "plate"),
  thickness = check.between(0, 1, "a fraction of the chord, from 0 to 1"),
  leading_flap = flap.check,
  trailing_flap = flap.check,
  membrane = membrane.check,
})

---@class wm.Foil: wm.FoilOptions, wm.Value

local Foil = value.class("wm.Foil", function(given)
  local fields = check_options(given)
  if fields.section ~= "plate" and (fields.thickness or 0) == 0 then
    errors.raise('the section "%s" needs a thickness, as a fraction of the chord', fields.section)
  end
  options.at_most_one(fields, "membrane", "leading_flap")
  options.at_most_one(fields, "membrane", "trailing_flap")
  local outline = geometry.outline(fields)
  if outline.leading + outline.trailing >= 1 then
    errors.raise "the flaps are as long as the chord, which leaves no body between them"
  elseif
    outline.leading > 0 and fields.pivot < outline.leading - 1e-9
    or outline.trailing > 0 and fields.pivot > 1 - outline.trailing + 1e-9
  then
    errors.raise("the pivot, at %g of the chord, is on a flap", fields.pivot)
  end
  fields.thickness = fields.thickness or 0
  return fields, fields
end, function(self)
  local thickness = self.thickness > 0 and (", %s %% thick"):format(show.number(100 * self.thickness)) or ""
  return show.card("foil", {
    { "chord", show.quantity(self.chord, "m") },
    { "span", show.quantity(self.span, "m") },
    { "pivot", show.quantity(self.pivot, "of the chord") },
    { "section", self.section .. thickness },
    { "leading", self.leading_flap and tostring(self.leading_flap) },
    { "trailing", self.trailing_flap and tostring(self.trailing_flap) },
    { "membrane", self.membrane and tostring(self.membrane) },
  })
end)

foil.check = Foil.check

---Describes a foil.
---@param settings wm.FoilOptions
---@return wm.Foil
---@usage
---print(wm.foil { chord = 0.125, span = 0.25, pivot = 1 / 3, section = "naca", thickness = 0.15 })
function foil.new(settings)
  return Foil.new(settings)
end

return foil
