-- Uses each part of the library on a case with a known answer. Run with: rclua test.lua
local lattice = require "lattice"
local rc = require "rc"

local torus = lattice.torus { side = 5, values = 1 }
assert(torus:links() == 100 and math.abs(rc.linalg.spectral_radius(torus) - 4) < 1e-9)

local cross = { { 1, 0, 0 }, { -1, 0, 0 }, { 0, 1, 0 }, { 0, -1, 0 } }
assert(math.abs(lattice.dimension(cross) - 2) < 1e-9)

local function parity(activation)
  return lattice.parity(rc.reservoir {
    weights = lattice.torus { side = 10, radius = 0.5 }, input = rc.input.dense { size = 100 },
    bias = rc.random.normal(100), activation = activation,
  })
end
assert(parity("tanh") > 0.99 and parity("linear") < 0.7, "only nonlinear neurons can compute parity")
print("ok")
