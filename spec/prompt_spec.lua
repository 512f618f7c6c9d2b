local completion = require "wingmill.help.completion"
local helper = require "spec.support.helper"
local wm = require "wingmill"

local COMMAND = "lua5.4 bin/wingmill"

--- What the command prints on either stream, and its status.
local function run(arguments)
  local said, _, _, status = helper.shell(("%s %s 2>&1"):format(COMMAND, arguments))
  return said, status
end

local function piped(lines)
  return run("<" .. helper.file(lines))
end

describe("the wingmill command", function()
  it("prints values from a pipe, and continues unfinished statements", function()
    local typed =
      "x = 2\nx +\n3\nfor i = 1, 2 do\nprint(i)\nend\n\n-- so\nnil, 'a' -- b\nwm.record { a = { 1 } }:names()"
    assert.same({ '5\n1\n2\nnil\ta\n{ "a" }\n', 0 }, { piped(typed) })
  end)

  it("goes on after errors, which name the typed line, and then fails", function()
    local said, status =
      piped "wm.linspace()\n1 + * 2\nx = 'a\nerror(setmetatable({}, { __tostring = error }))\n7\nif x then"
    assert.matches("^stdin:1: wm.linspace: [^\n]*\n[^\n]*near '%*'\n[^\n]*unfinished string", said)
    assert.matches("cannot be printed\n7\n[^\n]*'end' expected[^\n]*\n$", said)
    assert.equal(1, status)
  end)

  it("outlives data that is named after one of Lua's own globals", function()
    local said = piped "load = { 1 }\ntype, table, io = 'a', 2\nwm.array { 1, 2 }:sum()"
    assert.matches('^"load" is part of Lua[^\n]*\n"%a+" is part of Lua[^\n]*\n3.0\n$', said)
  end)

  it("runs a script with its arguments, and gives its status", function()
    local script = helper.file("#!/usr/bin/env wingmill\nprint(wm.version, arg[0], #arg, ...)", "lua")
    assert.same({ ("%s\t%s\t2\t-a\tb c\n"):format(wm.version, script), 0 }, { run(script .. " -a 'b c'") })
    for code, expected in pairs { ["os.exit(7)"] = 7, ["error {}"] = 1, ["error()"] = 1, ["x ="] = 1 } do
      assert.equal(expected, select(2, run(helper.file(code, "lua"))), code)
    end
    assert.matches("^wingmill: cannot open absent.lua", (run "absent.lua"))
    assert.equal(2, select(2, run "--nonsense"))
  end)
end)

describe("completion", function()
  local touched = 0
  local function touch()
    touched = touched + 1
  end
  local r = wm.record { lift = { 1 }, ["Load cell"] = { 2 } }
  local globals = {
    wm = wm,
    runs = { r },
    r = r,
    foil = wm.foil { chord = 1, span = 1 },
    call = touch,
    trap = setmetatable({ own = 1 }, { __index = touch, __pairs = touch, __len = touch, __name = {} }),
  }

  it("offers functions, fields, methods and columns", function()
    for line, endings in pairs {
      ["x = 1+wm.signal.lo"] = { "wpass" },
      ["wm.poly"] = { "fit", "val" },
      ["fo"] = { "il", "r" },
      ["'a'..foil.cho"] = { "rd" },
      ["foil:wi"] = { "th" },
      ["r."] = { "lift" },
      ["r:so"] = { "rt" },
      ["runs[1].lift:cum"] = { "sum" },
      ['r["Load cell"]:di'] = { "ff" },
      ['r["Load c'] = { "ell" },
      ["r:select { 'lift', 'L"] = { "oad cell" },
      ['print "wm.'] = {},
    } do
      local found = completion.words(line, 1, globals)
      for i, word in ipairs(found) do
        found[i] = word:sub(#line + 1)
      end
      assert.same(endings, found, line)
    end
    assert.same({ "cell" }, completion.words('r["Load c', 9, globals))
  end)

  it("runs no call and no metamethod", function()
    assert.same({ "trap.own" }, completion.words("trap.", 1, globals))
    for _, line in ipairs { "call().", "call().r.", "trap.absent.", "trap[1]:", "trap:column '" } do
      assert.same({}, completion.words(line, 1, globals), line)
    end
    assert.equal(0, touched)
  end)
end)

describe("the prompt, on a terminal,", function()
  --- Types each text once the one before has had its answer, and leaves with Ctrl-D.
  local function converse(home, setup, steps)
    local log, seen = helper.file "", 1
    local command = "HOME=%s TERM=dumb SHELL=/bin/sh ASAN_OPTIONS=detect_leaks=0 "
      .. "script -qfec 'exec lua5.4 -e \"%s\" bin/wingmill' /dev/null >%s"
    local keys = io.popen(command:format(home, setup, log), "w")
    table.insert(steps, 1, { "", "wm> " })
    for _, step in ipairs(steps) do
      keys:write(step[1]):flush()
      local last
      for _ = 1, 3000 do
        last = select(2, helper.contents(log):find(step[2], seen))
        if last then
          break
        end
        os.execute "sleep 0.02"
      end
      seen = assert(last, ("no %q in: %s"):format(step[2], helper.contents(log))) + 1
    end
    keys:write "\4"
    assert.same({ true, "exit", 0 }, { keys:close() })
  end

  local function interruptions()
    return {
      { "kept = 6\n", "wm> " },
      { "if kept then\n", "  > " },
      { "kept = 0\3", "wm> " },
      { "print(kept * 2) while true do end\n", "12" },
      { "\3", "interrupted!.*wm> " },
      { "print(kept * 3) repeat until false\n", "18" },
      { "\3", "interrupted!.*wm> " },
      { "local x = 1\n", "note: a local.*wm> " },
      { "kept * 7\n", "42.*wm> " },
    }
  end

  local with_editor = package.searchpath("C-readline", package.cpath) and it or pending

  it("outlives Ctrl-C without the editor", function()
    converse("/nonexistent", "package.preload.readline = error", interruptions())
  end)

  with_editor("outlives Ctrl-C with the editor, and with nowhere to keep a history", function()
    converse("/nonexistent", "", interruptions())
  end)

  with_editor("completes, and recalls a line in the next run", function()
    local home = helper.path "d"
    os.execute("mkdir " .. home)
    converse(home, "", { { "wm.polyv\t({ 2, 1 }, 50)\n", "101.*wm> " } })
    converse(home, "", { { "\16\n", "101.*wm> " } })
    assert.equal("wm.polyval({ 2, 1 }, 50)\n", helper.contents(home .. "/.wingmill_history"))
  end)
end)
