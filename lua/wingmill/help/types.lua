-- Questions about the annotated classes and aliases.
local catalogue = require "wingmill.help.catalogue"
local options = require "wingmill.support.options"
local tables = require "wingmill.support.tables"

local types = {}

---Whether a user writes this class as a table of options.
---@param name string
---@return boolean
function types.is_options(name)
  return options.schemas[name] ~= nil or name:find "Options$" ~= nil
end

---A class, and then those that it inherits from.
---@param name string
---@param found wm.Doc[]?
---@return wm.Doc[]
local function lineage(name, found)
  local class = catalogue.get().types[name]
  found = found or {}
  found[#found + 1] = class
  for _, parent in ipairs(class and class.parents or {}) do
    lineage(parent, found)
  end
  return found
end

---Its own methods, and then inherited ones.
---@param name string
---@return wm.Doc[]
function types.methods(name)
  local found = {}
  for _, class in ipairs(lineage(name)) do
    local own = catalogue.get().methods[class.name] or {}
    table.move(own, 1, #own, #found + 1, found)
  end
  return found
end

---Its fields, inherited ones too, with those that are always there first. A method hides a field of its name, and a
---class's field hides its parent's.
---@param name string
---@return wm.DocItem[]
function types.fields(name)
  local seen, always, optional = tables.places(tables.pluck(types.methods(name), "method")), {}, {}
  for _, class in ipairs(lineage(name)) do
    for _, field in ipairs(class.fields) do
      if not seen[field.name] then
        seen[field.name] = true
        table.insert(field.optional and optional or always, field)
      end
    end
  end
  return table.move(optional, 1, #optional, #always + 1, always)
end

---The classes and aliases that some items name, and those that they name in turn, in the order met.
---@param items wm.DocItem[]
---@param wanted fun(doc: wm.Doc): any only these are listed
---@param opened (fun(doc: wm.Doc): any)? only these are looked into; all by default
---@return wm.Doc[]
function types.reached(items, wanted, opened)
  local queue, seen, found = tables.merge(items), {}, {}
  for _, item in ipairs(queue) do
    for name in item.type:gmatch "wm%.[A-Z][%w_]*" do
      local doc = catalogue.get().types[name]
      if doc and not seen[doc] and wanted(doc) then
        seen[doc], found[#found + 1] = true, doc
        if not opened or opened(doc) then
          local inner = doc.alias and { doc.alias } or types.fields(name)
          table.move(inner, 1, #inner, #queue + 1, queue)
        end
      end
    end
  end
  return found
end

---Every class and alias that a user can meet, by name.
---@return table<string, wm.Doc>
function types.public()
  local items, public = {}, {}
  ---@param doc wm.Doc
  local function add_signature(doc)
    table.move(doc.parameters, 1, #doc.parameters, #items + 1, items)
    table.move(doc.returns, 1, #doc.returns, #items + 1, items)
  end
  for _, doc in pairs(catalogue.get().functions) do
    add_signature(doc)
  end
  repeat
    local new = types.reached(items, function(doc)
      return not public[doc.name]
    end)
    for _, doc in ipairs(new) do
      public[doc.name] = doc
      tables.map(types.methods(doc.name), add_signature)
    end
  until #new == 0
  return public
end

---The public function whose options these are.
---@param name string
---@return wm.Doc?
function types.taken_by(name)
  for _, topic in ipairs(catalogue.get().topics) do
    for _, doc in ipairs(topic.functions) do
      if tables.places(tables.pluck(doc.parameters, "type"))[name] then
        return doc
      end
    end
  end
end

return types
