-- A target that reads fields, and starts from some of the specs' files.
local wm = require "wingmill"

---@param names string[] in spec/support/fields/
---@return wm.FuzzTarget
return function(names)
  local seeds = {}
  for i, name in ipairs(names) do
    local file <close> = assert(io.open("spec/support/fields/" .. name, "rb"))
    seeds[i] = file:read "a"
  end
  return {
    seeds = seeds,
    run = function(path)
      return wm.piv.read(path)
    end,
  }
end
