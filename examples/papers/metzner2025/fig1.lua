-- Figure 1: example weight matrices.
local rc = require "rc"
rc.options { quick = false }

local matrices, panels = {}, {}
for i, case in ipairs {
  { "standard", {} }, { "reciprocity", { reciprocity = 1 } }, { "homogeneity", { homogeneity = 1 } },
  { "modularity", { modularity = 0.3, block = 10, strong_fraction = 0.2 } },
} do
  local name, spec = case[1], case[2] --[[@as any]]
  spec.size, spec.width = 50, 0.5
  matrices[name] = rc.weights.structured(spec)
  panels[i] = rc.plot.heatmap(matrices[name], { title = name, xlabel = "from", ylabel = "to", square = true })
end
rc.save("fig1.npz", matrices)
rc.plot.panels(panels, { file = "fig1.png", columns = 2 })
