-- Figure 4: a readout with no reservoir.
local rc = require "rc"
local opt = rc.options { quick = false }

local function readout_alone(name)
  local task = rc.tasks[name]()
  local points, labels = task:sample(1000)
  local readout = rc.readout.pinv(points, labels, { output = "argmax" })
  return readout, task:sample(1000)
end
local result = rc.sweep {
  over = { task = { "line", "circle", "xor", "patches" } },
  trials = opt.quick and 50 or 1000,
  run = function(p)
    local readout, points, labels = readout_alone(p.task)
    return { accuracy = rc.metrics.accuracy(readout:predict(points), labels) }
  end,
}
rc.save("fig4.npz", result)

local panels, claims = {}, {}
local function scatter(points, classes, title)
  return rc.plot.scatter(points, { by = classes, title = title, legend = "none", point_size = 0.3 })
end
for i, name in ipairs(result.task) do
  local readout, points, labels = readout_alone(name)
  local learned, boundary = readout:predict(points), { z0 = { 0.4, 0.6 }, z1 = { 0.4, 0.6 } }
  panels[i] = scatter(points, labels, name)
  panels[4 + i] = rc.plot.overlay { scatter(readout:linear(points), labels, "outputs before argmax"),
    rc.plot.lines(boundary, { x = "z0", dashed = true, color = 7 }) }
  panels[8 + i] = scatter(points, learned, ("learned: accuracy %.2f"):format(rc.metrics.accuracy(learned, labels)))
  claims[i] = rc.claims.value("Accuracy of the readout alone: " .. name, result:samples("accuracy", { task = name }),
    { equals = ({ 0.97, 0.47, 0.47, 0.63 })[i], tolerance = 0.05 })
end
rc.plot.panels(panels, { file = "fig4.png", columns = 4 })
rc.claims.report(claims, "fig4.claims.npz")
