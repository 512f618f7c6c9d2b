-- Experiments with one flaw each, made from a Navier-Stokes flow whose cp is 0.4723; and a real flume's maps.
local helper = require "spec.support.helper"
local wm = require "wingmill"
local it = helper.given_data(it, pending)
local with, within_percent = helper.with, helper.within_percent

local CP, INERTIA = 0.4723, { mass = 2, moment_of_inertia = 2e-3 }

local function path(folder, name)
  return ("%sflawed-rig/%s/%s.csv"):format(helper.DATA, folder, name)
end

local function reduce(folder, settings)
  return wm.reduce(with({
    foil = wm.foil { chord = 0.125, span = 0.25, pivot = 0.5 },
    flow = wm.flow { speed = 1.25, density = 998 },
    runs = path(folder, "run"),
    tares = not (settings and settings.inertia) and path(folder, "tare") or nil,
  }, settings))
end

local function assert_right(result, percent)
  within_percent(CP, result.cp, percent or 1)
  assert.same({}, result.warnings)
end

describe("the flawed rig", function()
  it("is right and silent where nothing needs telling", function()
    assert_right(reduce "clean")
    assert_right(reduce "weight")
    assert_right(reduce("held-loads", { inertia = with(INERTIA, { mass = 10.496 }) }))
    local joined = wm.join { wm.read(path("two-clocks", "loads")), wm.read(path("two-clocks", "encoder")) }
    assert_right(reduce("two-clocks", { runs = joined, inertia = INERTIA }))
  end)

  it("has its fast tare scaled", function()
    local clean, result = reduce("clean").cycle.lift, reduce "fast-tare"
    assert_right(result)
    helper.all_near(clean, result.cycle.lift, 0.015 * clean:max())
  end)

  it("is right when told", function()
    local wet = reduce("still-water-tare", { tare_fluid = "water" })
    assert_right(wet, 3)
    helper.near(CP, wet.cp, wet.uncertainty.cp)
    assert_right(reduce("zero-shift", {
      runs = { { path("zero-shift", "run"), zero = path("zero-shift", "run-zero") } },
      tares = { { path("zero-shift", "tare"), zero = path("zero-shift", "tare-zero") } },
    }))
    local fitted = reduce("weight", { inertia = wm.inertia.fit(path("weight", "tare")) })
    assert_right(fitted)
    assert.is_true(fitted.uncertainty.cp < 0.01 * CP)
    assert_right(reduce("weight", { inertia = with(INERTIA, { weight = 2 * 9.81 }) }))
    assert_right(reduce("soft-balance", { balance = { frequency = 6.16, damping_ratio = 0.03 } }))
    local steps = wm.split(wm.read(path("stepped", "run")))
    assert.equal(3, #steps)
    for i, pace in ipairs { 0.9, 1, 1.1 } do
      local result = reduce("stepped", { runs = steps[i], inertia = INERTIA })
      within_percent(CP * pace ^ 3, result.cp, 1)
      assert.same({}, result.warnings)
    end
  end)

  for folder, case in pairs {
    ["still-water-tare"] = { 'tare_fluid = "water"' },
    ["zero-shift"] = { "`zero`" },
    ["soft-balance"] = { "balance = {" },
    weight = { "`weight`", INERTIA },
    stepped = { "wm.split", INERTIA },
  } do
    it("names the cause, and no other, when not told: " .. folder, function()
      local result = reduce(folder, { inertia = case[2] })
      helper.warns(result.warnings, case[1])
      assert.equal(1, #result.warnings)
    end)
  end
end)

describe("a TDMS file with two rates", function()
  it("is read on the faster clock", function()
    local file = helper.DATA .. "more-tables/two-rates.tdms"
    local heard, found = helper.listening(function()
      return wm.read(file)
    end)
    helper.warns(heard, 'of channel "lift"')
    helper.near(2.518586, wm.read(file, { channels = "lift" }).lift:mean(), 1e-6)
    helper.all_near(helper.tone(found.t, 1.25, 0.04), found.heave, 1e-6)
  end)
end)

describe("the Breuer Lab's flume", function()
  local flow = { fluid = "water", channel = { across = 0.8, along_span = 0.55, water_depth = 0.55 } }

  local function measured(row)
    local case =
      { foil = wm.foil { chord = row.chord, span = row.span }, flow = wm.flow(with(flow, { speed = row.speed })) }
    case.frequency = row.k * row.speed / row.chord
    local motion =
      wm.motion { frequency = case.frequency, heave = row.heave_chords * row.chord, pitch_deg = row.pitch_deg }
    local cycle, force = motion:cycle(), 998.2 * row.speed ^ 2 * row.span * row.chord / 2
    local cp = row.efficiency
      * wm.kinematics({ foil = case.foil, flow = case.flow, motion = motion }).swept_height
      / row.chord
    cycle.lift = cycle.heave_rate * (cp * force * row.speed / cycle.heave_rate:rms() ^ 2)
    cycle.drag, cycle.moment = cycle.lift * 0 + row.mean_cd * force, cycle.lift * 0
    return wm.performance(cycle, case)
  end

  it("has its two sizes of foil brought within a point of each other, near their best", function()
    local map, points = wm.read(helper.DATA .. "flume/single.csv"), {}
    for i = 1, #map do
      local row = map:row(i)
      local key = ("%g %g %g"):format(row.k, row.pitch_deg, row.heave_chords)
      points[key] = points[key] or {}
      points[key][row.chord == map.chord:max() and "large" or "small"] = measured(row)
    end
    local before, after = {}, {}
    for _, pair in pairs(points) do
      if pair.small and pair.large and pair.small.efficiency > 0.3 then
        before[#before + 1] = pair.large.efficiency - pair.small.efficiency
        after[#after + 1] = pair.large.open_stream.efficiency - pair.small.open_stream.efficiency
      end
    end
    assert.is_true(#before > 20 and wm.array(before):mean() > 0.02)
    helper.near(0, wm.array(after):mean(), 0.01)
  end)
end)
