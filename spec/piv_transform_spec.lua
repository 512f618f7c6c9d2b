local flows = require "spec.support.flows"
local helper = require "spec.support.helper"
local wm = require "wingmill"
local all_near, refuses, piv = helper.all_near, helper.refuses, wm.piv

local GRID = { 21, 17, -1, -0.8, 0.1 }
local LAYERS = "u v w status count uu uv vv uw vw ww u_scatter v_scatter u_uncertainty v_uncertainty w_uncertainty"

local function linear(x, y)
  return 2 + 0.3 * x - 0.2 * y, 0.5 * x + 0.1 * y
end

--- Synthetic stereo frames whose components fluctuate together, alike at every node.
local function stereo_frames()
  local frames = {}
  for i, change in ipairs { { 1, 2, 0.5 }, { -2, -1, 1 }, { 0.5, -0.2, -3 }, { 3, 1, 1 } } do
    local frame = flows.field(GRID, linear)
    frames[i] =
      piv.field { x = frame.x, y = frame.y, u = frame.u + change[1], v = frame.v + change[2], w = frame.u + change[3] }
  end
  return frames
end

local function same_layers(expected, actual, tolerance)
  for name in LAYERS:gmatch "%S+" do
    assert.equal(#expected[name]:finite(), #actual[name]:finite(), name)
    all_near(0, (actual[name] - expected[name]):finite(), tolerance, name)
  end
end

describe("a field in other axes", function()
  it("is exact after a quarter turn or a mirror, with its status and time", function()
    local frame =
      piv.field { x = { 1, 2, 3 }, y = { 0, 5 }, u = { 1, 2, 3, 4, 5, 6 }, v = wm.linspace(0.1, 0.6, 6), t = 7 }
    frame.status, frame.phase = wm.array { 0, 3, 0, 0, 0, 2 }, 0.25
    frame.u[6] = 0 / 0
    local turned, v = piv.transform(frame, { rotate_deg = 90 }), frame.v
    assert.same({ { -5, 0 }, { 1, 2, 3 }, 7, 0.25 }, { turned.x:to_list(), turned.y:to_list(), turned.t, turned.phase })
    assert.equal(wm.array { -v[4], -v[1], -v[5], -v[2], 0 / 0, -v[3] }, turned.u)
    assert.equal(wm.array { 4, 1, 5, 2, 0 / 0, 3 }, turned.v)
    assert.same({ 0, 0, 0, 3, 2, 0 }, turned.status:to_list())
    local mirrored = piv.transform({ frame }, { mirror = "x", origin = { 3, 0 } })[1]
    assert.same({ wm.array { -3, -2, -1, 0 / 0, -5, -4 }, { 0, 1, 2 } }, { mirrored.u, mirrored.x:to_list() })
  end)

  it("is the turned flow at any angle, and masked where the camera did not look", function()
    local cos, sin = math.cos(math.rad(30)), math.sin(math.rad(30))
    local turned = piv.transform(flows.field(GRID, linear), { rotate_deg = 30, mirror = "y", origin = { 0.2, 0.1 } })
    local expected = flows.layer(turned, function(x, y)
      local u, v = linear(0.2 + cos * x + sin * y, 0.1 + sin * x - cos * y)
      return cos * u + sin * v
    end)
    all_near(0, (turned.u - expected):finite(), 1e-3)
    all_near(-0.7, piv.vorticity(turned):finite(), 0.01)
    helper.within_percent(20 * 16, #turned.u:finite(), 3)
    assert.equal(1, turned.status[1])
  end)

  it("has the statistics of the turned frames", function()
    local frames = stereo_frames()
    for _, settings in ipairs { { rotate_deg = -90 }, { mirror = "x" }, { rotate_deg = 37, mirror = "y" } } do
      same_layers(piv.average(piv.transform(frames, settings)), piv.transform(piv.average(frames), settings), 1e-12)
    end
  end)
end)

describe("a field on another grid", function()
  local frame = flows.field(GRID, linear, 2)

  it("is interpolated, or cropped exactly", function()
    local other = piv.regrid(frame, { like = flows.field({ 9, 9, 0.525, 0.025, 0.07 }, linear) })
    all_near(0, (other.u - flows.layer(other, linear)):finite(), 1e-3)
    assert.same({ 7 * 9, 2 }, { #other.u:finite(), other.t })
    local cropped = piv.regrid(frame, { box = { -0.83, -0.6, -0.8, -0.65 } })
    assert.same({ frame.u:slice(3, 5), 3, 2 }, { cropped.u:slice(1, 3), cropped.nx, cropped.ny })
  end)

  it("never steps over a thin mask, and keeps a gap a gap", function()
    local walled = flows.without(frame, function(x)
      return math.abs(x - 0.1) < 0.01
    end)
    walled.u[2], walled.status[2] = 0 / 0, 2
    local coarse = piv.regrid(walled, { spacing = 0.4 })
    assert.same({ 2, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0 }, coarse.status:slice(1, 12):to_list())
    assert.same({ 0, 2, 2, 2, 0 }, piv.regrid(walled, { spacing = 0.05 }).status:slice(1, 5):to_list())
  end)

  it("is refused where there would be nothing, or too much", function()
    for fragment, settings in pairs {
      ["outside the field"] = { box = { 5, 6, 5, 6 } },
      ["from 2 x 2"] = { spacing = 5 },
      ["give a grid of"] = { spacing = 1e-6 },
      ["not both"] = { spacing = 1, like = frame },
      ["give `like`"] = {},
    } do
      refuses(function()
        return piv.regrid(frame, settings)
      end, fragment)
    end
  end)
end)

describe("an average's statistics", function()
  local mean = piv.average(stereo_frames())

  it("survive saving, and are written as layers", function()
    local saved, written = helper.path "wm", helper.path "dat"
    wm.save(saved, mean)
    same_layers(mean, wm.load(saved), 0)
    wm.write(written, mean, { layers = { uv = mean.uv } })
    assert.matches('"uv"', helper.contents(written))
  end)

  it("are mirrored into the other half of a cycle", function()
    local half = { piv.smooth(mean, { width_cells = 0.1 }), piv.smooth(mean, { width_cells = 0.1 }) }
    half[1].phase, half[2].phase = 0, 0.25
    same_layers(piv.average(piv.transform(stereo_frames(), { mirror = "y" })), piv.whole_cycle(half)[3], 1e-12)
  end)

  it("are stitched, each camera's where it alone looks", function()
    local other = piv.average { table.unpack(stereo_frames(), 1, 2) }
    local joined = piv.stitch(mean, other, { offset = { 1, 0 } })
    local row = joined.nx * 8
    all_near(
      { mean.uu[1], (mean.uu[1] + 4.5) / 2, 4.5 },
      { joined.uu[row + 1], joined.uu[row + 16], joined.uu[row + 31] },
      1e-9
    )
    assert.same({ 4, 3, 2 }, { joined.count[row + 1], joined.count[row + 16], joined.count[row + 31] })
  end)

  it("are missing where the mean is rejected, and are not made up when it is filled", function()
    local spoilt = piv.average(stereo_frames())
    spoilt.u[100] = 50
    local filled = piv.smooth(piv.fill_gaps(piv.reject_outliers(spoilt)))
    for _, name in ipairs { "uv", "u_uncertainty" } do
      assert.is_true(filled[name][100] ~= filled[name][100])
      all_near(mean[name][1], filled[name]:finite(), 1e-12)
    end
  end)
end)
