-- Prints the seconds for a step of case A at a resolution, and the bytes that the solver adds to the process.
local rigs = require "bench.validation.rigs"
local run = require "wingmill.simulate.run"
local support = require "bench.support"
local tables = require "wingmill.support.tables"

local STEPS, resolution = 192, tonumber(arg[1])

local before = support.peak_memory()
local running <close> = run.start(
  tables.merge(rigs.kinsey_dumas(0.14, 76.33), { solver = "viscous", resolution = resolution }),
  0.18 / resolution
)
run.advance(running, 200)
local memory = support.peak_memory() - before
print(support.best_time(tonumber(arg[2]), function()
  return run.advance(running, STEPS)
end) / STEPS, memory)
