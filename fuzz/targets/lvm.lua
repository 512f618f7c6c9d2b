local samples = require "spec.support.samples"
local wm = require "wingmill"

local head, segment = samples.lvm_head, samples.lvm_segment

return {
  seeds = {
    head("No", ",") .. segment("10:00:00,25", "\t1,5\t10\n\t2\t20\n") .. segment("10:00:01", "\t3\t30\n"),
    head "One" .. segment("10:00:00", "0\t1\t10\n0.4\t2\t20\tbump\n") .. segment("10:00:00", "0\t3\t30\n"),
  },
  run = function(path, bytes)
    return wm.read(path, { allow_truncated = #bytes % 2 == 0 or nil, channels = #bytes % 3 == 0 and "Heave" or nil })
  end,
}
