-- Figure 7: free activations at point C and their Pearson correlations, without and with noise.
local rc = require "rc"
rc.options { quick = false }

local saved, panels = {}, {}
for i, case in ipairs {
  { "standard", {} }, { "reciprocity", { reciprocity = 1 } }, { "homogeneity", { homogeneity = 1 } },
  { "modularity", { modularity = 0.9 } },
} do
  local name, reservoir = case[1], rc.papers.metzner2025(case[2])
  local noisy = reservoir:settings()
  noisy.noise = 0.1
  local states = reservoir:run(1000)
  saved[name] = {
    states = states, pearson = rc.linalg.pearson(states), noisy = rc.linalg.pearson(rc.reservoir(noisy):run(1000)),
  }
  panels[i] = rc.plot.heatmap(states:rows(1, 100), {
    title = name, xlabel = "neuron", ylabel = "step", zrange = { -1, 1 },
  })
  panels[4 + i] = rc.plot.heatmap(saved[name].pearson, { title = "Pearson correlation", zrange = { -1, 1 } })
  panels[8 + i] = rc.plot.heatmap(saved[name].noisy, { title = "the same with noise 0.1", zrange = { -1, 1 } })
end
rc.save("fig7.npz", saved)
rc.plot.panels(panels, { file = "fig7.png", columns = 4 })
