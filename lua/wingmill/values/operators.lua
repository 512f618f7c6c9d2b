---@meta _
-- What arrays and records do through their metatables, for editors and the type checker. Nothing loads this file.

---@class wm.Array
---@field [integer] number
---@operator add(wm.Numbers|number): wm.Array
---@operator sub(wm.Numbers|number): wm.Array
---@operator mul(wm.Numbers|number): wm.Array
---@operator div(wm.Numbers|number): wm.Array
---@operator mod(wm.Numbers|number): wm.Array
---@operator pow(wm.Numbers|number): wm.Array
---@operator unm: wm.Array
---@operator len: integer

---@class wm.Record
---@field [string] any
---@operator len: integer
