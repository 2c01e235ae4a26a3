-- Figure 2: the five tasks, and the states of a running reservoir computer.
local rc = require "rc"
rc.options { quick = false }

local panels, saved = {}, {} ---@type rc.plot.Figure[], table
for i, name in ipairs { "line", "circle", "xor", "patches" } do
  local points, labels = rc.tasks[name]({ classes = name == "patches" and 3 or nil }):sample(2000)
  saved[name] = { points = points, labels = labels }
  panels[i] = rc.plot.scatter(points, { by = labels, title = name, square = true, legend = "none", point_size = 0.3 })
end

local task, reservoir = rc.tasks.patterns { classes = 3, zeros = 1 }, rc.papers.metzner2024 { width = 0.3 }
local inputs, labels = task:sample(200)
local variants = {}
for class = 1, 3 do
  variants[class] = inputs:filter(labels:eq(class)):rows(1, 2):transpose { 1, 3, 2 }:reshape { 4, 6 }
end
panels[5] = rc.plot.heatmap(rc.concat(variants), {
  title = "patterns: 3 classes x 2 variants", xlabel = "step", ylabel = "2 channels each", zrange = { -1, 1 },
})

local readout = task:evaluate(reservoir).readout
local stream = inputs:rows(1, 6):reshape { -1, 2 }
local states = reservoir:run(stream, { washout = 6 })
saved.running = rc.concat({ stream:rows(7), states, readout:linear(states) }, 2)
panels[6] = rc.plot.heatmap(saved.running:transpose(), {
  title = ("episodes of classes %d %d %d %d %d"):format(table.unpack(labels:rows(2, 6):totable())),
  xlabel = "step", ylabel = "2 inputs, 10 neurons, 3 outputs", zrange = { -1, 1 },
})
rc.save("fig2.npz", saved)
rc.plot.panels(panels, { file = "fig2.png" })
