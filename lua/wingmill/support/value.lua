-- Values that cannot be changed once they are checked: foils, flows, motions and the like. Also reports.
local check = require "wingmill.support.check"
local errors = require "wingmill.support.errors"
local tables = require "wingmill.support.tables"

local value = {}

---@class wm.Value
---@field with fun(self: wm.Value, changes: table): wm.Value a copy with some options changed

---@class wm.ValueClass
---@field new fun(definition: table): wm.Value
---@field check wm.Check takes such a value, or the table that defines one
---@field methods table<string, function>
---@field state fun(self: any): table the value's fields

---@type table<wm.Value, { fields: table, definition: table }>
local contents = setmetatable({}, { __mode = "k" })

---@type table<string, wm.ValueClass>
value.classes = {}

---The plain options from which a value is made again; nil for anything else.
---@param given any
---@return table?
function value.definition(given)
  return contents[given] and contents[given].definition
end

---@type table<string, fun(fields: table): table>
value.reports = {}

---Defines a class of plain tables that print well, such as results. Returns what makes one.
---@param name string
---@param describe fun(self: any): string
---@param dress (fun(fields: table))? makes its parts print, whether it is new or loaded
---@return fun(fields: table): table
function value.report(name, describe, dress)
  local meta = { __name = name, __tostring = describe }
  value.reports[name] = function(fields)
    if dress then
      dress(fields)
    end
    return setmetatable(fields, meta)
  end
  return value.reports[name]
end

---Defines a class. `build` checks a definition, and returns the fields and the definition as data.
---@param name string
---@param build fun(given: any): table, table
---@param describe fun(self: any): string
---@return wm.ValueClass
function value.class(name, build, describe)
  local class = { methods = {} }
  local meta = { __name = name, __tostring = describe }
  local check_self = check.instance(name)

  ---@param self any
  ---@return table
  function class.state(self)
    return contents[check_self(self, "the value before the colon")].fields
  end

  ---@param given any
  ---@return wm.Value
  function class.new(given)
    if check.class_of(given) == name then
      return given
    end
    local fields, definition = build(given)
    local self = setmetatable({}, meta)
    contents[self] = { fields = fields, definition = definition }
    return self
  end

  ---@param given any
  ---@param label string
  ---@return wm.Value
  function class.check(given, label)
    return class.new(type(given) == "table" and not check.class_of(given) and given or check_self(given, label))
  end

  ---A copy with some options changed.
  ---@param self wm.Value
  ---@param changes table
  ---@return wm.Value
  ---@usage
  ---motion = wm.motion { frequency = 3, heave = 0.06, pitch_deg = 65 }
  ---print(motion:with { pitch_deg = 75 })
  function class.methods.with(self, changes)
    class.state(self)
    return class.new(tables.merge(contents[self].definition, check.table(changes, "the changes")))
  end

  meta.__index = function(self, key)
    local field = contents[self].fields[key]
    return field == nil and class.methods[key] or field
  end
  meta.__newindex = function(_, key)
    errors.raise("a %s cannot be changed; to set %s, make a copy with :with { ... }", name, check.describe(key))
  end
  meta.__pairs = function(self)
    return next, tables.merge(contents[self].fields)
  end
  value.classes[name] = class
  return class
end

return value
