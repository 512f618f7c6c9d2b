-- VTK's XML files, .vti, .vtr, .vts, .vtu and .vtp, and ParaView's lists of them in time, .pvd.
local context = require "wingmill.support.context"
local core = require "wingmill.core"
local errors = require "wingmill.support.errors"
local source = require "wingmill.formats.source"
local tables = require "wingmill.support.tables"
local text = require "wingmill.support.text"
local vtk = require "wingmill.formats.piv.vtk"
local xml = require "wingmill.formats.xml"

local vtk_xml = {}

-- stylua: ignore
local TYPES = {
  Float32 = "f4", Float64 = "f8", Int8 = "i1", UInt8 = "u1", Int16 = "i2", UInt16 = "u2", Int32 = "i4", UInt32 = "u4",
  Int64 = "i8", UInt64 = "u8",
}

---@class wm.VtkDocument
---@field file wm.Source
---@field root wm.XmlElement
---@field order string "<" or ">"
---@field offsets integer[] of the appended arrays

---@param element wm.XmlElement
---@param name string
---@param count integer
---@param default number[]?
---@return number[]
local function numbers_of(element, name, count, default)
  local given = element.attributes[name]
  local numbers = given and core.read_numbers(given, 1, count):finite():to_list() or default or {}
  if #numbers < count then
    errors.raise("the file is damaged: the %s of its %s must be %s", name, element.name, text.count(count, "number"))
  end
  return numbers
end

---@param element wm.XmlElement
---@param name string
---@param default integer?
---@return integer
local function count_of(element, name, default)
  local count = numbers_of(element, name, 1, { default })[1]
  if count < 0 or count >= 2 ^ 48 or count % 1 ~= 0 then
    errors.raise("the file is damaged: the %s of its %s is impossible", name, element.name)
  end
  return math.floor(count)
end

---@param element wm.XmlElement?
---@param name string
---@return wm.XmlElement
local function child_of(element, name)
  return xml.children(element, name)[1]
    or errors.raise("the file is truncated or damaged: it has no %s", text.quote(name))
end

---The bytes of a binary array, from its header on.
---@param self wm.VtkDocument
---@param element wm.XmlElement
---@return string
local function stored_bytes(self, element)
  if element.attributes.format ~= "appended" then
    return core.from_base64(xml.text(self.file, element))
  end
  local appended, offset, length = child_of(self.root, "AppendedData"), count_of(element, "offset"), self.file.size
  for _, other in ipairs(self.offsets) do
    length = other > offset and math.min(length, other - offset) or length
  end
  local mark = source.bytes(self.file, appended.start, 4096):match "^[ \t\r\n]*_()"
    or errors.raise "the file is truncated or damaged: its appended data does not begin with _"
  local bytes = source.bytes(self.file, appended.start + mark - 1 + offset, length)
  return appended.attributes.encoding == "raw" and bytes
    or core.from_base64(bytes:sub(1, (bytes:find("<", 1, true) or 0) - 1))
end

---The header gives the size or, with compression, the number of blocks, their size, the last one's, and then
---the packed size of each.
---@param self wm.VtkDocument
---@param bytes string
---@param size integer that the grid needs
---@param name string
---@return string
local function unpacked(self, bytes, size, name)
  local compressor, word =
    self.root.attributes.compressor or "", self.root.attributes.header_type == "UInt64" and 8 or 4
  ---@param skipped integer words
  ---@param count number
  ---@return wm.Array
  local function header(skipped, count)
    return core.decode_samples(bytes, self.order .. "u" .. word, skipped * word, count)
  end
  ---@param claimed number bytes
  ---@param fits boolean
  local function check(claimed, fits)
    if not fits then
      errors.raise("the file is damaged: %s claims %.0f bytes, and its grid needs %d", text.quote(name), claimed, size)
    end
  end
  if compressor == "" then
    -- Some writers count the header's own bytes.
    check(header(0, 1)[1], header(0, 1)[1] == size or header(0, 1)[1] == size + word)
    return bytes:sub(word + 1)
  elseif compressor ~= "vtkZLibDataCompressor" then
    errors.raise("it is compressed by %s; save it with ZLib, or with no compression", text.quote(compressor))
  end
  local blocks, whole, last = table.unpack(header(0, 3):to_list())
  last = last == 0 and whole or last
  check((blocks - 1) * whole + last, blocks >= 1 and blocks <= size and (blocks - 1) * whole + last == size)
  local parts, position = {}, (3 + blocks) * word + 1
  for i, length in ipairs(header(3, blocks)) do
    if position + length - 1 > #bytes then
      errors.raise("the file is truncated or damaged: %s claims more bytes than it holds", text.quote(name))
    end
    parts[i] = core.inflate(bytes:sub(position, position + length - 1), i < blocks and whole or last)
    position = position + length
  end
  return table.concat(parts)
end

