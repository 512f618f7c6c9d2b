local flows = require "spec.support.flows"
local helper = require "spec.support.helper"
local samples = require "spec.support.samples"
local wm = require "wingmill"
local all_near = helper.all_near

local function read(bytes, settings)
  return wm.piv.read(helper.file(bytes, "txt"), settings)
end

local function refuses(bytes, settings, ...)
  helper.refuses(function()
    return read(bytes, settings)
  end, ...)
end

describe("a PIV frame", function()
  local EXPECTED = wm.array { 51, 52, 53, 71, 0 / 0, 73 }
  local REJECTING = { Insight = true, Dantec = true, ["Tecplot BLOCK"] = true }
  for name, bytes in pairs(samples.PIV) do
    it("from " .. name .. " is in SI on ascending axes, with its missing vector's status", function()
      local frame = read(bytes)
      all_near({ 0.001, 0.002, 0.003 }, frame.x, 1e-15)
      all_near({ 0.005, 0.007 }, frame.y, 1e-15)
      assert.same({ EXPECTED, -EXPECTED }, { frame.u, frame.v })
      assert.same({ 0, 0, 0, 0, REJECTING[name] and 2 or 1, 0 }, frame.status:to_list())
    end)
  end

  -- As the image shows it, this flow turns anticlockwise: rightwards at the bottom, leftwards at the top.
  local IMAGE_ROWS = "16 16 -1 0 0 0\n32 16 -1 0 0 0\n16 32 1 0 0 0\n32 32 1 0 1 0\n"
  local OPENPIV = "# x y u v flags mask\n" .. IMAGE_ROWS
  local PIVLAB = "PIVlab, ASCII chart output\nFRAME: 1, filenames: a & b\nx [px],y [px],u [px/frame],v [px/frame],a,b\n"
    .. IMAGE_ROWS:gsub(" ", ",")

  it("in image axes is turned y up, so that its vorticity has the sign that the eye sees", function()
    for _, bytes in ipairs { OPENPIV, PIVLAB } do
      all_near(2 / 16 / 0.01, wm.piv.vorticity(read(bytes, { scale = 1e-4, interval = 0.01 })), 1e-12)
      all_near(-2 / 16 / 0.01, wm.piv.vorticity(read(bytes, { scale = 1e-4, interval = 0.01, y_axis = "up" })), 1e-12)
    end
    assert.same({ 0, 3, 0, 0 }, read(OPENPIV).status:to_list())
  end)

  it("in plain pixels has y down, in any order and however it is known to be pixels", function()
    local rows = { "16 16 -1 0", "32 16 -1 0", "16 32 1 0", "32 32 1 0" }
    for _, bytes in ipairs {
      table.concat(rows, "\n") .. "\n",
      "x[px] y[px] u[px] v[px]\n" .. table.concat({ rows[4], rows[3], rows[2], rows[1] }, "\n") .. "\n",
    } do
      all_near(2 / 16 / 0.01, wm.piv.vorticity(read(bytes, { scale = 1e-4, interval = 0.01 })), 1e-12)
    end
  end)

  local SCALED_ROWS = IMAGE_ROWS:gsub("16", "0.16"):gsub("32", "0.32")
  local PLAIN = "x y u v\n" .. SCALED_ROWS:gsub(" %d %d\n", "\n")

  local function heard_from(bytes, settings)
    return helper.listening(function()
      return read(bytes, settings)
    end)
  end

  it("that was scaled but not turned is known by its header, however a spreadsheet saved it", function()
    for _, header in ipairs { "# x y u v flags mask", '"# X" Y U V FLAGS MASK', "x[m] y[m] u v other Vector_type" } do
      local rows = header:find "type" and SCALED_ROWS:gsub("0\n", "1\n") or SCALED_ROWS
      local heard, frame = heard_from(header .. "\n" .. rows)
      all_near(2 / 0.16, wm.piv.vorticity(frame), 1e-12)
      assert.same({}, heard)
    end
  end)

  it("that cannot tell which way y points says so, until it is told", function()
    local tecplot = 'VARIABLES = "x", "y", "u", "v", "a", "isNaN"\nZONE I=2, J=2\n' .. SCALED_ROWS
    for bytes, sense in pairs { [PLAIN] = -1, [tecplot] = 1, ["x y u v a mask\n" .. SCALED_ROWS] = 1 } do
      local heard, frame = heard_from(bytes)
      helper.warns(heard, "give y_axis")
      all_near(sense * 2 / 0.16, wm.piv.vorticity(frame), 1e-12)
      assert.same({}, (heard_from(bytes, { y_axis = "up" })))
    end
    assert.same({}, (heard_from(PLAIN:gsub("0.16", "-0.16"), nil)))
    for name, bytes in pairs(samples.PIV) do
      assert.equal(name == "a shuffled table" and 1 or 0, #heard_from(bytes))
    end
  end)

  it("takes pixels a second, and metres a frame", function()
    assert.equal(1e-4, read(OPENPIV, { scale = 1e-4, speed_unit = "px/s" }).u[1])
    assert.equal(-4, read(PLAIN, { speed_unit = "m/frame", interval = 0.25 }).u[1])
    assert.equal(-0.004, read(PLAIN:gsub("u v", "u[mm/frame] v[mm/frame]"), { interval = 0.25 }).u[1])
    refuses(PLAIN, { speed_unit = "m/frame" }, "displacements", "`interval`")
    refuses(PLAIN, { interval = 0.25 }, "m/frame")
  end)

  it("from PIVlab warns when no time went into its m/s", function()
    local header = "PIVlab\nconversion factor xy (px -> m): 0.01, conversion factor uv (px/frame -> m/s): %s\n"
      .. PLAIN:gsub("x y u v", "x[m] y[m] u[m/s] v[m/s]")
    helper.warns(heard_from(header:format "0.01"), "metres a frame")
    assert.equal(4, read(header:format "0.01", { interval = 0.25 }).u[1])
    assert.same({}, (heard_from(header:format "0.04")))
  end)

  it("has no value at a flagged zero, and is filled where the program interpolated", function()
    local rows = "0 1 0 0 %d\n1 1 2 2 %d\n0 0 0 0 %d\n1 0 2 2 %d\n"
    assert.same({ 0, 0, 2, 3 }, read("x y u v flags\n" .. rows:format(1, 1, 0, 0)).status:to_list())
    assert.same({ 0, 1, 2, 3 }, read("x y u v typevector\n" .. rows:format(2, 2, 1, 0)).status:to_list())
    assert.same({ 0, 0, 2, 3 }, read("x y u v CHC\n" .. rows:format(-1, 4, 1, 2)).status:to_list())
    assert.same({ 1, 0, 2, 3 }, read("x y u v piv_flags\n" .. rows:format(9, 33, 3, 17)).status:to_list())
  end)

  it("does not take a speed V for the component beside Vx", function()
    assert.equal(4, read("x y V Vx Vy\n0 0 5 3 4\n1 0 5 3 4\n0 1 5 3 4\n1 1 5 3 4\n").v[1])
  end)

  it("in pixels gives nothing dimensional without a scale and an interval", function()
    assert.equal("px", read(OPENPIV).unit)
    helper.refuses(function()
      return wm.piv.vorticity(read(OPENPIV))
    end, "in pixels", "`scale`")
    refuses(OPENPIV, { scale = 1e-4 }, "`interval`")
    refuses(samples.PIV.Insight, { scale = 1e-4 }, "already in mm")
  end)

  it("takes zeros side by side as a mask, and one alone as true", function()
    local heard, frame = helper.listening(function()
      return read "0 0 0 0\n1 0 0 0\n2 0 1 1\n0 1 1 1\n1 1 1 1\n2 1 0 0\n"
    end)
    assert.same({ 1, 1, 0, 0, 0, 0 }, frame.status:to_list())
    helper.warns(heard, "taken as masked")
  end)

  it("has coordinates that were rounded", function()
    local lines = {}
    for k = 0, 599 do
      lines[k + 1] = ("%.2f %.2f 1 2"):format(k % 300 * 0.906, k // 300 * 0.906)
    end
    assert.equal(300, read(table.concat(lines, "\n") .. "\n", { length_unit = "mm" }).nx)
  end)

  it("is refused, with the cause, when it is no whole plane grid", function()
    local cut = samples.PIV["a shuffled table"]:gsub("[^\n]*\n$", "")
    refuses(cut, nil, "5 of 3 x 2", "truncated")
    assert.equal(1, read(cut, { incomplete = true }).status[4])
    refuses("0 0 1 1\n1 0 1 1\n2.4 0 1 1\n0 1 1 1\n1 1 1 1\n2.4 1 1 1\n", nil, "form no grid")
    refuses("0 0 1 1\n1 0 1 1\n0 1 1 1\n1 1 1 1\n1 1 2 2\n", nil, "where an earlier one is")
    refuses(samples.PIV["DaVis 8"]:gsub(" 2 3 ", " 3 3 "), nil, "3 x 3", "truncated")
    refuses(samples.PIV.Insight:sub(1, -8), nil, "truncated")
    refuses(samples.PIV.Insight:gsub("I=3", "I=3000000"), nil, "more than the file holds")
    refuses(samples.PIV.Insight:gsub("53,", "5x3,"), nil, "line 7", '"5x3"')
    refuses(samples.PIV["Tecplot BLOCK"]:gsub("K=1", "K=2"), nil, "not planar")
    refuses("#!TDV112" .. ("\1"):rep(300), nil, "binary Tecplot", "export")
    refuses("a,b,c,d\n1,2,3,4\n", nil, "give columns")
  end)
end)

describe("a series", function()
  local folder = helper.path "d"
  os.execute("mkdir " .. folder)
  for _, number in ipairs { 1, 2, 10 } do
    wm.write(
      ("%s/frame%d.dat"):format(folder, number),
      flows.field({ 3, 2, 0, 0, 0.1 }, function()
        return number, 1
      end)
    )
  end

  it("sorts frame 2 before frame 10, and takes its times from a rate", function()
    local frames = wm.piv.read_series(folder .. "/frame*.dat", { rate = 4, first_time = 1 })
    assert.same({ 1, 2, 10, 1.5 }, { frames[1].u[1], frames[2].u[1], frames[3].u[1], frames[3].t })
  end)

  it("names the file that is on another grid, and a pattern that matches nothing", function()
    local other = helper.file(samples.PIV.Insight)
    helper.refuses(function()
      return wm.piv.read_series { folder .. "/frame1.dat", other }
    end, other, "different grids")
    helper.refuses(function()
      return wm.piv.read_series(folder .. "/*.vec")
    end, "no file matches")
  end)
end)

describe("written fields", function()
  local function sample(t)
    math.randomseed(t)
    local x, y, status = wm.linspace(-0.3, 0.1, 5), wm.linspace(0.2, 0.5, 3), wm.array(15)
    status[2], status[7], status[9] = 1, 2, 3
    return wm.piv.field {
      x = x,
      y = y,
      u = helper.noise(15, 1),
      v = helper.noise(15, 1),
      status = status,
      t = t,
      phase = t / 4,
    }
  end

  for extension, it_if_able in pairs { dat = it, mat = helper.given_matio(it, pending) } do
    it_if_able("come back from ." .. extension, function()
      local path, frames = helper.path(extension), { sample(1), sample(2) }
      wm.write(path, frames)
      for i, frame in ipairs(wm.piv.read_series { path }) do
        assert.same({ frames[i].u, frames[i].v, frames[i].status, i }, { frame.u, frame.v, frame.status, frame.t })
        assert.equal(i / 4, frame.phase)
        all_near(frames[i].y, frame.y, 1e-15)
      end
      assert.equal(frames[2].v, wm.piv.read(path, { frame = 2 }).v)
    end)
  end

  it("come back from .vtk", function()
    local path, written = helper.path "vtk", sample(1)
    wm.write(path, written)
    local frame = wm.piv.read(path)
    assert.same({ written.u, written.v, written.status }, { frame.u, frame.v, frame.status })
    assert.same({ 1, 0.25 }, { frame.t, frame.phase })
  end)

  it("have bare names in Tecplot, as VTK's reader needs, and keep their unit", function()
    local path = helper.path "dat"
    wm.write(path, read "x[px] y[px] u v\n1 1 1 1\n2 1 1 1\n1 2 1 1\n2 2 1 1\n")
    assert.matches('\nVARIABLES = "x", "y", "u", "v", "vector_status"\n', helper.contents(path))
    assert.same({ "px", -2 }, { wm.piv.read(path).unit, wm.piv.read(path).y[1] })
  end)

  it("are laid out as VTK's legacy format asks", function()
    local path, frame = helper.path "vtk", sample(1)
    wm.write(path, frame, { layers = { twice = frame.u * 2 } })
    local bytes = helper.contents(path)
    assert.matches("BINARY\nDATASET STRUCTURED_POINTS\nDIMENSIONS 5 3 1\nORIGIN %-0.3 0.2 0\n", bytes)
    assert.equal(frame.v[3], (string.unpack(">d", bytes, bytes:match "VECTORS velocity double\n()" + 7 * 8)))
    assert.equal(
      2 * frame.u[15],
      (string.unpack(">d", bytes, bytes:match "twice double 1\nLOOKUP_TABLE default\n()" + 14 * 8))
    )
  end)
end)
