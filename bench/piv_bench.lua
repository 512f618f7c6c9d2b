-- Gamma2, pressure and impulse on synthetic frames of 200 x 150, beside vectorised NumPy; and a long phase average.
local support = require "bench.support"

support.python_side("write_frames", support.folder)
local theirs, ours = { support.python_side("piv", support.folder) }, { support.lua_side("piv", support.folder) }

print "PIV frames of 200 x 150"
for i, task in ipairs { { "Gamma2", 15, "peak" }, { "pressure", 5, "depth" }, { "impulse of 96", 5, "RMS lift" } } do
  local format = "  %s: wingmill %.2f ms, %s %.4g; NumPy %.2f ms, %.4g"
  print(format:format(task[1], 1e3 * ours[2 * i - 1], task[3], ours[2 * i], 1e3 * theirs[2 * i - 1], theirs[2 * i]))
  support.report("times as fast as NumPy", theirs[2 * i - 1] / ours[2 * i - 1], ">=", task[2])
end
print(("  locating the foil: %.2f ms, %.4f Hz; impulse with it %.2f ms"):format(1e3 * ours[7], ours[8], 1e3 * ours[9]))
support.report("locating over the impulse", ours[7] / ours[5], "<=", 3)
support.report("an impulse that locates over one that is told", ours[9] / ours[5], "<=", 3)

-- An average has eleven layers: u, v, their scatters and uncertainties, three stresses, the count and the status.
local seconds, memory = support.lua_side("average", support.folder)
print(("  126 phases of 100 text files: %.0f s, %.0f MB"):format(seconds, memory / 1e6))
support.report("peak memory over that of the averages", memory / (126 * 11 * 8 * 200 * 150), "<=", 1.5)
support.finish()
