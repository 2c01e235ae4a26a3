-- Figure 8: patches, 100 neurons, a perturbation, sequential updates, and the parts of the covariance.
local rc = require "rc"
local opt = rc.options { quick = false }
local trials, modularity = opt.quick and 20 or 500, rc.linspace(0, 1, opt.quick and 3 or 11)

local patches = rc.sweep { name = "patches", over = { modularity = modularity }, trials = trials, run = function(p)
  local test = rc.tasks.patches { grid = 6, steps = 1 }:evaluate(rc.papers.metzner2025(p))
  local values = rc.metrics.dynamics(test.states)
  values.accuracy = test.accuracy
  return values
end }
local large = rc.sweep { name = "large", over = { modularity = modularity }, trials = trials, run = function(p)
  p.size, p.width = 100, 0.4 / math.sqrt(2)
  return rc.papers.metzner2025_trial(rc.papers.metzner2025(p))
end }
local parts = rc.sweep { name = "parts", over = { balance = rc.linspace(-1, 1, 21) }, trials = trials // 5,
  run = function(p) return rc.metrics.dynamics(rc.papers.metzner2025(p):run(1000), { parts = true }) end }
local chaotic = rc.papers.metzner2025()
local nudged = chaotic:state() + rc.eye(50)[1] * 1e-6
local first, second = chaotic:run(100), chaotic:reset(nudged):run(100)
local sequential = rc.papers.metzner2025 { reciprocity = 1, update = "sequential" }:run(100)
rc.save("fig8.npz", { patches = patches, large = large, parts = parts, first = first, second = second,
  sequential = sequential })

local points, labels = rc.tasks.patches { grid = 6 }:sample(4000)
local function map(states, title)
  return rc.plot.heatmap(states, { title = title, xlabel = "neuron", ylabel = "step", zrange = { -1, 1 } })
end
rc.plot.panels({
  rc.plot.scatter(points, { by = labels, title = "(a) patches", legend = "none", point_size = 0.3 }),
  rc.plot.lines(patches, { title = "(b) patches" }), rc.plot.lines(large, { title = "(c) generation, N = 100" }),
  rc.plot.lines(parts, { title = "(f)", y = { "covariance", "diagonal", "off_diagonal" } }),
  map(first, "(d) first run"), map(second, "(d) nudged by 1e-6"), map(second - first, "(d) difference"),
  map(sequential, "(e) sequential, r = 1"),
}, { file = "fig8.png", columns = 4, size = { 16, 7 } })

local function gain(text, result, name)
  return rc.claims.difference(text, result:samples(name, { modularity = 1 }), result:samples(name, { modularity = 0 }),
    { above = 0 })
end
rc.claims.report({
  gain("Modularity raises the accuracy on patches", patches, "accuracy"),
  gain("Modularity raises the accuracy with N = 100 (restart)", large, "restart"),
  gain("Modularity raises the accuracy with N = 100 (continue)", large, "continue"),
}, "fig8.claims.npz")
