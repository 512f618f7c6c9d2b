local davis = require "spec.support.davis"
local tables = require "wingmill.support.tables"
local wm = require "wingmill"

local seeds = {}
for _, given in ipairs { davis.PLAIN, davis.CHOSEN } do
  for _, packed in ipairs { false, true } do
    seeds[#seeds + 1] = davis.file(tables.merge(given, { packed = packed }))
    seeds[#seeds + 1] = davis.file(tables.merge(given, { packed = packed, mask = { 0, 1, 1, 1, 1, 1 } }))
  end
end

return {
  seeds = seeds,
  run = function(path)
    return wm.piv.read(path)
  end,
}
