-- Delimited text, as people and their programs save it.
local body = require "wingmill.formats.body"
local errors = require "wingmill.support.errors"
local layout = require "wingmill.formats.layout"
local record = require "wingmill.values.record"
local source = require "wingmill.formats.source"
local text = require "wingmill.support.text"
local tables = require "wingmill.support.tables"
local warnings = require "wingmill.support.warnings"

local delimited = { name = "delimited text" }

-- stylua: ignore
delimited.OPTIONS = {
  "header", "skip", "last_line",
  "delimiter", "decimal", "encoding", "text", "date_order", "keep_empty_rows", "allow_truncated",
}

---The last plain table of numbers: the bytes above its rows, and its layout.
---@type { head: string, layout: wm.Layout }?
local familiar

---@param settings wm.ReadOptions
---@return boolean
local function is_unguided(settings)
  return #tables.present(delimited.OPTIONS, settings) == 0 and not (settings.missing or settings.rate)
end

---@param file wm.Source
---@param found wm.Layout
local function remember(file, found)
  local head, plain = file.opening:sub(1, found.from - file.start), #found.kinds > 2 and found.decimal == "."
  for _, kind in ipairs(found.kinds) do
    plain = plain and kind == "number"
  end
  if plain and not found.grouped and found.delimiter:find "[,\t]" and head ~= "" and #head < #file.opening then
    familiar = { head = head, layout = found }
  end
end

---Finding a layout takes half as long as reading 20,000 rows, and a rig's files are alike. One that starts as the last
---did, and of which every cell then proves to be a number, can have no other layout.
---@param file wm.Source
---@return wm.Column[]?
local function read_as_before(file)
  local head = familiar and familiar.head
  if not (head and file.opening:sub(1, #head) == head and source.bytes(file, file.size - 1, 1) == "\n") then
    return nil
  end
  local found = tables.merge(familiar.layout, { from = file.start + #head })
  local ok, columns = errors.try(body.read, file, found, {})
  for _, each in ipairs(ok and columns or {}) do
    ok = ok and #each.values > 0 and each.values[1] == each.values[1]
  end
  return ok and not found.grouped and columns or nil
end

---@param file wm.Source
---@param settings wm.ReadOptions
---@param start integer? the offset of the table
---@return wm.Column[]
function delimited.read(file, settings, start)
  local unguided = not start and is_unguided(settings)
  local known = unguided and read_as_before(file)
  if known then
    return known
  end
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
  if unguided and not settings.keep_empty_rows then
    remember(file, found)
  end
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

---Makes a format of one program's delimited text. Whoever lays the table out by options gets it as it stands.
---@param format { name: string, recognise: function, read: function }
---@return wm.Format
function delimited.specialised(format)
  return tables.merge(format, {
    OPTIONS = delimited.OPTIONS,
    read = function(file, settings)
      local by_hand = #tables.present({ "header", "skip", "last_line", "delimiter" }, settings) > 0
      return (by_hand and delimited or format).read(file, settings)
    end,
  })
end

return delimited
