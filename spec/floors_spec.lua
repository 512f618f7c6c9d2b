-- Holds the source to the picture of its floors in docs/development.md.
local helper = require "spec.support.helper"

--- The floor of each folder, under each root.
local function floors()
  local found, root = {}, nil
  for line in helper.contents("docs/development.md"):match("```text\n(.-)```"):gmatch "[^\n]+" do
    local named, floor, folders = line:match "^(%S*) +(%d) +(.*)$"
    root = named ~= "" and named or root
    found[root] = found[root] or {}
    for folder in folders:gmatch "(%S+)/" do
      found[root][folder] = tonumber(floor)
    end
  end
  return found
end

local function sources(root)
  local files = {}
  for path in helper.shell(("find %s -type f"):format(root)):gmatch "[^\n]+" do
    files[path:sub(#root + 1)] = helper.contents(path)
  end
  return files
end

local function required(code)
  local paths = {}
  for module in code:gmatch "require[%s(]*[\"']wingmill%.?([%w_.]*)[\"']" do
    paths[#paths + 1] = module ~= "core" and (module == "" and "init" or module:gsub("%.", "/")) .. ".lua" or nil
  end
  return paths
end

local function included(code)
  local paths = {}
  for path in code:gmatch '#include "(.-)"' do
    paths[#paths + 1] = path
  end
  return paths
end

--- A file beside a folder of its name is in that folder.
local function folder_of(path)
  return path:match "^[^/.]+"
end

--- Each arrow that does not point down, in words. init.lua is the roof.
local function wrong_arrows(files, floor_of, uses)
  local wrong = {}
  for path, code in pairs(files) do
    local from = path == "init.lua" and math.huge or floor_of[folder_of(path)]
    wrong[#wrong + 1] = not from and path .. " is on no floor" or nil
    for _, used in ipairs(from and uses(code) or {}) do
      local to = floor_of[folder_of(used)] or math.huge
      if folder_of(used) ~= folder_of(path) and to >= from then
        wrong[#wrong + 1] = ("%s uses %s, which is %s"):format(path, used, to == from and "beside it" or "above it")
      end
    end
  end
  table.sort(wrong)
  return table.concat(wrong, "\n")
end

describe("the floors", function()
  for root, uses in pairs { ["lua/wingmill/"] = required, ["csrc/"] = included } do
    local files, floor_of = sources(root), floors()[root]

    it("of " .. root .. " have no arrow that points up or sideways", function()
      assert.equal("", wrong_arrows(files, floor_of, uses))
    end)

    it("of " .. root .. " hold no folder that is not there, and each is in the table", function()
      local folders = helper.shell(("ls -d %s*/"):format(root))
      local jobs = helper.contents("docs/development.md"):match "| folder | job |.-\n\n"
      for folder in pairs(floor_of) do
        assert.is_truthy(folders:find(root .. folder .. "/", 1, true), folder)
        assert.is_truthy(jobs:find("[`/]" .. folder .. "/`"), folder)
      end
    end)
  end

  it("name both files of a wrong arrow", function()
    local files = {
      ["values/a.lua"] = 'local b = require "wingmill.rig.b"',
      ["rig/b.lua"] = 'require("wingmill.signal.c").run(require "wingmill.core", require "wingmill.values.a")',
      ["reduce.lua"] = "local wm, own = require 'wingmill', require 'wingmill.reduce.tare'",
      ["loose.lua"] = "",
    }
    assert.equal(
      "loose.lua is on no floor\n"
        .. "reduce.lua uses init.lua, which is above it\n"
        .. "rig/b.lua uses signal/c.lua, which is beside it\n"
        .. "values/a.lua uses rig/b.lua, which is above it",
      wrong_arrows(files, floors()["lua/wingmill/"], required)
    )
  end)
end)
