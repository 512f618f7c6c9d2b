-- A membrane held at the foil's two edges.
local check = require "wingmill.support.check"
local errors = require "wingmill.support.errors"
local options = require "wingmill.support.options"
local show = require "wingmill.support.show"
local value = require "wingmill.support.value"

local membrane = {}

---@class wm.MembraneOptions
---@field modulus number? Pa: an elastic membrane, whose tension is modulus * thickness * (stretch - 1)
---@field thickness number? m
---@field prestretch number? the chord over its unstretched length; 1 by default
---@field tension number? N/m of span: a membrane at this fixed tension
---@field rest_length number? over the chord, from 1: an inextensible membrane, with slack above 1
---@field mass number? kg; 0 by default
local check_options = options.schema("wm.MembraneOptions", {
  modulus = check.positive,
  thickness = check.positive,
  prestretch = check.between(0.7, 10),
  tension = check.positive,
  rest_length = check.between(1, 1.2, "a length over the chord, from 1 to 1.2"),
  mass = options.default(check.non_negative, 0),
})

---@class wm.Membrane: wm.MembraneOptions, wm.Value

local Membrane = value.class("wm.Membrane", function(given)
  local fields = check_options(given)
  local kind = options.at_most_one(fields, "modulus", "tension", "rest_length")
  if not kind then
    errors.raise 'a membrane needs a "modulus" and "thickness", a fixed "tension", or an inextensible "rest_length"'
  elseif (kind == "modulus") ~= (fields.thickness ~= nil) or fields.prestretch and kind ~= "modulus" then
    errors.raise '"modulus" needs a "thickness", and "thickness" and "prestretch" need a "modulus"'
  end
  return fields, fields
end, function(self)
  local format = "elastic membrane of %s Pa, %s m thick, prestretch %s"
  return self.modulus
      and format:format(show.number(self.modulus), show.number(self.thickness), show.number(self.prestretch or 1))
    or self.tension and "membrane at " .. show.quantity(self.tension, "N/m")
    or ("inextensible membrane, %s chords long"):format(show.number(self.rest_length))
end)

membrane.check = Membrane.check

---Describes a membrane: elastic, at a fixed tension, or inextensible.
---@param settings wm.MembraneOptions
---@return wm.Membrane
---@usage
---membrane = wm.membrane { modulus = 1e6, thickness = 5e-4, prestretch = 1.05 }
---print(wm.foil { chord = 0.1, span = 0.3, membrane = membrane })
function membrane.new(settings)
  return Membrane.new(settings)
end

return membrane
