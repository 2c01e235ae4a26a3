-- Figure 1c: the threshold-like activation beside tanh and linear ones.
local rc = require "rc"
rc.options { quick = false }

local z = rc.linspace(-1, 2, 301)
local curves = {
  z = z, threshold = rc.activation.sigmoid { threshold = 1, steepness = 10 }(z), tanh = z:tanh(), linear = z,
}
rc.save("fig1c.npz", curves)
rc.plot.lines(curves, {
  x = "z", y = { "threshold", "tanh", "linear" }, ylabel = "f(z)", yrange = { -1, 1.5 }, file = "fig1c.png",
})
