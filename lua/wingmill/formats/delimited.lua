-- Delimited text, as people and their programs save it.
local body = require "wingmill.formats.body"
local layout = require "wingmill.formats.layout"
local record = require "wingmill.values.record"
local text = require "wingmill.support.text"
local tables = require "wingmill.support.tables"
local warnings = require "wingmill.support.warnings"

local delimited = { name = "delimited text" }

-- stylua: ignore
delimited.OPTIONS = {
  "header", "skip", "last_line",
  "delimiter", "decimal", "encoding", "text", "date_order", "keep_empty_rows", "allow_truncated",
}

---@param file wm.Source
---@param settings wm.ReadOptions
---@param start integer? the offset of the table
---@return wm.Column[]
function delimited.read(file, settings, start)
  local found = layout.find(file, settings, start)
  found.kept_as_text = {}
  for _, key in ipairs(settings.text or {}) do
    local c = record.locate(found.columns, key)
    found.kinds[c], found.kept_as_text[c] = "text", true
  end
  -- DLTdv has no time column: each row is a frame, even one in which nothing was tracked.
  if settings.keep_empty_rows == nil and text.lower(found.columns[1].name):find "^pt[0-9]+[_ ]" then
    settings = tables.merge(settings, { keep_empty_rows = true })
  end
  local columns, empty_rows = body.read(file, found, settings)
  local labels = columns[1].values
  if
    type(labels) == "table"
    and (labels[1] or "") ~= ""
    and labels[#labels] == ""
    and labels[(#labels + 3) * 2 // 3] == ""
  then
    warnings.warn(
      "the row labelled %s is read as data; if it is a setting, use `skip` and `names`",
      text.quote(labels[1])
    )
  end
  if empty_rows > 0 and settings.rate and settings.keep_empty_rows == nil then
    local format = "%s of empty cells left out, which shifts the times made from `rate`; see keep_empty_rows"
    warnings.warn(format, text.count(empty_rows, "row"))
  end
  return columns
end

return delimited
