-- The prompt's lines: from lua-readline on a terminal, if it is installed, and otherwise from standard input.
local completion = require "wingmill.help.completion"
local core = require "wingmill.core"

local editor = {}

local LINES_KEPT = 1000

---@class wm.LineReader
---@field read fun(label: string): string|false|nil a line; false after Ctrl-C, and nil at the end
---@field discard fun() forgets the rest of what was pasted
---@field interactive boolean
---@field advice string

---Gives the editor the latest lines of earlier runs. A history that cannot be kept is no error.
---@param readline table
---@return fun(line: string) remember
local function open_history(readline)
  local home, lines = os.getenv "HOME", {}
  local path = home and home .. "/.wingmill_history" or "/dev/null"
  local old <close> = io.open(path)
  for line in (old and old:read "a" or ""):gmatch "[^\n]+" do
    lines[#lines + 1] = line
  end
  local first, latest = math.max(#lines - LINES_KEPT + 1, 1), lines[#lines]
  for i = first, #lines do
    readline.add_history(lines[i])
  end
  local trimmed <close> = #lines > 2 * LINES_KEPT and io.open(path, "w") or nil
  if trimmed then
    trimmed:write(table.concat(lines, "\n", first), "\n")
  end
  -- Each line is written at once, so that neither a crash nor a second prompt loses any.
  return function(line)
    if line:find "%S" and line ~= latest then
      readline.add_history(line)
      latest = line
      local file <close> = io.open(path, "a")
      if file then
        file:write(line, "\n")
      end
    end
  end
end

---Readline's blocking call cannot be left on Ctrl-C, so it is fed one key at a time.
---@param readline table
---@param library string the path of its C part
---@param label string
---@return string|false|nil
local function edit(readline, library, label)
  local done, typed = false, nil
  readline.handler_install(label, function(line)
    done, typed = true, line
    readline.handler_remove()
  end)
  while not done do
    core.wait_for_key()
    if core.was_interrupted() then
      readline.sigcleanup()
      core.abandon_line(library)
      readline.handler_remove()
      return false
    end
    readline.read_char()
  end
  return typed
end

---@return (fun(label: string): string|false|nil)? read
---@return fun(line: string)? remember
local function open_readline()
  local library = package.searchpath("C-readline", package.cpath)
  local ok, readline = pcall(require, "readline")
  if not (ok and library and type(readline) == "table" and readline.sigcleanup and readline.set_complete_function) then
    return nil
  end
  readline.set_options { histfile = "" }
  readline.set_readline_name "wingmill"
  readline.set_complete_function(function(line, from, to)
    readline.set_completion_append_character ""
    local found, words = pcall(completion.words, line:sub(1, to - 1), from, _G)
    return found and words or {}
  end)
  return function(label)
    return edit(readline, library, label)
  end, open_history(readline)
end

---@param label string
---@return string|false|nil
local function read_plainly(label)
  io.stdout:write(label):flush()
  local line = io.stdin:read "l"
  return not core.was_interrupted() and line
end

---@return wm.LineReader
function editor.open()
  local interactive, waiting = core.input_is_terminal(), {}
  local read, remember
  if interactive then
    core.catch_interrupts()
    read, remember = open_readline()
  end
  return {
    interactive = interactive,
    advice = read and "Tab completes a name." or "Install lua-readline for history and Tab completion.",
    discard = function()
      waiting = {}
    end,
    read = function(label)
      if #waiting == 0 then
        local typed = (read or read_plainly)(interactive and label or "")
        if not typed then
          io.stdout:write(interactive and "\n" or ""):flush()
          return typed
        end
        -- What is pasted comes as one line with breaks in it.
        for line in (typed .. "\n"):gmatch "(.-)\r?\n" do
          waiting[#waiting + 1] = line
          if remember then
            remember(line)
          end
        end
      end
      return table.remove(waiting, 1)
    end,
  }
end

return editor
