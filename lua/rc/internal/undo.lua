-- Puts back the fields of the objects that a trial called methods on. src/bind/trial.c does the same
-- for the contents of arrays and reservoirs.

local undo = {}

local WEAK_KEYS = { __mode = "k" }
local before ---@type table<table, table>? nil outside a trial

---@param object any
function undo.remember(object)
  if not before or before[object] or type(object) ~= "table" then return end
  local fields = {}
  for name, value in next, object do fields[name] = value end
  before[object] = fields
end

---@return table? outer for `finish`
function undo.begin()
  local outer = before
  before = setmetatable({}, WEAK_KEYS)
  return outer
end

---@param outer table?
function undo.finish(outer)
  for object, fields in next, before or {} do
    for name in next, object do object[name] = nil end
    for name, value in next, fields do rawset(object, name, value) end
  end
  before = outer
end

return undo
