-- An example library: a topology, a task and a metric, with no C.
local rc = require "rc"

local lattice = {}

---A square grid wrapped into a torus: each neuron hears its four neighbours.
---@param options { side: integer, values?: rc.Dist|number, radius?: number }
---@return rc.Sparse
function lattice.torus(options)
  local o = rc.check.options("lattice.torus", options, {
    side = "count", values = { "dist", rc.dist.normal() }, radius = "positive?",
  })
  local size, side = o.side * o.side, o.side
  local neurons = rc.range(0, size - 1)
  local row, column, sources = neurons // side, neurons % side, {}
  for i, step in ipairs { { 1, 0 }, { -1, 0 }, { 0, 1 }, { 0, -1 } } do
    sources[i] = (row + step[1]) % side * side + (column + step[2]) % side + 1
  end
  local weights = rc.sparse {
    shape = { size, size }, rows = rc.full({ 4, size }, neurons + 1), columns = rc.stack(sources),
    values = o.values:sample(4 * size),
  }
  return o.radius and rc.weights.scale(weights, o.radius) or weights
end

---The accuracy with which a readout gives the parity of the last few random bits.
---@param reservoir rc.Reservoir with one input channel
---@param options? { bits?: integer, steps?: integer }
---@return number
function lattice.parity(reservoir, options)
  local o = rc.check.options("lattice.parity", options, { bits = { "count", 2 }, steps = { "count", 1000 } })
  local bits = rc.random.bernoulli(100 + 2 * o.steps)
  local states = reservoir:run(2 * bits - 1, { washout = 100 })
  local parity = (bits:lagged(rc.range(0, o.bits - 1)):sum(2) % 2):rows(101)
  local readout = rc.readout.pinv(states:rows(1, o.steps), parity:rows(1, o.steps), { output = "step" })
  return rc.metrics.accuracy(readout:predict(states:rows(o.steps + 1)), parity:rows(o.steps + 1))
end

---The participation ratio: about how many directions the states really use.
---@param states rc.Matrix
---@return number
function lattice.dimension(states)
  local variance = rc.linalg.pca(states).variance
  return variance:sum() ^ 2 / (variance ^ 2):sum()
end

return lattice
