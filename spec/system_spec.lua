-- What rests on the calls that differ between systems. `make test-portable` runs it on their POSIX twins.
local core = require "wingmill.core"
local helper = require "spec.support.helper"
local pictures = require "spec.support.pictures"
local wm = require "wingmill"

local function in_process(code, environment)
  local script = helper.file('local wm = require "wingmill"\n' .. code, "lua")
  return (helper.shell(("%s lua5.4 %s 2>&1"):format(environment or "", script)))
end

describe("a worker", function()
  it("dies with its parent", function()
    local said = in_process [[
      local parent = io.popen("echo $PPID"):read "l"
      wm.sweep { over = { x = { 1, 2 } }, jobs = 2, run = function()
        io.stderr:write "began\n"
        os.execute(("kill -9 %s 2>/dev/null"):format(parent))
        repeat until os.clock() > 3
        io.stderr:write "lived on\n"
        os.exit()
      end }]]
    assert.matches("began", said)
    assert.not_matches("lived on", said)
  end)

  it("leaves no socket to the programs that it runs", function()
    local function sockets()
      return { sockets = select(2, helper.shell("ls -lL /dev/fd/ 2>/dev/null"):gsub("\ns", "")) }
    end
    local found = wm.sweep { over = { x = { 1, 2 } }, jobs = 2, run = sockets }
    helper.all_near(sockets().sockets, found.sockets, 0)
  end)

  it("has its points kept in a store", function()
    local store = helper.path "sweep"
    for _, offset in ipairs { 0, 100 } do
      local found = wm.sweep {
        over = { x = { 1, 2, 3 } },
        jobs = 2,
        store = store,
        run = function(point)
          return { y = point.x ^ 2 + offset }
        end,
      }
      helper.all_near({ 1, 4, 9 }, found.y, 0)
    end
  end)
end)

describe("the count of cores", function()
  it("is the process's own or the machine's", function()
    local said = in_process('print(require("wingmill.core").cores())', "WINGMILL_THREADS=")
    assert.is_true(said == helper.shell "nproc" or said == helper.shell "getconf _NPROCESSORS_ONLN", said)
  end)
end)

describe("TMPDIR", function()
  local drawing = pictures.POSSIBLE and it or pending

  drawing("holds a plot's files until it is drawn, whatever its name", function()
    local folder, picture = helper.path "it's a (folder)", helper.path "svg"
    os.execute(('mkdir "%s"'):format(folder))
    local code = ("wm.plot({ 1, 3, 2 }, { file = %q })"):format(picture)
    assert.matches("temporary file in .*/none.*set TMPDIR", in_process(code, ('TMPDIR="%s/none"'):format(folder)))
    assert.equal("", in_process(code, ('TMPDIR="%s"'):format(folder)))
    assert.matches("<svg", helper.contents(picture))
    assert.same({}, core.glob(folder .. "/*"))
  end)
end)
