-- Finds a PIV file's format from its content, and goes through its frames.
local dataset = require "wingmill.formats.dataset"
local errors = require "wingmill.support.errors"
local matlab_file = require "wingmill.formats.matlab_file"
local source = require "wingmill.formats.source"
local text = require "wingmill.support.text"

local frames = {}

---DaVis has no magic number: its files begin with a version, a packing, a format and a flag, all small.
local DAVIS = "^[\0-\3\18-\23]\0[\0-\31]\0..[\0\1]\0"

---@param file wm.Source
---@return boolean
local function is_legacy_vtk(file)
  return text.lower(file.opening):find "^[ \t\r\n]*# *vtk datafile" ~= nil
end

---A lab uses one or two of the readers, so each is loaded at its first file.
---@param file wm.Source
---@return table reader with `each`, or with `read` if its format is read whole
local function reader_of(file)
  if matlab_file.recognise(file) then
    return (require "wingmill.formats.piv.matlab")
  elseif dataset.recognise(file) then
    return (require "wingmill.formats.piv.dataset")
  elseif file.opening:find(DAVIS) then
    return (require "wingmill.formats.piv.davis")
  elseif file.opening:find "^[ \t\r\n]*<" and file.opening:find("<VTKFile", 1, true) then
    return (require "wingmill.formats.piv.vtk_xml")
  elseif file.opening:find "^#!TDV" then
    errors.raise "this is a binary Tecplot file; export it as text (.dat)"
  elseif not is_legacy_vtk(file) then
    source.as_text(file)
  end
  if is_legacy_vtk(file) then
    return (require "wingmill.formats.piv.vtk_legacy")
  end
  local tecplot = require "wingmill.formats.piv.tecplot"
  return tecplot.recognise(file) and tecplot or require "wingmill.formats.piv.table"
end

---Calls `visit` with each frame of a file, until it returns true.
---@param path string
---@param settings wm.PivReadOptions
---@param visit fun(frame: wm.RawFrame, index: integer, count: integer): boolean?
function frames.each(path, settings, visit)
  local file <close> = source.open(path)
  local reader = reader_of(file)
  if reader.each then
    return reader.each(file, settings, visit)
  end
  local found = reader.read(file, settings)
  for index, frame in ipairs(found) do
    if visit(frame, index, #found) then
      return
    end
  end
end

return frames
