-- The `wingmill` command: a prompt, or a script, with the library as `wm`.
local prompt = require "wingmill.help.prompt"

local command = {}

local USAGE = [[
usage: wingmill                     a prompt, with the library as wm
       wingmill script.lua [args]   runs a script, with the library as wm
       wingmill --help | --version
]]

---@param problem any
---@return { message: string, trace: string }
local function with_trace(problem)
  local message = prompt.describe_error(problem)
  return { message = message, trace = debug.traceback(message, 2):match "^(.*)\n[^\n]*'xpcall'" or message }
end

---@param arguments string[] the script, and then its own
---@return integer status
local function run_script(arguments)
  local script, reason = loadfile(arguments[1])
  if not script then
    io.stderr:write("wingmill: ", tostring(reason), "\n")
    return 1
  end
  -- As under lua5.4, the script is arg[0], and what started it lies below.
  _G.arg = {}
  for i, word in pairs(arguments) do
    _G.arg[i - 1] = word
  end
  local ok, problem = xpcall(script, with_trace, table.unpack(arguments, 2))
  if ok then
    return 0
  end
  io.stdout:flush()
  io.stderr:write("wingmill: ", problem.trace or problem, "\n")
  return prompt.status_of(problem.message or problem)
end

---Never returns.
---@param wm table
---@param arguments string[]
function command.main(wm, arguments)
  local first, status = arguments[1], 0
  rawset(_G, "wm", wm)
  if not first then
    status = prompt.run("wingmill " .. wm.version)
  elseif first == "--help" or first == "-h" then
    io.stdout:write(USAGE)
  elseif first == "--version" then
    print("wingmill " .. wm.version)
  elseif first:find "^%-" then
    io.stderr:write("wingmill: unknown option ", first, "\n", USAGE)
    status = 2
  else
    status = run_script(arguments)
  end
  os.exit(status, true)
end

return command
