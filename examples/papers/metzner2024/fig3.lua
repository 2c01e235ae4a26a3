-- Figure 3: the same reservoirs running freely and driven by spatio-temporal patterns.
local rc = require "rc"
local opt = rc.options { quick = false }

local function free_and_driven(p)
  local reservoir, inputs = rc.papers.metzner2024(p), rc.tasks.patterns():sample(167):reshape { -1, 2 }
  return reservoir:run(#inputs), reservoir:reset():run(inputs)
end
local result = rc.sweep {
  over = { balance = rc.linspace(-1, 1, 21), width = { 0.1, 0.3, 0.5 } }, trials = opt.quick and 20 or 100,
  run = function(p)
    local free, driven = free_and_driven(p)
    local a, b = rc.metrics.dynamics(free), rc.metrics.dynamics(driven)
    return { F = a.fluctuation, C = a.covariance, alpha = a.nonlinearity,
      F_driven = b.fluctuation, C_driven = b.covariance, alpha_driven = b.nonlinearity }
  end,
}
rc.save("fig3.npz", result)

local panels = {}
for i, width in ipairs(result.width) do
  local part, balance = result:select { width = width }, ({ -0.9, 0, 0.9 })[i]
  panels[i] = rc.plot.overlay({
    rc.plot.lines(part, { y = { "F", "C", "alpha" }, errors = "none" }),
    rc.plot.lines(part, { y = { "F_driven", "C_driven", "alpha_driven" }, errors = "none", dashed = true }),
  }, { title = "w = " .. width, yrange = { -1.1, 1.1 } })
  local free, driven = free_and_driven { width = 0.5, balance = balance }
  for row, view in ipairs { { "free", free }, { "driven", driven }, { "difference", driven - free },
    { "difference, neurons without input", (driven - free):columns(3) } } do
    panels[3 * row + i] = rc.plot.heatmap(view[2]:rows(-40):transpose(), { palette = "diverging",
      title = ("b = %g: %s"):format(balance, view[1]), zrange = row < 3 and { -1, 1 } or nil })
  end
end
rc.plot.panels(panels, { file = "fig3.png" })

local function change(name, width)
  local where = { width = width, balance = 0 }
  return result:samples(name .. "_driven", where) - result:samples(name, where)
end
rc.claims.report({
  rc.claims.value("Input barely changes F at w = 0.1, b = 0", change("F", 0.1), { equals = 0, tolerance = 0.1 }),
  rc.claims.value("Input raises F at w = 0.3, b = 0", change("F", 0.3), { above = 0, published = "a small rise" }),
  rc.claims.value("Input leaves C alone at w = 0.3, b = 0", change("C", 0.3), { equals = 0, tolerance = 0.1 }),
}, "fig3.claims.npz")
