-- A library for rclua. Scripts load it with require "NAME".
local rc = require "rc"

local library = {}

---A star: neuron 1 is linked to and from every other.
---@param options { size: integer, values?: rc.Dist|number }
---@return rc.Sparse
function library.star(options)
  local o = rc.check.options("NAME.star", options, { size = "count", values = { "dist", 1 } })
  local spokes = rc.sparse {
    shape = { o.size, o.size },
    rows = rc.range(2, o.size),
    columns = rc.ones(o.size - 1),
    values = o.values:sample(o.size - 1),
  }
  return spokes + spokes:transpose()
end

return library