---@param self wm.VtkDocument
---@param element wm.XmlElement
---@param count integer
---@return wm.Array
local function values_of(self, element, count)
  local name, kind = element.attributes.Name or element.name, TYPES[element.attributes.type]
  if not kind then
    errors.raise("%s has the type %s, which is not read", text.quote(name), text.quote(element.attributes.type or ""))
  elseif element.attributes.format ~= "ascii" then
    local size = count * math.tointeger(kind:sub(2))
    return core.decode_samples(unpacked(self, stored_bytes(self, element), size, name), self.order .. kind, 0, count)
  end
  local content = xml.text(self.file, element)
  local values, after = core.read_numbers(content, 1, math.min(count, #content))
  if #values < count or after <= #content then
    errors.raise("the file is damaged: %s does not hold the %d numbers that its grid needs", text.quote(name), count)
  end
  return values
end

---@param self wm.VtkDocument
---@param parent wm.XmlElement?
---@param on "points"|"cells"|"grid"
---@param count integer
---@param arrays wm.VtkArray[] it is added to
local function list_arrays(self, parent, on, count, arrays)
  for _, element in ipairs(parent or {}) do
    if count_of(element, "TimeStep", 0) > 0 then
      errors.raise "it holds several time steps in one piece; save a file for each"
    elseif TYPES[element.attributes.type] then
      local components = count_of(element, "NumberOfComponents", 1)
      arrays[#arrays + 1] = {
        name = element.attributes.Name or "",
        on = on,
        components = components,
        values = function()
          return values_of(self, element, on == "grid" and 1 or count * components)
        end,
      }
    end
  end
end

---@param file wm.Source
---@param root wm.XmlElement
---@return wm.VtkDocument
local function document_of(file, root)
  local offsets, pending = {}, { root }
  while pending[1] do
    local element = table.remove(pending)
    offsets[#offsets + 1] = element.attributes.format == "appended" and count_of(element, "offset") or nil
    table.move(element, 1, #element, #pending + 1, pending)
  end
  return {
    file = file,
    root = root,
    offsets = offsets,
    order = root.attributes.byte_order == "BigEndian" and ">" or "<",
  }
end

---@param self wm.VtkDocument
---@return wm.VtkGrid
local function grid_of(self)
  local kind = self.root.attributes.type or ""
  local listed = kind == "UnstructuredGrid" or kind == "PolyData"
  if not listed and kind ~= "ImageData" and kind ~= "RectilinearGrid" and kind ~= "StructuredGrid" then
    vtk.refuse_kind(kind)
  end
  local whole = child_of(self.root, kind)
  if #xml.children(whole, "Piece") > 1 then
    errors.raise "its grid is in several pieces; save it as one"
  end
  local piece = child_of(whole, "Piece")
  local extent = listed and { 1, count_of(piece, "NumberOfPoints"), 0, 0, 0, 0 } or numbers_of(piece, "Extent", 6)
  local grid = { arrays = {}, listed = listed }
  grid.first = { extent[1], extent[3], extent[5] }
  local sizes = { extent[2] - extent[1] + 1, extent[4] - extent[3] + 1, extent[6] - extent[5] + 1 }
  local points, cells = vtk.counts(sizes, self.file)
  grid.sizes = tables.map(sizes, math.floor)
  if kind == "ImageData" then
    grid.origin, grid.spacing =
      numbers_of(whole, "Origin", 3, { 0, 0, 0 }), numbers_of(whole, "Spacing", 3, { 1, 1, 1 })
    grid.direction = whole.attributes.Direction and numbers_of(whole, "Direction", 9)
  elseif listed or kind == "StructuredGrid" then
    grid.points = values_of(self, child_of(child_of(piece, "Points"), "DataArray"), 3 * points)
  else
    grid.axes = tables.map(grid.sizes, function(size, c)
      local axis = child_of(piece, "Coordinates")[c] or errors.raise "the file is damaged: it lacks a coordinate"
      return values_of(self, axis, size)
    end)
  end
  list_arrays(self, xml.children(whole, "FieldData")[1], "grid", 1, grid.arrays)
  list_arrays(self, xml.children(piece, "PointData")[1], "points", points, grid.arrays)
  list_arrays(self, xml.children(piece, "CellData")[1], "cells", cells, grid.arrays)
  return grid
end

---@param file wm.Source
---@param settings wm.PivReadOptions
---@param visit fun(frame: wm.RawFrame, index: integer, count: integer): boolean? true to stop
---@param listed boolean? whether a collection named this file
function vtk_xml.each(file, settings, visit, listed)
  local root = xml.parse(file, "AppendedData")
  if listed or root.attributes.type ~= "Collection" then
    visit(vtk.frame(grid_of(document_of(file, root)), settings), 1, 1)
    return
  end
  local collection = child_of(root, "Collection")
  local entries = child_of(collection, "DataSet") and xml.children(collection, "DataSet")
  for index, entry in ipairs(entries) do
    local path, stop = entry.attributes.file or "", nil
    if entry.attributes.part ~= entries[1].attributes.part then
      errors.raise "the collection has several parts at each time; save one of them alone"
    end
    local _ <close> = context.within(text.printable(path, 200), true)
    local each <close> = source.open((path:find "^/" and "" or file.path:match "^.*/" or "") .. path)
    vtk_xml.each(each, settings, function(frame)
      frame.t = entry.attributes.timestep and numbers_of(entry, "timestep", 1)[1] or frame.t
      stop = visit(frame, index, #entries)
    end, true)
    if stop then
      return
    end
  end
end

return vtk_xml
