-- Run with: rclua test.lua
local rc = require "rc"
local library = require "NAME"

-- A star with n spokes of weight 1 has the spectral radius sqrt(n).
local radius = rc.linalg.spectral_radius(library.star { size = 10 })
assert(math.abs(radius - 3) < 1e-9, "expected a radius of 3, got " .. radius)
print("ok")
