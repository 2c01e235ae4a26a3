-- Figure 2: prescribed against measured parameters, and the weights of modular matrices.
local rc = require "rc"
local opt = rc.options { quick = false }

local scans, panels = {}, {} ---@type table, rc.plot.Figure[]
for i, name in ipairs { "density", "balance", "reciprocity", "homogeneity", "modularity" } do
  scans[name] = rc.sweep {
    name = name,
    over = { prescribed = rc.linspace(name == "balance" and -1 or 0, 1, 21) },
    trials = opt.quick and 10 or 100,
    run = function(p) return rc.weights.describe(rc.weights.structured { size = 50, [name] = p.prescribed }) end,
  }
  panels[i] = rc.plot.lines(scans[name], { xlabel = "prescribed " .. name, ylabel = "measured" })
end

local weights = {}
for _, modularity in ipairs { 0.2, 0.4, 0.6, 0.8 } do
  local matrix = rc.weights.structured { size = opt.quick and 500 or 1000, modularity = modularity, block = 100 }
  weights[("m = %g, sd %.2f"):format(modularity, matrix:std())] = matrix
end
panels[6] = rc.plot.histogram(weights, { bins = 80, density = true, logy = true, xlabel = "weight" })
rc.save("fig2.npz", scans)
rc.plot.panels(panels, { file = "fig2.png" })

local function measured(scan, name, prescribed) return scans[scan]:samples(name, { prescribed = prescribed }) end
local function halfway(name)
  return measured(name, name, 0.5) - (measured(name, name, 0) + measured(name, name, 1)) / 2
end
rc.claims.report({
  rc.claims.value("d = 0.5 gives that density", measured("density", "density", 0.5),
    { equals = 0.5, tolerance = 0.02 }),
  rc.claims.value("b = 0.5 gives that balance", measured("balance", "balance", 0.5),
    { equals = 0.5, tolerance = 0.02 }),
  rc.claims.value("R is linear in r: its bend at r = 0.5", halfway("reciprocity"), { equals = 0, tolerance = 0.02 }),
  rc.claims.value("m = 0.9 leaves the density at 1", measured("modularity", "density", 0.9),
    { equals = 1, tolerance = 0.02 }),
}, "fig2.claims.npz")
