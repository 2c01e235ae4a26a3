-- Figure 5: free activations at three points of the phase plane.
local rc = require "rc"
rc.options { quick = false }

local states, panels = {}, {}
for i, point in ipairs { "A", "B", "C" } do
  states[point] = rc.papers.metzner2025 { point = point }:run(100)
  panels[i] = rc.plot.heatmap(states[point], {
    title = "point " .. point, xlabel = "neuron", ylabel = "step", zrange = { -1, 1 },
  })
end
rc.save("fig5.npz", states)
rc.plot.panels(panels, { file = "fig5.png" })
