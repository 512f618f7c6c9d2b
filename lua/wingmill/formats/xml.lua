-- An XML file as a tree of elements, whose text stays in the file until it is wanted.
local core = require "wingmill.core"
local listing = require "wingmill.formats.listing"
local source = require "wingmill.formats.source"

local xml = {}

---Its children are its items. Offsets count bytes from 0.
---@class wm.XmlElement
---@field [integer] wm.XmlElement
---@field name string
---@field attributes table<string, string>
---@field start integer the offset of its content
---@field stop integer? the offset of its closing tag
---@field after integer? the offset that follows that tag

---@param file wm.Source
---@param last string the name of an element at whose start the parsing stops
---@return wm.XmlElement root
function xml.parse(file, last)
  local open = { {} }
  for kind, name, content in listing.entries(core.list_xml(file.file, last)) do
    local current = open[#open]
    if kind == "group" then
      current[#current + 1] = { name = name, attributes = {}, start = math.tointeger(content[1]) }
      open[#open + 1] = current[#current]
    elseif kind == "text" then
      current.attributes[name] = content
    else
      current.stop, current.after, open[#open] = math.tointeger(content[1]), math.tointeger(content[2]), nil
    end
  end
  return open[1][1]
end

---@param element wm.XmlElement?
---@param name string
---@return wm.XmlElement[]
function xml.children(element, name)
  local found = {}
  for _, child in ipairs(element or {}) do
    found[#found + 1] = child.name == name and child or nil
  end
  return found
end

---An element's own text, as it is stored: what comes before its children or, where that is blank, after them.
---@param file wm.Source
---@param element wm.XmlElement
---@return string
function xml.text(file, element)
  ---@param offset integer
  ---@return string
  local function from(offset)
    local bytes = source.bytes(file, offset, math.max((element.stop or offset) - offset, 0))
    local tag = bytes:find("<", 1, true)
    return tag and bytes:sub(1, tag - 1) or bytes
  end
  local first, child = from(element.start), element[#element]
  return child and child.after and not first:find "[^ \t\r\n]" and from(child.after) or first
end

return xml
