-- Runs lua-language-server over the project, and fails on what it finds in any source file that untyped.txt does not
-- list. It takes the server's command.
local json = require "wingmill.formats.json"

local server = assert(arg[1], "give the server's command")

---@return table<string, boolean>
local function exempt()
  local listed = {}
  for line in io.lines "scripts/untyped.txt" do
    if not line:find "^#" then
      local _ <close> = assert(io.open(line), "scripts/untyped.txt lists a file that is not there: " .. line)
      listed[line] = true
    end
  end
  return listed
end

---What the server found, by each file's URI.
---@return table<string, table[]>
local function diagnose()
  -- Its definitions of Lua's own library must lie outside the folders that it ignores. It fails on the exempt files
  -- too, so only a missing report means that it did not run.
  local command = [[
    folder=$(mktemp -d) && trap 'rm -rf "$folder"' EXIT
    '%s' --check=. --checklevel=Warning --check_format=json --check_out_path="$folder/report" \
      --logpath="$folder" --metapath="$folder" >/dev/null
    cat "$folder/report"
  ]]
  local pipe <close> = assert(io.popen(command:format((server:gsub("'", "'\\''")))))
  local report = pipe:read "a"
  return json.decode(assert(report ~= "" and report, "lua-language-server did not run; try make lint-deps"))
end

---@param uri string
---@param root string
---@return string the file's path in the project
local function path_of(uri, root)
  local path = uri:gsub("^file://", ""):gsub("%%(%x%x)", function(digits)
    return string.char(tonumber(digits, 16))
  end)
  return path:sub(1, #root) == root and path:sub(#root + 2) or path
end

local listed, faults, root = exempt(), {}, assert(io.popen "pwd -P"):read "l"
for uri, found in pairs(diagnose()) do
  local path = path_of(uri, root)
  for _, each in ipairs(not listed[path] and found or {}) do
    faults[#faults + 1] = ("%s:%d: %s (%s)"):format(
      path,
      each.range.start.line + 1,
      each.message:match "[^\n]*",
      each.code
    )
  end
end
table.sort(faults)
print(faults[1] and table.concat(faults, "\n") or "The types are sound.")
os.exit(#faults == 0)
