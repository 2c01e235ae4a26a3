---@meta rc.internal.native
-- The private table that src/bind fills. The typed, public faces of its functions are in the files beside this one.

---@type table<string, any>
local native = {}

return native
