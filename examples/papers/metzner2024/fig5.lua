-- Figure 5: how little nonlinearity the circle task needs, and where it shows in the principal components.
local rc = require "rc"
local opt = rc.options { quick = false }

local result = rc.sweep {
  over = { s = rc.logspace(1e-5, 1e5, 21) },
  trials = opt.quick and 10 or 200,
  run = function(p)
    local test = rc.tasks.circle():evaluate(rc.papers.metzner2024 { activation = rc.activation.tanh { scale = p.s } })
    local values = rc.metrics.dynamics(test.states)
    values.accuracy, values.rms = test.accuracy, rc.metrics.rms(test.states)
    return values
  end,
}
rc.save("fig5.npz", result)

local u, curves, states = rc.linspace(-4, 4, 200), {}, {}
for _, s in ipairs { 0.5, 1, 3 } do curves["s = " .. s] = rc.activation.tanh { scale = s }(u) end
local panels = { rc.plot.lines(curves, { x = u, title = "s tanh(u / s)" }), rc.plot.lines(result, { logx = true }) }
local points, labels = rc.tasks.circle():sample(1000)
for row, activation in ipairs { "tanh", "linear" } do
  local reservoir = rc.random.with("the same", function() return rc.papers.metzner2024 { activation = activation } end)
  states[row] = reservoir:run(points, { hold = 6, washout = 60 })
  local scores = rc.linalg.pca(states[row]:rows(6, -1, 6)).scores
  panels[2 + row] = rc.plot.heatmap(states[row]:rows(1, 60):transpose(),
    { title = activation .. " neurons", xlabel = "step" })
  for k = 1, 4 do
    panels[5 * row + k] = rc.plot.scatter(scores:columns(k, k + 1), { by = labels:rows(11), legend = "none",
      point_size = 0.3, title = ("%s: components %d and %d"):format(activation, k - 1, k) })
  end
  panels[5 * row + 5] = rc.plot.lines(scores:std(1), { logy = true, title = activation .. ": size of each component" })
end
panels[5] = rc.plot.heatmap((states[1] - states[2]):rows(1, 60):transpose(), { title = "difference", xlabel = "step" })
rc.plot.panels(panels, { file = "fig5.png", columns = 5 })
rc.claims.report({
  rc.claims.peak("Accuracy is best near s = 1", result, {
    y = "accuracy", between = { 0.1, 10 }, published = "log s = 0",
  }),
  rc.claims.value("Accuracy at s = 100", result:samples("accuracy", { s = 100 }), { equals = 0.9, tolerance = 0.05 }),
  rc.claims.value("RMS activation stays small at s = 100", result:samples("rms", { s = 100 }),
    { below = 0.2, published = "< 0.2" }),
}, "fig5.claims.npz")
